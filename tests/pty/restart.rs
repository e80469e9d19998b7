//! A far end that restarts in the middle of a transfer.

use crate::rig::*;
use rustix::termios::tcgetattr;
use std::sync::{Arc, Mutex};

/// Each command would leave a file whose name starts with "mark", and so would most of their ends.
fn script(kind: usize) -> Vec<u8> {
    let comment: &[u8] = [&b"plain"[..], "grüße 世界".as_bytes(), b"gr\xfc\xdfe", b"with a tail"][kind % 4];
    let mut random = Random(kind as u64);
    let line = |_| {
        let [one, other] = [random.word(), random.word()];
        [format!("echo >mark{one:x}; touch mark{other:x} # ").as_bytes(), comment, b"\n"].concat()
    };
    let lines: Vec<u8> = (0..300).flat_map(line).collect();
    [lines, random.bytes(if kind % 4 == 3 { 20_000 } else { 0 })].concat()
}

fn shell_with(more: &[&str]) -> Shell {
    Shell::start(&["sh"], Some(&[Shell::ROUTER_TOOLS, &["touch"], more].concat()))
}

/// Tells when the far end has said "go" to a piece.
fn note_first_piece() -> (Arc<Mutex<bool>>, Tamper) {
    let (has_begun, mut heard) = (Arc::new(Mutex::new(false)), Vec::new());
    let flag = has_begun.clone();
    let inward = move |bytes: &mut Vec<u8>| {
        heard.drain(..heard.len().saturating_sub(3));
        heard.extend_from_slice(bytes);
        *flag.lock().unwrap() |= find(&heard, " goN").is_some();
    };
    (has_begun, Box::new(inward))
}

/// Puts `data`, and replaces the far shell `distance` bytes after the start of the first piece.
fn put_with_a_restart(shell: Shell, options: &[&str], data: &[u8], mut distance: usize) -> (Shell, Outcome) {
    let setup = Setup::cu(&["--put", "file", "--timeout=10"]).args(options);
    setup.home.write("file", data);
    let (far, modes) = (shell.console.master.twin(), tcgetattr(&shell.console.slave).unwrap());
    let (shell, (has_begun, inward)) = (Arc::new(Mutex::new(shell)), note_first_piece());
    let mut victim = Some(shell.clone());
    let outward = move |bytes: &mut Vec<u8>| {
        if !*has_begun.lock().unwrap() {
            return;
        }
        if let Some(shell) = victim.take_if(|_| distance < bytes.len()) {
            let mut shell = shell.lock().unwrap();
            shell.kill(&modes);
            shell.respawn();
            bytes.drain(..distance);
        }
        distance = distance.saturating_sub(bytes.len());
    };
    let wire = Wire::new(&setup.line.master, &far, None, Box::new(outward), inward);
    let outcome = setup.run();
    drop(wire);
    (Arc::into_inner(shell).unwrap().into_inner().unwrap(), outcome)
}

fn no_command_runs(tools: &[&str]) {
    let ways = [&["--no-compress"][..], &[], &["--printable", "--no-compress"], &["--printable"]];
    std::thread::scope(|scope| {
        for seed in 0..16 {
            scope.spawn(move || {
                let (shell, distance) =
                    (shell_with(&[tools, &["gzip"]].concat()), Random(seed as u64).below(4000));
                let (mut shell, outcome) = put_with_a_restart(shell, ways[seed / 4], &script(seed), distance);
                assert_eq!(outcome.status, Some(1), "seed {seed}: {outcome:?}");
                // The user's Return runs what is left of a line.
                shell.finish();
                let marks: Vec<_> =
                    shell.home.names().into_iter().filter(|name| name.starts_with("mark")).collect();
                assert!(marks.is_empty(), "seed {seed}: {} marks, such as {}", marks.len(), marks[0]);
            });
        }
    });
}

#[test]
fn no_command_of_a_script_runs_with_a_raw_terminal() {
    no_command_runs(&["stty", "tr", "base64"]);
}

#[test]
fn no_command_of_a_script_runs_with_tr_alone() {
    no_command_runs(&["tr"]);
}

#[test]
fn no_command_of_a_script_runs_with_base64_alone() {
    no_command_runs(&["base64"]);
}

#[test]
fn no_command_of_a_script_runs_with_neither() {
    no_command_runs(&[]);
}

#[test]
fn no_line_of_a_script_is_on_the_wire_even_in_a_block_that_gzip_stores() {
    let short = b"#!/bin/sh\ntouch mark; exit\n";
    let stored = [&short[..], &Random(1).bytes(34_000), &[0; 30_000]].concat();
    for (tools, option) in
        [(&["gzip"][..], "-s460800"), (&["gzip", "tr"], "-s460800"), (&["tr"], "--parity=mark")]
    {
        let (mut shell, setup) = (shell_with(tools), Setup::cu(&["--put", "file", option]));
        let is_7_bit = option.contains("parity");
        let data = if is_7_bit { script(0) } else { [&stored[..], &script(2), &stored].concat() };
        shell.console.change(|modes| modes.input_modes.set(rustix::termios::InputModes::ISTRIP, is_7_bit));
        shell.run("true");
        setup.home.write("file", &data);
        let sent = Arc::new(Mutex::new(Vec::new()));
        let copy = sent.clone();
        let outward =
            move |bytes: &mut Vec<u8>| copy.lock().unwrap().extend(bytes.iter().map(|byte| byte & 0x7f));
        let _wire =
            Wire::new(&setup.line.master, &shell.console.master, None, Box::new(outward), Box::new(|_| {}));
        setup.run().succeeded();
        assert!(
            shell.home.read("file") == data && find(&sent.lock().unwrap(), "touch").is_none(),
            "{tools:?}"
        );
    }
}

