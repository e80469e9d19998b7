//! put, take and run against each shell that people have at the far end.

use crate::rig::*;

/// Declares the same tests for each shell. Its settings are what people turn on in that shell.
macro_rules! matrix {
    ($($name:ident: $command:expr, $settings:expr;)*) => {$(
        mod $name {
            #[test]
            fn with_each_set_of_tools() {
                super::with_each_set_of_tools(&$command);
            }

            #[test]
            fn with_options() {
                super::with_options(&$command, &$settings);
            }

            #[test]
            fn with_noise() {
                super::noise::mostly_succeeds(40, |seed| super::noise::one_transfer(&$command, seed));
            }

            #[test]
            fn with_directories_and_a_boost() {
                super::with_directories_and_a_boost(&$command);
            }

            #[test]
            fn with_a_pipe() {
                for more in [&["stty"][..], &[]] {
                    super::piping::works(&mut super::piping::router(&$command, more));
                }
            }

            #[test]
            fn with_an_interrupt() {
                super::with_an_interrupt(&$command);
            }
        }
    )*};
}

matrix! {
    dash: ["dash"], [];
    bash: ["bash", "--norc"], ["set -o vi -o pipefail; shopt -s extglob failglob xpg_echo", "set -o posix"];
    busybox_ash: ["busybox", "ash"], ["set -o vi -o pipefail"];
    zsh: ["zsh", "-f"], ["emulate sh", "setopt rcquotes extendedglob nullglob correct; bindkey -v"];
    mksh: ["mksh"], ["set -o vi -o pipefail"];
    lksh: ["lksh"], ["set -o posix"];
    ksh93: ["ksh93"], ["set -o emacs", "set -o vi -o pipefail"];
    yash: ["yash", "--norcfile"], ["set -o emacs", "set -o vi -o pipefail"];
    posh: ["posh"], [];
}

fn with_each_set_of_tools(command: &[&str]) {
    let sets =
        [(None, "md5sum"), (Some(Shell::ROUTER_TOOLS), "md5sum"), (Some(Shell::BARE_TOOLS), "unchecked")];
    for (tools, check) in sets {
        // In mksh and posh it is not built in.
        let tools = tools.map(|tools| [tools, &["printf"]].concat());
        let mut shell = Shell::start(command, tools.as_deref());
        // Debian's BusyBox runs its applets whatever PATH holds, so functions hide them. The aliases keep those defined.
        if let (Some(tools), "busybox") = (&tools, command[0]) {
            let applets = "stty readlink chown tr base64 gzip df md5sum cksum wc dd head mv rm chmod";
            let hidden = applets.split(' ').filter(|tool| !tools.contains(tool));
            hidden.for_each(|tool| shell.run(&format!("{tool}() {{ return 127; }}")));
            shell.run("alias unalias=: unset=:");
        }
        trips::round_trips(&mut shell, check);
        if check == "md5sum" {
            commands::run_and_capture(&mut shell);
        }
    }
}

fn with_options(command: &[&str], settings: &[&str]) {
    for setting in [&["set -eu", "set -aCf; IFS=:; umask 27"], settings].concat() {
        println!("{setting}");
        let mut shell = Shell::start(command, None);
        shell.run(setting);
        trips::round_trips(&mut shell, "md5sum");
        commands::run_and_capture(&mut shell);
    }
}

fn with_directories_and_a_boost(command: &[&str]) {
    noise::mostly_succeeds(20, |seed| noise::one_directory(command, seed));
    let (said, was_raised) = boost::round_trip(&mut Shell::start(command, None), u32::MAX);
    assert!(was_raised && !said.contains("boost"), "{said}");
}

/// The far end is left to itself, and the user keeps typing at the old speed.
#[test]
fn a_console_returns_to_its_speed_within_a_minute_after_we_are_killed() {
    let stranded = |command: &[&str], action| {
        let (mut shell, setup) =
            (Shell::start(command, None), Setup::cu(&["--boost=921600", action, "file", "--as", "new"]));
        shell.run("stty 115200");
        [&shell.home, &setup.home].iter().for_each(|home| _ = home.write("file", Random(1).bytes(2_000_000)));
        let wire = follow_speeds(&setup.line, &shell.console, u32::MAX);
        let cu = setup.start();
        wait_until("it is under way", || wire.sent() + wire.received() > 100_000);
        assert_eq!(boost::far_speed(&shell), 921_600);
        drop((cu, wire));
        let deadline = std::time::Instant::now() + std::time::Duration::from_secs(60);
        while boost::far_speed(&shell) != 115_200 {
            assert!(std::time::Instant::now() < deadline, "{command:?} {action}: stranded");
            shell.console.master.send(b"\xf8\x80\n");
            shell.console.master.some(std::time::Duration::from_millis(500));
        }
    };
    std::thread::scope(|scope| {
        for command in
            [&["dash"][..], &["bash", "--norc"], &["busybox", "ash"], &["zsh", "-f"], &["ksh93"], &["mksh"]]
        {
            ["--put", "--take"]
                .into_iter()
                .for_each(|action| _ = scope.spawn(move || stranded(command, action)));
        }
    });
}

