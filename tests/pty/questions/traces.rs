//! What our looking for a shell leaves behind, at the far end and in a script.

use super::visit::*;
use crate::rig::*;
use std::time::Duration;

#[test]
fn runs_in_a_row_set_no_password() {
    let script = r#"while :; do
        hidden new 'New password: '; first=$word; hidden again 'Retype it: '
        [ -z "$word" ] || [ "$word" != "$first" ] || note set
    done"#;
    each([&[][..], &["--printable"]], |options| {
        let mut board = Board::start(&[], &format!("{}\n{script}", include_str!("parts.sh")));
        for count in 1..=3 {
            board.console.master.rest();
            let setup = Setup::cu(options).args(&["--run", "true", "--timeout=4"]);
            let _wire = Wire::clean(&setup.line.master, &board.console.master);
            setup.run().failed("it asks");
            wait_until("the line is read", || board.lines("entered").len() >= count);
        }
        let entered = board.lines("entered");
        assert!(
            entered.len() == 3 && (!options.is_empty() || entered == ["new=", "again=", "new="]),
            "{entered:?}"
        );
    });
}

#[test]
fn a_boot_loader_that_is_too_busy_to_echo_finds_no_bare_return() {
    let mut cu = run(&[]).start();
    cu.line.expect(" \x15");
    let keys = cu.line.until("\r");
    // Its editor goes back over each blank, so that ^W erases none. Its plain reader erases one.
    let count = keys.iter().filter(|&&key| key == b' ').count();
    assert!(
        (2..=10).contains(&count)
            && keys == [" ".repeat(count), "\x02".repeat(10), "\x17".into()].concat().as_bytes()
    );
}

#[test]
fn the_complaint_about_the_probe_and_its_echo_are_not_searched() {
    for shell in [Shell::sh(), Shell::start(&["bash", "--norc"], None)] {
        let texts = ["--fail-on=not found", "--fail-on=No such file", "--fail-on=quit"];
        assert_eq!(
            Setup::cu(&texts).args(&["--run", "echo 1", "--run", "echo 2"]).run_against(&shell).succeeded(),
            "1\n2\n"
        );
        Setup::cu(&texts).args(&["--run", "no-such-command"]).run_against(&shell).failed("--fail-on");
    }
}

#[test]
fn all_else_that_follows_the_probe_is_searched() {
    for output in ["\r\nsh: /-: not found\r\nKernel panic\r\n", "\r\nKernel panic"] {
        let mut cu = Setup::cu(&["--fail-on=panic", "--shellprompt=#", "--run", "true"]).start();
        cu.screen.see("[connected]");
        cu.line.send("# ");
        cu.line.until("\n");
        cu.line.send(output);
        cu.exits(1);
        cu.screen.see("\"panic\" came");
    }
}

/// Plays MicroPython, whose editor ignores LF, and in some builds ^U. Returns what is left on its line.
fn left_at_python(setup: Setup, interrupts_at: &str) -> String {
    let (mut cu, mut line) = (setup.start(), String::new());
    wait_until("it ends", || {
        let has_ended = cu.child.try_wait().unwrap().is_some();
        for key in cu.line.some(Duration::from_millis(10)) {
            match key {
                b' '..=b'~' => {
                    line.push(key.into());
                    cu.line.send([key]);
                    if line.ends_with(interrupts_at) {
                        cu.signal(rustix::process::Signal::INT);
                    }
                }
                0x7f if line.pop().is_some() => cu.line.send("\x08 \x08"),
                0x03 | b'\r' => {
                    line.clear();
                    cu.line.send("\r\n>>> ");
                }
                _ => {}
            }
        }
        has_ended
    });
    line
}

#[test]
fn nothing_stays_on_the_line_of_a_prompt_that_is_no_shell() {
    let options: [&[&str]; 4] =
        [&["--timeout=1"], &["--timeout=2"], &["--timeout=6"], &["--timeout=4", "--printable"]];
    each(options, |options| assert_eq!(left_at_python(run(options), "never"), "", "{options:?}"));
    assert_eq!(left_at_python(run(&[]), "=}"), "");
}

#[test]
fn nor_does_a_login_leave_its_blank_there() {
    assert_eq!(left_at_python(Setup::cu(&["--login", "root"]), "never"), "");
}
