//! put and take, against a real shell.

use crate::rig::trips::{BOTH_WAYS, ends};
use crate::rig::*;
use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};

fn mode(path: std::path::PathBuf) -> u32 {
    fs::metadata(path).unwrap().permissions().mode() & 0o7777
}

fn each_shell() -> [Shell; 2] {
    [Shell::sh(), Shell::start(&["sh"], Some(Shell::ROUTER_TOOLS))]
}

#[test]
fn awkward_files_and_names_round_trip_with_all_tools() {
    trips::round_trips(&mut Shell::sh(), "checked by md5sum");
}

#[test]
fn awkward_files_and_names_round_trip_with_a_routers_tools() {
    trips::round_trips(&mut Shell::start(&["sh"], Some(Shell::ROUTER_TOOLS)), "checked by md5sum");
}

#[test]
fn a_bare_shell_moves_files_unchecked() {
    trips::round_trips(&mut Shell::start(&["sh"], Some(Shell::BARE_TOOLS)), "unchecked");
}

#[test]
fn lesser_checks_are_used_and_named() {
    for (tool, check) in [("cksum", "checked by cksum"), ("wc", "size only")] {
        let shell = Shell::start(&["sh"], Some(&["cat", "mv", "rm", tool]));
        let (setup, data) = (Setup::cu(&["--put", "a", "--take", "a", "--as", "b"]), Random(2).bytes(40_000));
        setup.home.write("a", &data);
        let outcome = setup.run_against(&shell);
        assert_eq!(outcome.errors.matches(&format!("(40000 bytes, {check})")).count(), 2, "{outcome:?}");
        assert_eq!(setup.home.read("b"), data);
    }
}

#[test]
fn the_escapes_of_both_applets_work_and_keep_the_protocol_off_the_screen() {
    for (setup, put, take) in [
        (Setup::tip(&[]), "~p", "~t"),
        (Setup::cu(&["-tandem", "--raise", "--omap=delbs", "--imap=igncr"]), "~%put ", "~%take "),
    ] {
        let (shell, mut rig) = (Shell::sh(), setup.connect());
        let _wire = rig.attach(&shell);
        let data = [&crate::relay::all_values()[..], b"\n"].concat();
        rig.home.write("a b", &data);
        rig.keyboard.send(format!("{put}'a b'\r{take}a\\ b \"~/c\"\r"));
        let shown = rig.screen.see("2 lines transferred in") + &rig.screen.see("2 lines transferred in");
        assert!(!shown.contains("eval") && !shown.contains("=1"), "{shown}");
        rig.screen.see(PROMPT);
        assert_eq!((shell.home.read("a b"), rig.home.read("c")), (data.clone(), data));
    }
}

#[test]
fn modes_links_and_directories_are_respected_at_both_ends() {
    for shell in each_shell() {
        for (action, is_put) in BOTH_WAYS {
            let targets = ["old", "link", "folder", "new"].map(|name| [action, "tool", "--as", name]);
            let setup = Setup::cu(&targets.concat());
            let (from, to) = ends(is_put, &setup, &shell);
            fs::set_permissions(from.write("tool", "fresh"), Permissions::from_mode(0o700)).unwrap();
            fs::set_permissions(to.write("old", "stale"), Permissions::from_mode(0o640)).unwrap();
            to.write("folder/real", "stale");
            symlink("folder/real", to.join("link")).unwrap();
            setup.run_against(&shell).succeeded();
            for name in ["old", "folder/real", "folder/tool", "new"] {
                assert_eq!(to.read(name), b"fresh", "{action} {name}");
            }
            assert!(to.join("link").is_symlink());
            assert_eq!((mode(to.join("old")), mode(to.join("new")) & 0o700), (0o640, 0o700));
            assert_eq!(to.names().iter().filter(|name| name.starts_with('.')).count(), 0);
        }
    }
}