fn with_an_interrupt(command: &[&str]) {
    let (mut shell, data) = (Shell::start(command, None), noise::dangerous_data(1, 200_000));
    shell.home.write("far", &data);
    for keys in ["~tfar near\r", "~pnear far\r"] {
        let mut tip = Rig::tip(&[]);
        tip.home.write("near", &data[1..]);
        let wire = tip.attach(&shell);
        tip.keyboard.send(keys);
        wait_until("it is under way", || wire.sent() + wire.received() > 100_000);
        tip.keyboard.send("\x03");
        tip.screen.see("interrupted");
        drop(wire);
        shell.is_as_it_was();
        assert_eq!(shell.home.names(), ["far"]);
        assert!(shell.home.read("far") == data);
    }
    // The program itself makes the file, since a shell can miss a signal while it starts one.
    let mut capture = Setup::cu(&["--capture", "flock started sleep 600"]).start();
    let wire = Wire::clean(&capture.line, &shell.console.master);
    wait_until("the command runs", || shell.home.join("started").exists());
    capture.keyboard.send("\x03");
    capture.wait();
    drop(wire);
    shell.is_as_it_was();
    assert_eq!(shell.home.names(), ["far", "started"]);
}

#[test]
fn a_continuation_prompt_is_left() {
    for command in [&["bash", "--norc"][..], &["busybox", "ash"], &["zsh", "-f"], &["mksh"], &["ksh93"]] {
        let mut shell = Shell::start(command, None);
        shell.console.master.send("echo 'open\r");
        shell.console.master.see("> ");
        assert_eq!(Setup::cu(&["--run", "echo hi"]).run_against(&shell).succeeded(), "hi\n", "{command:?}");
    }
}

#[test]
fn yash_refuses_a_name_or_command_that_it_would_cut_short() {
    use std::os::unix::ffi::OsStrExt;
    let (shell, name) = (Shell::start(&["yash", "--norcfile"], None), std::ffi::OsStr::from_bytes(b"a\xffb"));
    Setup::cu(&["--put", "file", "--as"])
        .arg(name)
        .file("file", "")
        .run_against(&shell)
        .failed("cannot hold");
    let command = std::ffi::OsStr::from_bytes(b"touch a\xffb");
    assert_eq!(Setup::cu(&["--run"]).arg(command).run_against(&shell).status, Some(126));
    assert_eq!(shell.home.names(), [""; 0]);
}

#[test]
fn csh_and_fish_are_named_with_the_way_round() {
    for (command, name) in [("tcsh -f", "csh"), ("bsd-csh -f", "csh"), ("fish --no-config", "fish")] {
        let mut shell = Shell::sh();
        shell.console.master.send(format!("{command}\recho ready'!'\r"));
        shell.console.master.see("ready!");
        let outcome = Setup::cu(&["--run", "echo hi"]).run_against(&shell);
        outcome.failed(&format!("the far shell is {name}"));
        outcome.failed(r"--send 'sh\r'");
        // Nothing of the probe is left on the line.
        shell.console.master.send("echo again'!'\r");
        shell.console.master.see("again!");
        assert_eq!(
            Setup::cu(&["--send", r"sh\r", "--run", "echo hi"]).run_against(&shell).succeeded(),
            "hi\n"
        );
    }
}

#[test]
fn a_text_is_received_past_a_line_editors_codes() {
    for command in [&["bash", "--norc"][..], &["busybox", "ash"]] {
        let (shell, mut tip) = (Shell::start(command, None), Rig::tip(&["--eofread=$"]));
        shell.home.write("text", "one $1\ntwo\n");
        let _wire = tip.attach(&shell);
        tip.keyboard.send(format!("~<got\rcat {}text\r", "./".repeat(100)));
        tip.screen.see("lines transferred");
        assert_eq!(String::from_utf8_lossy(&tip.home.read("got")), "one $1\ntwo\n", "{command:?}");
    }
}

/// The README's line for a router, with this machine's processor.
#[test]
fn it_installs_itself_through_a_console() {
    let (shell, binary) =
        (Shell::start(&["dash"], Some(Shell::ROUTER_TOOLS)), crate::machine::Machine::static_binary());
    let words = [
        "--put",
        binary.to_str().unwrap(),
        "--as",
        "no-frills",
        "--run",
        "./no-frills --install -s . && ./cu --version",
    ];
    assert!(Setup::cu(&words).run_against(&shell).succeeded().starts_with("no-frills "));
}
