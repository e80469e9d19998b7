//! What a script that fails leaves behind for whoever must find the cause.

use crate::rig::*;
use rustix::process::Signal;
use std::time::Duration;

const PANIC: [&str; 4] = [
    "[ 9.1] Kernel pa",
    "nic",
    " - not syncing: no init\r\n",
    "[ 9.2] Call Trace:\r\n[ 9.3]  mount_root\r\n",
];
const WHOLE_PANIC: &str =
    "[ 9.1] Kernel panic - not syncing: no init\n[ 9.2] Call Trace:\n[ 9.3]  mount_root\n";

/// Sends each text as a read of its own.
fn send_apart(cu: &Rig, texts: &[&str]) {
    let read_so_far = || {
        let counts = std::fs::read_to_string(format!("/proc/{}/io", cu.child.id())).unwrap_or_default();
        counts.split_whitespace().nth(1).map_or(usize::MAX, |count| count.parse().unwrap())
    };
    for text in texts {
        let before = read_so_far();
        cu.line.send(text);
        wait_until("it has been read", || read_so_far() >= before.saturating_add(text.len()));
    }
}

fn record(cu: &Rig) -> String {
    String::from_utf8(cu.home.read("log")).unwrap()
}

#[test]
fn fail_on_records_the_reason_and_the_trace_in_each_kind_of_wait() {
    std::thread::scope(|scope| {
        for (wait, is_shown) in [
            (&["--expect", "login:"][..], true),
            (&["--expect", "panic", "--send", "never"], true),
            (&["--sleep", "600"], true),
            (&["--send", "x"], true),
            (&["--stay"], true),
            (&["--login", "root"], false),
            (&["--run", "true"], false),
            (&["--put", "/etc/passwd"], false),
            (&["--ymodem", "/etc/passwd"], false),
            (&["--uboot"], false),
        ] {
            scope.spawn(move || {
                let setup = Setup::cu(&["--record=log", "--linger=2500", "--fail-on", "Kernel panic"]);
                let mut cu = setup.args(wait).piped_input().connect();
                send_apart(&cu, &PANIC);
                cu.exits(1);
                assert_eq!(record(&cu), WHOLE_PANIC, "{wait:?}");
                let shown = cu.screen.see("the last line was \"[ 9.1] Kernel panic - not syncing: no init\"");
                assert_eq!(shown.contains("mount_root"), is_shown, "{wait:?}");
                assert_eq!(find(&cu.line.rest(), "never"), None);
            });
        }
    });
}

#[test]
fn fail_on_lets_a_command_finish_its_trace_and_shows_no_more() {
    let command = "echo BUG''; sleep .2; echo trace";
    let setup = Setup::cu(&["--linger=3000", "--fail-on", "BUG", "--run", command, "--run", "echo never"]);
    let outcome = setup.run_against(&Shell::sh());
    outcome.failed("--fail-on names");
    assert_eq!(outcome.output, "BUG\ntrace\n");
}

#[test]
fn fail_on_ends_a_line_that_never_falls_quiet_and_nothing_more_is_answered() {
    let words = ["--fail-on", "panic", "--on", "more?", "--reply", "y", "--linger=600000", "--sleep", "600"];
    let mut cu = Setup::cu(&words).piped_input().connect();
    wait_until("it ends", || {
        cu.line.offer(b"panic, more?\r\n", Duration::ZERO);
        cu.screen.absorb();
        cu.child.try_wait().unwrap().is_some()
    });
    cu.exits(1);
    assert_eq!(cu.line.rest(), b"");
}

#[test]
fn fail_on_keeps_its_status_if_something_else_ends_the_wait_for_quiet() {
    for loses_line in [false, true] {
        let words = ["--fail-on", "panic", "--linger=600000", "--duration=3", "--stay"];
        let mut cu = Setup::cu(&words).piped_input().connect();
        cu.line.send("panic\r\n");
        cu.screen.see("panic");
        if loses_line {
            cu.line.close();
        }
        cu.exits(1);
        cu.screen.see("--fail-on names");
    }
}