#[test]
fn what_has_no_size_in_advance_can_be_taken() {
    for shell in each_shell() {
        let setup = Setup::cu(&["--take", "/proc/version", "--take", "/proc/uptime", "--take", "/dev/null"]);
        setup.run_against(&shell).succeeded();
        assert_eq!(setup.home.read("version"), fs::read("/proc/version").unwrap());
        assert!(setup.home.read("uptime").ends_with(b"\n") && setup.home.read("null").is_empty());
        assert_eq!(shell.home.names(), [""; 0]);
    }
}

#[test]
fn each_refusal_names_its_cause_and_harms_nothing() {
    for mut shell in each_shell() {
        shell.home.write("there", "remote");
        let cases = [
            (["--put", "missing", "--as", "there"], "missing: No such file"),
            (["--put", "/", "--as", "there"], "Is a directory"),
            (["--put", "here", "--as", "/dev/null"], "not a regular file"),
            (["--put", "here", "--as", "no/where"], "remote no/where: its directory is missing"),
            (["--put", "here", "--as", "/proc/new"], "remote /proc/new: its directory"),
            (["--put", "here", "--as", "there/x"], "irectory"),
            (["--take", "missing", "--as", "here"], "remote missing: No such file"),
            (["--take", "/", "--as", "here"], "Is a directory"),
            (["--take", "/dev/tty", "--as", "here"], "terminal"),
            (["--take", "/proc/self/mem", "--as", "here"], "cannot be read"),
            (["--take", "there", "--as", "/dev/null"], "not a regular file"),
            (["--take", "there", "--as", "no/where"], "no/where: No such file"),
        ];
        for (words, cause) in cases {
            let setup = Setup::cu(&words).file("here", "touch ran\n");
            setup.run_against(&shell).failed(cause);
            assert_eq!(
                (setup.home.names(), setup.home.read("here")),
                (vec!["here".into()], b"touch ran\n".into())
            );
            shell.is_as_it_was();
            assert_eq!(
                (shell.home.names(), shell.home.read("there")),
                (vec!["there".into()], b"remote".into())
            );
        }
    }
}

#[test]
fn a_full_target_is_reported_and_the_old_one_stays() {
    for mut shell in each_shell() {
        shell.home.write("big", "old");
        shell.run("ulimit -f 40");
        let setup = Setup::cu(&["--put", "big"]).file("big", &"touch ran\n".repeat(9000));
        setup.run_against(&shell).failed("File too large");
        shell.is_as_it_was();
        assert_eq!((shell.home.names(), shell.home.read("big")), (vec!["big".into()], b"old".into()));

        shell.home.write("big", "x".repeat(90_000));
        let setup = Setup::cu(&["--take", "big"]).file("big", "old").under(&["prlimit", "--fsize=20000"]);
        setup.run_against(&shell).failed("File too large");
        shell.is_as_it_was();
        assert_eq!((setup.home.names(), setup.home.read("big")), (vec!["big".into()], b"old".into()));
    }
}

#[test]
fn an_interrupt_at_any_point_returns_both_ends_to_normal() {
    for mut shell in each_shell() {
        let data = "touch ran\n".repeat(500_000);
        shell.home.write("far", &data);
        for (keys, moment) in [
            ("~pnear far\r", 100),
            ("~pnear far\r", 2500),
            ("~pnear far\r", 50_000),
            ("~tfar near\r", 50_000),
        ] {
            let mut tip = Setup::tip(&["--no-compress"]).file("near", &data[1..]).connect();
            let wire = tip.attach(&shell);
            tip.keyboard.send(keys);
            wait_until("it is under way", || wire.sent() + wire.received() > moment);
            // At first there is nothing to tidy, and a second ^C would be the far end's.
            tip.keyboard.send(if moment > 10_000 { "\x03\x03" } else { "\x03" });
            tip.screen.see("interrupted");
            tip.keyboard.send("\x15echo $((6 * 7))\r");
            tip.screen.see("42\r\n");
            drop(wire);
            shell.is_as_it_was();
            assert_eq!((shell.home.names(), tip.home.names()), (vec!["far".into()], vec!["near".into()]));
            assert_eq!(
                (shell.home.read("far").len(), tip.home.read("near").len()),
                (data.len(), data.len() - 1)
            );
        }
    }
}

