//! What a script that fails leaves behind for whoever must find the cause.

use crate::rig::*;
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
