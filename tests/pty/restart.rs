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
        [(&["gzip"][..], "-s921600"), (&["gzip", "tr"], "-s921600"), (&["tr"], "--parity=mark")]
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