#[test]
fn a_line_lost_halfway_leaves_the_old_target_and_the_next_run_recovers() {
    for mut shell in each_shell() {
        shell.home.write("file", "old");
        let mut cu = Setup::cu(&["--put", "file", "--no-compress"])
            .file("file", &"touch ran\n".repeat(500_000))
            .start();
        let wire = Wire::clean(&cu.line, &shell.console.master);
        wait_until("it is under way", || wire.sent() > 100_000);
        drop(wire);
        cu.line.close();
        cu.exits(4);
        assert_eq!(shell.home.read("file"), b"old");
        if !shell.has("stty") {
            // The user's way to end a `cat` that still waits.
            shell.console.master.send("\n\n\x04");
        }
        Setup::cu(&["--put", "file"]).file("file", "new").run_against(&shell).succeeded();
        shell.is_as_it_was();
        assert_eq!((shell.home.names(), shell.home.read("file")), (vec!["file".into()], b"new".into()));
    }
}

#[test]
fn the_next_run_also_recovers_if_the_line_was_lost_within_a_request() {
    let mut shell = Shell::sh();
    let setup = Setup::cu(&["--put", "file", "--no-compress"]).file("file", &"text\n".repeat(100_000));
    let (mut sent, mut is_cut, (repeated, was_repeated)) = (0, false, std::sync::mpsc::channel());
    let outward: Tamper = Box::new(move |bytes| {
        sent += bytes.len();
        if is_cut {
            bytes.clear();
            // cu has had no answer, and repeats the request.
            let _ = repeated.send(());
        } else if let Some(at) = find(bytes, "\n#").filter(|_| sent > 50_000) {
            bytes.truncate(at + 6);
            is_cut = true;
        }
    });
    let mut cu = setup.start();
    let wire = Wire::new(&cu.line, &shell.console.master, None, outward, Box::new(|_| {}));
    was_repeated.recv_timeout(PATIENCE).unwrap();
    drop(wire);
    cu.line.close();
    cu.exits(4);
    Setup::cu(&["--put", "file"]).file("file", "new").run_against(&shell).succeeded();
    shell.is_as_it_was();
}

#[test]
fn without_a_shell_it_says_so_and_points_to_other_ways() {
    for (reply, timeout, cause) in
        [("\r\nPassword: ", "3", "this is a login prompt"), ("", "1", "may be a login prompt")]
    {
        let mut cu = Setup::cu(&["--put", "file", "--timeout", timeout]).file("file", "secret").start();
        cu.line.until("\r");
        cu.line.send(reply);
        cu.exits(1);
        cu.screen.see(cause);
        cu.screen.see("~> and ~%ymodem");
        assert!(find(&cu.line.rest(), "secret").is_none());
    }
}

#[test]
fn a_7_bit_line_moves_text_and_refuses_8_bit_files() {
    let mut shell = Shell::sh();
    shell.run("stty istrip");
    shell.home.write("far", "gr\u{fc}n");
    let setup = |words| {
        Setup::cu(words).args(&["--parity=mark"]).file("text", "a\rb\x03\n").file("near", "gr\u{fc}n")
    };
    let both_ways = setup(&["--put", "text", "--take", "text", "--as", "back"]);
    both_ways.run_against(&shell).succeeded();
    assert_eq!(both_ways.home.read("back"), b"a\rb\x03\n");
    let mut refused = setup(&["--put", "near"]);
    refused.run().failed("7-bit line");
    assert_eq!(refused.line.master.rest(), b"");
    setup(&["--take", "far"]).run_against(&shell).failed("7-bit line");
    setup(&["--ymodem", "text"]).run().failed("8-bit line");
}

