//! Scripts that react: `--fail-on`, `--on`, `--or`, `--repeat` and `--sleep`.

use crate::rig::*;
use std::time::{Duration, Instant};

fn start(words: &[&str]) -> Rig {
    let mut rig = Setup::cu(words).start();
    rig.screen.see("[connected]\r\n");
    rig
}

/// Each byte is a read of its own.
fn trickle(rig: &mut Rig, text: &str) {
    for byte in text.bytes() {
        rig.line.send([byte]);
        rig.screen.until([byte]);
    }
}

#[test]
fn a_text_matches_through_colours_and_across_reads_and_leaves_the_rest() {
    let mut rig =
        start(&["--expect", "never", "--or", "root@box:~#", "--send", "id", "--expect", r"\E[0m rest"]);
    trickle(&mut rig, "\x1b[1;32mroot@box\x1b[0m:\x1b]0;title\x07\x1b[34m~");
    rig.line.send("#\x1b[0m rest");
    rig.line.expect("id");
    rig.exits(0);
}

#[test]
fn a_wait_that_fails_gives_the_last_line() {
    let mut rig = start(&["--timeout=2", "--expect", "a:", "--or", "b:"]);
    rig.line.send("first\r\n\x1b[31mNo root\x1b[0m device\r\n\r\n");
    rig.exits(1);
    rig.screen.see(r#""a:" or "b:" did not come within 2 s; the last line was "No root device""#);
}

#[test]
fn fail_on_ends_each_kind_of_wait() {
    for wait in [
        &["--expect", "login:"][..],
        &["--sleep", "600"],
        &["--login", "root"],
        &["--run", "true"],
        &["--put", "/etc/passwd"],
        &["--ymodem", "/etc/passwd"],
        &["--uboot"],
        &["--linger=600000", "--send", "x"],
        &["--stay"],
    ] {
        let setup = Setup::cu(&["--timeout=0", "--fail-on", "Oops", "--fail-on", "Kernel panic"]).args(wait);
        let mut rig = setup.piped_input().connect();
        rig.line.send("[ 1.0] Kernel \x1b[1mpanic - not syncing\r\n");
        rig.exits(1);
        rig.screen
            .see(r#""Kernel panic" came, which --fail-on names; the last line was "[ 1.0] Kernel panic"#);
    }
}

#[test]
fn fail_on_counts_from_its_place_and_across_actions() {
    let mut rig = start(&[
        "--expect",
        "one",
        "--fail-on",
        "bad news",
        "--expect",
        "bad",
        "--send",
        "x",
        "--expect",
        "two",
    ]);
    rig.line.send("bad news one bad news two");
    rig.line.expect("x");
    rig.exits(1);
}

#[test]
fn fail_on_searches_a_runs_output_but_no_command_file_or_capture() {
    for tools in [None, Some(Shell::ROUTER_TOOLS)] {
        let shell = Shell::start(&["sh"], tools);
        let cu = |words: &[&str]| {
            let setup = Setup::cu(&["--fail-on", "panic", "--no-compress"]).args(words);
            setup.file("panic", &"[ 1.0] panic\n".repeat(500)).run_against(&shell)
        };
        cu(&[
            "--run",
            ": panic",
            "--put",
            "panic",
            "--take",
            "panic",
            "--as",
            "back",
            "--capture",
            "cat panic",
        ])
        .succeeded();
        let console = &shell.console.path;
        cu(&["--capture", &format!("echo '[ 1.0] pan''ic' >{console}; read x <{console}")])
            .failed("--fail-on names");
    }
    Setup::cu(&["--fail-on", "panic", "--run", "echo pan''ic"])
        .run_against(&Shell::sh())
        .failed("--fail-on names");
}

#[test]
fn each_text_gets_its_reply_and_each_reply_starts_the_timeout_anew() {
    let rules = ["--on", "--More--", "--reply", " ", "--on", "[y/n]", "--reply", r"y\r"];
    let mut rig = start(&[&rules[..], &["--timeout=3", "--expect", "switch#", "--sleep", "600"]].concat());
    for _ in 0..4 {
        // Together these take longer than the timeout.
        std::thread::sleep(Duration::from_secs(1));
        rig.line.send("page\r\n\x1b[7m--More--\x1b[m");
        rig.line.expect(" ");
    }
    rig.line.send("--More----More--switch# sure? [y/n]");
    rig.line.expect("  y\r");
}

#[test]
fn keys_are_repeated_just_during_the_next_wait() {
    let mut rig =
        start(&["--repeat", r"\E", "--expect", "loader>", "--send", "go", "--sleep", ".3", "--send", "!"]);
    rig.line.expect("\x1b\x1b\x1b");
    let started_at = Instant::now();
    rig.line.send("loader>");
    assert!(rig.line.until("go").iter().all(|&byte| byte == 0x1b));
    rig.line.expect("!");
    assert!(started_at.elapsed() >= Duration::from_millis(299));
}

#[test]
fn misuse_is_found_before_the_line_is_opened() {
    for (words, message) in [
        ("--reply x", "must follow --on"),
        ("--on x --reply y --reply z", "must follow --on"),
        ("--on x --expect y", "--reply must follow"),
        ("--on x", "--reply must follow"),
        ("--send x --or y", "must follow --expect"),
        ("--repeat x --sleep 1", "--expect or --uboot must follow"),
        ("--repeat x", "--expect or --uboot must follow"),
        ("--sleep 1s", "expected seconds"),
        ("--sleep -1", "expected seconds"),
        ("--sleep .", "expected seconds"),
        ("--fail-on= --sleep 1", "empty"),
        ("--uboot --put x", "needs an address"),
        ("--uboot --take 0x100", "needs an address and a length"),
        ("--uboot --take 0xffffffffffffffff+2", "needs an address and a length"),
    ] {
        let words: Vec<_> = words.split(' ').collect();
        Setup::new(&["cu", "-l", "/dev/absent"]).args(&words).run().refused(2, &[message]);
    }
}
