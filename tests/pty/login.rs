//! `--login`, with the test as the getty.

use crate::rig::*;
use std::time::Duration;

const PASSWORD: &str = "s3cret pass";

fn log_in(words: &[&str]) -> Setup {
    Setup::cu(&["--login", "root"]).args(words).env("NO_FRILLS_PASSWORD", PASSWORD)
}

/// Starts it, with a prompt that comes once it is listening.
fn at_the_prompt(setup: Setup, prompt: &str) -> Rig {
    let mut cu = setup.start();
    cu.screen.see("[connected]");
    cu.line.send(prompt);
    cu
}

/// The test of the echo, which is not answered, and then the password.
#[track_caller]
fn expect_password(cu: &mut Rig, password: &str) {
    cu.line.expect(format!(" \x7f\x15{password}\r"));
}

#[test]
fn it_is_silent_during_the_boot_and_then_answers_both_prompts() {
    let mut cu =
        at_the_prompt(log_in(&["--send", "done", "--linger=0", "--record=log"]), "U-Boot 2023.01\r\n=> ");
    // A countdown, and then the kernel. Each pause is shorter than the quiet that means a sleeping console.
    for part in
        ["autoboot:  2 ", "\x08\x08\x08 1 ", "\r\n[    0.000000] Linux\r\n", "[    0.900000] init\r\n"]
    {
        cu.line.send(part);
        assert_eq!(cu.line.some(Duration::from_millis(900)), b"");
    }
    cu.line.send("\r\nboard log[    2.000000] eth0: up\r\nin: [    2.100000] eth1: up\r\n");
    cu.line.expect("root\r");
    cu.line.send("root\r\nPassword: random: crng init done\r\n");
    expect_password(&mut cu, PASSWORD);
    cu.line.send(format!("{PASSWORD}\r\nLast login: today\r\n####\r\nboard:~# "));
    cu.line.expect("done");
    cu.exits(0);
    assert!(find(&cu.screen.rest(), PASSWORD).is_none() && find(&cu.home.read("log"), PASSWORD).is_none());
}

#[test]
fn a_quiet_console_is_woken_and_an_account_may_have_no_password() {
    let mut cu = Setup::cu(&["--login", "root"]).start();
    cu.line.expect("\x03\r");
    cu.line.send("\r\nPlease press Enter to activate this console. ");
    cu.line.expect("\r");
    cu.line.send("\r\nlogin: ");
    cu.line.expect("root\r");
    cu.line.send("root\r\n# ");
    cu.exits(0);
    assert_eq!(cu.line.rest(), b"");
}

#[test]
fn a_password_prompt_that_we_did_not_cause_gets_no_password() {
    let mut cu = at_the_prompt(log_in(&["--timeout=5"]), "Password: ");
    cu.exits(1);
    cu.screen.see("it asks \"Password:\"");
    assert_eq!(cu.line.rest(), b"");
}

#[test]
fn it_makes_one_attempt() {
    for (answer, cause) in
        [("\r\nLogin incorrect\r\nlogin: ", "was refused"), ("\r\nNew password: ", "second password")]
    {
        let mut cu = at_the_prompt(log_in(&[]), "login: ");
        cu.line.expect("root\r");
        cu.line.send("root\r\nPassword: ");
        expect_password(&mut cu, PASSWORD);
        cu.line.send(answer);
        cu.exits(1);
        cu.screen.see(cause);
        assert_eq!(cu.line.rest(), b"");
    }
}

#[test]
fn the_password_is_asked_for_unseen_or_else_its_variable_is_named() {
    let mut cu = at_the_prompt(Setup::cu(&["--login", "root"]), "login: ");
    cu.line.expect("root\r");
    cu.line.send("root\r\nPassword: ");
    cu.screen.see("Password for root: ");
    cu.keyboard.send("wrong\x15hiddem\x7fn\r");
    expect_password(&mut cu, "hidden");
    cu.line.send("\r\n$ ");
    cu.exits(0);
    assert!(find(&cu.screen.rest(), "hidde").is_none());

    let mut cu = at_the_prompt(Setup::cu(&["--login", "root"]).piped_input(), "login: ");
    cu.line.expect("root\r");
    cu.line.send("root\r\nPassword: ");
    cu.exits(1);
    cu.screen.see("NO_FRILLS_PASSWORD");
}

#[test]
fn at_a_shell_it_does_nothing_more_whatever_the_prompt() {
    for prompt in ["$ ", "\u{276f} "] {
        let shell = Shell::sh();
        shell.console.master.send(format!("PS1='{prompt}'\r"));
        assert_eq!(log_in(&["--run", "ls; echo in"]).run_against(&shell).succeeded(), "in\n");
    }
}

#[test]
fn no_child_inherits_the_password() {
    let mut cu = Setup::cu(&[]).env("NO_FRILLS_PASSWORD", PASSWORD).connect();
    cu.keyboard.send("~!echo \"[${NO_FRILLS_PASSWORD-un}set]\"\r");
    cu.screen.see("[unset]");
}

#[test]
fn a_name_or_password_with_a_line_end_is_refused() {
    assert_eq!(Setup::cu(&["--login", "root\rreboot"]).run().status, Some(2));
    let mut cu = at_the_prompt(log_in(&[]).env("NO_FRILLS_PASSWORD", "x\nreboot"), "login: ");
    cu.line.expect("root\r");
    cu.line.send("root\r\nPassword: ");
    cu.exits(1);
    assert_eq!(cu.line.rest(), b"");
}