#[test]
fn a_source_that_changes_is_refused_unless_it_only_grew() {
    let data = "line\n".repeat(12_000);
    for (changed, status) in [(data.to_uppercase(), 1), (String::new(), 1), (data.clone() + "more\n", 0)] {
        let (shell, setup) =
            (Shell::sh(), Setup::cu(&["--put", "file", "--no-compress"]).file("file", &data));
        shell.home.write("file", "old");
        let (path, mut sent, mut change) = (setup.home.join("file"), 0, Some(changed.clone()));
        let rewrite: Tamper = Box::new(move |bytes| {
            sent += bytes.len();
            change.take_if(|_| sent > 20_000).inspect(|contents| fs::write(&path, contents).unwrap());
        });
        let _wire = Wire::new(&setup.line.master, &shell.console.master, None, rewrite, Box::new(|_| {}));
        assert_eq!(setup.run().status, Some(status));
        assert!(shell.home.read("file") == if status == 0 { changed.as_bytes() } else { b"old" });
    }
}

#[test]
fn a_far_end_that_is_seconds_away_is_borne() {
    let (shell, setup) = (Shell::sh(), Setup::cu(&["--put", "file"]).file("file", "data"));
    let late: Tamper = Box::new(|bytes| {
        std::thread::sleep(std::time::Duration::from_millis(find(bytes, " goN").map_or(0, |_| 1200)))
    });
    let _wire = Wire::new(&setup.line.master, &shell.console.master, None, Box::new(|_| {}), late);
    setup.run().succeeded();
}

#[test]
fn a_piece_is_not_kept_waiting_on_a_stalled_line() {
    use rustix::termios::{Action, tcflow};
    let (shell, setup) =
        (Shell::sh(), Setup::cu(&["--put", "file", "-s", "460800"]).file("file", "touch ran\n"));
    let line = setup.line.slave.try_clone().unwrap();
    let stall: Tamper = Box::new(move |bytes| {
        find(bytes, " goN").into_iter().for_each(|_| tcflow(&line, Action::OOff).unwrap())
    });
    let wire = Wire::new(&setup.line.master, &shell.console.master, None, Box::new(|_| {}), stall);
    let mut cu = setup.start();
    wait_until("the piece is asked for", || shell.home.names().iter().any(|name| name.ends_with(".p")));
    // Longer than any answer is waited for.
    std::thread::sleep(std::time::Duration::from_secs(4));
    drop(wire);
    tcflow(&cu.line_slave, Action::OOn).unwrap();
    assert!(find(&cu.line.until("\n#N"), "touch").is_none());
}

#[test]
fn aliases_and_tracing_at_the_far_end_do_no_harm() {
    let mut shell = Shell::sh();
    shell.run(
        "alias R='R --no-save' X=startx cat='cat -n' mv='mv -i'; ls() { command ls -i \"$@\"; }; set -x",
    );
    fs::set_permissions(shell.home.write("file", "old"), Permissions::from_mode(0o640)).unwrap();
    let setup = Setup::cu(&["--put", "file", "--take", "file", "--as", "back", "--run", "true"])
        .file("file", "new\n");
    setup.run_against(&shell).succeeded();
    assert_eq!((setup.home.read("back"), mode(shell.home.join("file"))), (b"new\n".to_vec(), 0o640));
}

#[test]
fn an_agent_that_waits_between_two_pieces_is_ended_by_the_next_run() {
    let mut shell = Shell::sh();
    let mut cu = Setup::cu(&["--put", "/dev/stdin", "--as", "file"]).piped_input().start();
    let wire = Wire::clean(&cu.line, &shell.console.master);
    cu.keyboard.send(Random(1).bytes(300_000));
    wait_until("a piece has gone", || wire.sent() > 16_384);
    // Only silence shows that the next piece waits for input.
    wait_until("it waits for more input", || {
        let before = (wire.sent(), wire.received());
        std::thread::sleep(std::time::Duration::from_millis(500));
        before == (wire.sent(), wire.received())
    });
    cu.child.kill().unwrap();
    drop(wire);
    // Its last reply must not give it away.
    while !shell.console.master.some(std::time::Duration::from_millis(500)).is_empty() {}
    Setup::cu(&["--put", "file", "--timeout=15"]).file("file", "new").run_against(&shell).succeeded();
    shell.is_as_it_was();
    assert_eq!(shell.home.names(), ["file"]);
}
