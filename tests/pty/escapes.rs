//! When an escape counts, and those that act on the connection.

use crate::rig::*;

#[test]
fn dot_and_eot_leave() {
    for keys in ["~.", "~\x04", "text\r~."] {
        let mut cu = Rig::cu(&[]);
        cu.keyboard.send(keys);
        cu.exits(0);
        assert_eq!(cu.line.rest(), keys.as_bytes()[..keys.len() - 2]);
    }
}

#[test]
fn doubled_escape_sends_one() {
    let mut cu = Rig::cu(&[]);
    cu.keyboard.send("~~.\r~~~.\r");
    cu.line.expect("~.\r~~.\r");
}

#[test]
fn an_unknown_escape_sends_both_characters() {
    let mut cu = Rig::cu(&[]);
    cu.keyboard.send("~/bin\r~\r~.");
    cu.line.expect("~/bin\r~\r");
    cu.exits(0);
}

#[test]
fn an_escape_counts_only_at_the_start_of_a_line() {
    let mut cu = Rig::cu(&[]);
    cu.keyboard.send("a~.\n~.");
    cu.line.expect("a~.\n~.");
}

#[test]
fn an_escape_may_come_key_by_key_and_after_another() {
    let mut cu = Rig::cu(&[]);
    cu.keyboard.send("a\r~");
    cu.line.expect("a\r");
    cu.keyboard.send("#~?");
    cu.screen.see("send a break");
    cu.keyboard.send("~.");
    cu.exits(0);
    assert_eq!(cu.line.rest(), b"");
}

#[test]
fn the_escape_character_can_be_changed_or_turned_off() {
    for (name, key) in [("^A", "\x01"), ("%", "%"), ("\\E", "\x1b")] {
        let mut cu = Rig::cu(&["-E", name]);
        cu.keyboard.send(format!("~.\r{key}."));
        cu.line.expect("~.\r");
        cu.exits(0);
    }
    for name in ["none", ""] {
        let mut cu = Rig::cu(&["-E", name]);
        cu.keyboard.send("~.\r\0.\r\u{ff}.");
        cu.line.expect("~.\r\0.\r\u{ff}.");
    }
}

/// cu as a job of an interactive shell, whose console is the user's terminal.
pub fn under_job_control(setup: &Setup, options: &str) -> Shell {
    let mut shell = Shell::sh();
    let program = program().join(" ".as_ref()).into_string().unwrap();
    let (locks, line) = (setup.locks.path().display(), &setup.line.path);
    shell.console.master.send(format!("LOCKDIR={locks} {program} cu -l {line} {options}\r"));
    shell.console.master.see("lists the escapes]");
    shell
}

#[test]
fn suspending_restores_the_terminal_and_fg_makes_it_raw_again() {
    let mut setup = Setup::cu(&[]);
    let mut shell = under_job_control(&setup, "");
    let terminal = &mut shell.console.master;
    terminal.send("~\x1a");
    terminal.see(PROMPT);
    terminal.send("echo $((6 * 7)); fg\r");
    terminal.see("42\r\n");
    setup.line.master.send("back");
    terminal.see("back");
    terminal.send("\x03\r~.");
    setup.line.master.expect("\x03\r");
    terminal.see("[EOT]");
}