#[test]
fn without_printf_echo_decodes_a_text_and_without_that_it_is_refused() {
    let (mut shell, setup) = (shell_with(&[]), Setup::cu(&["--put", "file"]));
    setup.home.write("file", script(3));
    shell.run("printf() { return 127; }");
    setup.run_against(&shell).succeeded();
    assert!(shell.home.read("file") == script(3));

    shell.run(r#"rm file; echo() { command printf '%s\n' "$*"; }"#);
    setup.run_against(&shell).failed("no base64, printf or echo");
    assert_eq!(shell.home.names(), [""; 0]);
}

/// A board on a wire of 115200 baud that resets in the middle of a transfer, boots, and shows `prompt`.
/// Returns what it has got since the boot's first line.
fn typed_after_a_reset(tools: &[&str], action: [&str; 2], prompt: &str) -> Vec<u8> {
    let (mut shell, mut setup) = (shell_with(tools), Setup::cu(&action).args(&["-s", "115200"]));
    if action[0] == "--pipe" {
        setup = setup.under(&["sh", "-c", r#"exec "$@" <file"#, "sh"]);
    }
    let is_sending = matches!(action[0], "--put" | "--pipe");
    let (from, modes) = (if is_sending { &setup.home } else { &shell.home }, tcgetattr(&shell.console.slave));
    from.write("file", Random(1).bytes(300_000));
    let (near, far) = (&setup.line.master, &shell.console.master);
    let wire = Wire::new(near, far, Some(115_200), Box::new(|_| {}), Box::new(|_| {}));
    let mut cu = setup.start();
    wait_until("it is under way", || match action[0] {
        "--put" | "--pipe" => wire.sent() > 20_000,
        "--take" => wire.received() > 20_000,
        _ => shell.home.join("started").exists(),
    });
    drop(wire);
    shell.kill(&modes.unwrap());
    cu.line.rest();
    cu.line
        .send(format!("\r\nU-Boot 2024.01\r\nStarting kernel ...\r\n[    0.000000] Linux\r\n\r\n{prompt}"));
    cu.exits(1);
    cu.screen.see(format!("the far end has restarted, and shows \"{}\"", prompt.trim_end()));
    cu.line.rest()
}

#[test]
fn a_put_stops_at_once_and_types_nothing_at_what_comes_up() {
    std::thread::scope(|scope| {
        for tools in [&["stty", "tr"][..], &[]] {
            for prompt in ["board login: ", "=> ", "# ", "\u{276f} "] {
                scope.spawn(move || {
                    let typed = typed_after_a_reset(tools, ["--put", "file"], prompt);
                    // The wire takes 3456 bytes in 0.3 s.
                    assert!(typed.len() <= 3456, "{prompt}: {}", typed.len());
                    assert!(find(&typed, "no-frills").is_none() && !typed.ends_with(b"\n   \n"), "{prompt}");
                });
            }
        }
    });
}

#[test]
fn a_pipe_stops_at_once_too() {
    for tools in [&["mkfifo", "tr", "stty"][..], &["mkfifo", "tr"]] {
        let typed = typed_after_a_reset(tools, ["--pipe", "cat >/dev/null"], "board login: ");
        assert!(typed.len() <= 3456 && find(&typed, "no-frills").is_none(), "{}", typed.len());
    }
}

#[test]
fn a_take_and_a_capture_cost_no_failed_login() {
    assert_eq!(typed_after_a_reset(&["stty"], ["--take", "file"], "board login: "), b"");
    let typed =
        typed_after_a_reset(&["stty", "sleep"], ["--capture", "touch started; sleep 60"], "board login: ");
    // One request may have been on its way.
    assert!(typed.iter().filter(|&&byte| byte == b'\n').count() <= 3, "{}", typed.escape_ascii());
}

#[test]
fn a_put_finishes_under_a_stray_line_each_second() {
    use std::sync::mpsc::{RecvTimeoutError, channel};
    let put = |shell: Shell| {
        let (setup, data) = (Setup::cu(&["--put", "file", "-s", "115200"]), Random(1).bytes(40_000));
        setup.home.write("file", &data);
        let (near, far) = (&setup.line.master, &shell.console.master);
        let _wire = Wire::new(near, far, Some(115_200), Box::new(|_| {}), Box::new(|_| {}));
        let (mut console, (running, end)) = (shell.console.slave.try_clone().unwrap(), channel::<()>());
        std::thread::spawn(move || {
            while end.recv_timeout(std::time::Duration::from_secs(1)) == Err(RecvTimeoutError::Timeout) {
                let _ = std::io::Write::write_all(&mut console, b"watchdog: fed\r\n");
            }
        });
        setup.run().succeeded();
        drop(running);
        assert!(shell.home.read("file") == data);
    };
    std::thread::scope(|scope| {
        for shell in [Shell::sh(), shell_with(&[]), Shell::start(&["sh"], Some(Shell::BARE_TOOLS))] {
            scope.spawn(move || put(shell));
        }
    });
}
