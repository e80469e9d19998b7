//! What one action has heard, or the user has seen, the next action knows.

use super::visit::*;
use crate::rig::*;

const QUESTION: &str = "Erase all data? [Y/n]:";

fn asking(before: &str) -> String {
    format!("{before}\nforever shown answer '{QUESTION} '")
}

#[test]
fn a_question_that_a_script_has_shown_gets_nothing() {
    let waits: [&[&str]; 3] = [&["--sleep=1"], &["--expect", "n]: "], &["--expect", "all data"]];
    each(waits, |wait| {
        each([run, log_in], |action| {
            let visit = visit(action(&[wait, &["--timeout=6"]].concat()), View::Whole, &asking(""));
            assert_eq!(visit.failed(QUESTION), NOTHING);
        });
    });
}

#[test]
fn no_amount_of_chatter_makes_it_forgotten() {
    each(["[  12.5] eth0: link is up", "sensor: 21 degrees"], |line| {
        // The question must stand before it is buried.
        let wait = "until [ -e wired ]; do sleep 0.1; done; sleep 3";
        let chatter = format!("({wait}; yes '{line}' | head -n 500; echo '[  13.0] over') &");
        let visit = visit(run(&["--expect", "over\\r\\n", "--timeout=8"]), View::Whole, &asking(&chatter));
        assert_eq!(visit.failed(QUESTION), NOTHING);
    });
}

#[test]
fn a_question_that_was_answered_is_over() {
    let script = format!("hidden answer '{QUESTION} '; shell ''");
    let setup = run(&["--expect", "n]: ", "--send", r"n\r", "--timeout=10"]);
    assert_eq!(visit(setup, View::Whole, &script).succeeded(), ["answer=n", "ran="]);
}

#[test]
fn so_is_one_that_an_earlier_command_has_printed() {
    let setup = run(&["--run", "printf 'Working: '; sleep 1; echo done; PS1=", "--timeout=10"]);
    assert_eq!(visit(setup, View::Whole, "shell").succeeded(), ["ran="]);
}

#[test]
fn a_login_prompt_that_was_shown_is_answered_without_being_woken() {
    let script = "getty; hidden password 'Password: '; shell";
    let visit = visit(log_in(&["--expect", "login: "]), View::Whole, script);
    assert_eq!(visit.succeeded(), LOGGED_IN);
    assert!(visit.sent.starts_with(b"root\r"), "{}", visit.sent.escape_ascii());
}

#[test]
fn a_countdown_that_was_shown_gets_its_key_unless_it_is_over() {
    for (end, key) in [("autoboot", " "), ("autoboot:", " "), ("autoboot: 0\r\n=> ", "\x03")] {
        let mut cu = Setup::cu(&["--expect", end, "--uboot"]).start();
        cu.screen.see("[connected]");
        cu.line.send(format!("Press SPACE to stop {end}"));
        cu.line.expect(key);
    }
}

fn enters_nothing(cu: &mut Rig) {
    cu.screen.see(format!("it asks \"{QUESTION}\""));
    let typed = cu.line.rest();
    assert!(typed.iter().all(|key| b" \x7f\x15".contains(key)), "{}", typed.escape_ascii());
}

#[test]
fn the_escapes_know_what_the_user_has_seen() {
    let mut cu = Setup::cu(&["--timeout=2"]).file("file", "data").connect();
    cu.line.send(format!("Ready\r\n{QUESTION} "));
    cu.screen.see(QUESTION);
    for keys in ["~pfile\r", "~tfile copy\r", "~pfile 0x1000\r"] {
        cu.keyboard.send(keys);
        enters_nothing(&mut cu);
    }
}

#[test]
fn the_escapes_know_what_only_an_earlier_one_has_heard() {
    let mut cu = Setup::cu(&["--timeout=3"]).file("file", "data").connect();
    cu.keyboard.send("~pfile\r");
    cu.line.until("\r");
    cu.line.send(format!("\r\n{QUESTION} "));
    enters_nothing(&mut cu);
    cu.keyboard.send("~pfile\r");
    enters_nothing(&mut cu);
}