/// Like ping, it prints until it is interrupted, and then sums up.
const PINGER: &str = r#"sh -c 'trap "echo; echo 3 sent; exit" INT; while echo reply; do sleep .1; done'"#;

const SHELLS: [&[&str]; 2] = [&["sh"], &["bash", "--norc"]];

fn start_at(setup: Setup, shell: &Shell) -> (Rig, Wire) {
    let wire = Wire::clean(&setup.line.master, &shell.console.master);
    (setup.start(), wire)
}

#[test]
fn what_an_interrupted_command_prints_reaches_the_screen_and_the_record() {
    for words in SHELLS {
        let mut shell = Shell::start(words, None);
        for way in ["^C", "TERM", "--duration=4"] {
            let setup = Setup::cu(&["--record=log", "--run", PINGER, "--run", "echo never"]);
            let (mut cu, wire) = start_at(if way.starts_with('-') { setup.arg(way) } else { setup }, &shell);
            cu.screen.see("reply\r\n");
            match way {
                "^C" => cu.keyboard.send("\x03"),
                "TERM" => cu.signal(Signal::TERM),
                _ => {}
            }
            cu.screen.see("3 sent\r\ncu: the command was interrupted\r\n");
            assert!(!cu.wait().success());
            assert!(record(&cu).ends_with("\n3 sent\n"), "{words:?} {way}: {}", record(&cu));
            cu.left_no_trace();
            drop(wire);
        }
        shell.is_as_it_was();
    }
}

#[test]
fn after_a_timeout_the_commands_last_words_are_output_and_the_prompt_is_not() {
    for words in SHELLS {
        let shell = Shell::start(words, None);
        for (command, output) in [
            ("printf part; sleep 999", "part"),
            ("printf 'Username: '; read -r name", "Username: "),
            ("sh -c 'trap \"sleep 1.5; echo bye\" INT; sleep 999'", "bye\n"),
        ] {
            let outcome = Setup::cu(&["--timeout=3", "--run", command]).run_against(&shell);
            outcome.failed("silent for 3 s, and was interrupted");
            assert_eq!(outcome.output, output, "{words:?}");
        }
    }
}

#[test]
fn a_command_that_ignores_the_interrupt_is_said_to_be_still_running() {
    let setup = Setup::cu(&["--timeout=3", "--run", "sh -c 'trap \"\" INT; read -r line'"]);
    let outcome = setup.run_against(&Shell::sh());
    outcome.failed("is still running");
    assert!(!outcome.errors.contains("interrupted") && outcome.output.is_empty(), "{outcome:?}");
}

#[test]
fn an_interpreter_that_prompts_again_is_still_running() {
    let command = r#"sh -c 'trap "echo" INT; until printf ">>> "; read -r line; do :; done'"#;
    let shell = Shell::sh();
    Setup::cu(&["--timeout=3", "--run", command]).run_against(&shell).failed("is still running");
    shell.kill_the_job();
}

#[test]
fn a_second_signal_ends_the_wait_for_such_a_command() {
    let shell = Shell::sh();
    let command = "sh -c 'trap \"echo no\" INT; while echo busy; do sleep .1; done'";
    let (mut cu, _wire) = start_at(Setup::cu(&["--run", command]), &shell);
    for said in ["busy\r\n", "no\r\n"] {
        cu.screen.see(said);
        cu.keyboard.send("\x03");
    }
    cu.screen.see("was not waited for");
    cu.wait();
    shell.kill_the_job();
}

/// Starts a command, and then has the far end print `boot` in its place.
fn fails_as_a_restart(timeout: &str, boot: &str) {
    let shell = Shell::sh();
    let (mut cu, wire) = start_at(Setup::cu(&[timeout, "--run", "echo up; read -r line"]), &shell);
    cu.screen.see("up\r\n");
    drop(wire);
    cu.line.send(boot);
    cu.exits(1);
    cu.screen
        .see(format!("the far end has restarted, and shows \"{}\"", boot.lines().last().unwrap().trim()));
    assert_eq!(cu.line.rest(), b"");
}

#[test]
fn a_restart_to_a_login_prompt_is_named_and_nothing_is_typed() {
    fails_as_a_restart("--timeout=3", "\r\nWelcome\r\nboard login: ");
    fails_as_a_restart("--timeout=3", "\r\nPlease press Enter to activate this console.\r\n");
}

#[test]
fn a_restart_after_a_boot_needs_no_timeout_or_no_getty() {
    fails_as_a_restart("--timeout=0", "[ 0.0] Linux version 6.1\r\n\r\nboard login: ");
    fails_as_a_restart("--timeout=3", "\r\nU-Boot 2023.01\r\n=> ");
    fails_as_a_restart("--timeout=3", "[ 0.0] Linux version 6.1\r\nroot@board:~# ");
}

#[test]
fn a_command_may_print_a_login_prompt_or_a_boot_log_and_pause() {
    let command = "printf 'login: '; sleep 2.5; echo; echo Linux version 6; printf '# '; sleep 2.5";
    Setup::cu(&["--run", command]).run_against(&Shell::sh()).succeeded();
}

#[test]
fn of_several_commands_the_one_that_failed_is_named() {
    let shell = Shell::sh();
    let words = ["--quiet", "--run", "true", "--run", "test -e /dev/nothing", "--run", "true"];
    Setup::cu(&words).run_against(&shell).refused(1, &["test -e /dev/nothing: exit status 1"]);
    let words = ["--quiet", "--run", "true", "--run", "true\nexit 7"];
    Setup::cu(&words).run_against(&shell).refused(7, &["exit 7: exit status 7"]);
    let words = ["--timeout=3", "--run", "true", "--run", "sleep 999"];
    Setup::cu(&words).run_against(&shell).failed("sleep 999: the command was silent");
    let alone = Setup::cu(&["--quiet", "--run", "false"]).run_against(&shell);
    assert_eq!((alone.status, alone.errors.as_str()), (Some(1), ""));
}

/// The terminal is its input, but belongs to no session.
fn without_controlling_terminal(setup: Setup) -> Setup {
    setup.piped_input().under(&["sh", "-c", "exec \"$@\" <&2", "sh"])
}

#[test]
fn without_a_controlling_terminal_the_interrupt_key_ends_a_command() {
    let mut shell = Shell::sh();
    let setup = Setup::cu(&["--run", PINGER, "--run", "echo never"]);
    let (mut cu, wire) = start_at(without_controlling_terminal(setup), &shell);
    cu.screen.see("reply\r\n");
    cu.screen.send("\x03");
    cu.screen.see("3 sent\r\ncu: the command was interrupted\r\n");
    cu.exits(1);
    assert_eq!(cu.screen.rest(), b"");
    drop(wire);
    shell.is_as_it_was();
}

#[test]
fn without_a_controlling_terminal_the_interrupt_key_ends_any_wait() {
    for (wait, connections) in [
        (&["--expect", "never", "--finally", "--sleep", "600"][..], 1),
        (&["--exec", "true", "--sleep", "600"], 2),
        (&["--send", "x", "--linger=600000"], 1),
        (&["--put", "/etc/passwd"], 1),
    ] {
        let mut cu = without_controlling_terminal(Setup::cu(&["--timeout=0"]).args(wait)).start();
        for _ in 0..connections {
            cu.screen.see("[connected]");
        }
        wait_until("the keys are read", || !cu.terminal_is_as_it_was());
        // Only once: at the restored terminal, another ^C would flush the message before we have read it.
        cu.screen.send("\x03");
        cu.exits(1);
        cu.screen.see("interrupted");
    }
}

#[test]
fn a_script_leaves_the_terminal_of_another_session_alone() {
    let shell = Shell::sh();
    let setup = Setup::cu(&["--run", "echo up; read -r line"]).under(&["setsid", "--wait"]);
    let (mut cu, _wire) = start_at(setup, &shell);
    cu.screen.see("up\r\n");
    assert!(cu.terminal_is_as_it_was());
    shell.console.master.send("\r");
    cu.exits(0);
}
