//! `--finally`: the actions that run even after a failure.

use crate::rig::*;
use rustix::process::Signal;

fn run(shell: &Shell, words: &str) -> Outcome {
    Setup::cu(&words.split('|').collect::<Vec<_>>()).run_against(shell)
}

#[test]
fn the_actions_after_it_run_and_the_first_failure_gives_the_status() {
    let shell = Shell::sh();
    for (words, status, output) in [
        ("--run|echo a|--finally|--run|echo b", 0, "a\nb\n"),
        ("--run|exit 7|--run|echo never|--finally|--run|echo b|--stay", 7, "b\n"),
        ("--run|true|--finally|--run|exit 5|--run|echo never", 5, ""),
        ("--run|exit 7|--finally|--run|exit 5|--run|echo never|--finally|--run|echo c", 7, "c\n"),
        ("--capture|exit 6|--finally|--capture|echo b", 6, "b\n"),
        ("--pipe|exit 6|--finally|--run|echo b", 6, "b\n"),
        ("--take|missing|--take|other|--finally|--run|echo b", 1, "b\n"),
        ("--exec|exit 9|--finally|--run|echo b", 9, "b\n"),
        ("--timeout=3|--run|sleep 999|--finally|--run|echo b", 1, "b\n"),
    ] {
        let outcome = run(&shell, words);
        assert_eq!((outcome.status, outcome.output.as_str()), (Some(status), output), "{words}: {outcome:?}");
        assert_eq!(outcome.errors.contains("[EOT]"), status == 0, "{words}: {outcome:?}");
    }
    let errors = run(&shell, "--run|exit 7|--finally|--pipe|exit 5").errors;
    assert!(errors.ends_with("cu: exit 7: exit status 7\ncu: exit 5: exit status 5\n"), "{errors}");
}

#[test]
fn a_file_is_fetched_after_a_text_of_fail_on_which_then_counts_no_more() {
    let shell = Shell::sh();
    shell.home.write("results", "BUG\n");
    let console = &shell.console.path;
    let in_a_capture = format!("cat results >{console}; sleep 999");
    for failing in [["--run", "cat results; sleep 999"], ["--capture", &in_a_capture]] {
        let setup = Setup::cu(&["--fail-on", "BUG"]).args(&failing);
        let setup = setup.args(&["--finally", "--run", "cat results", "--take", "results"]);
        let outcome = setup.run_against(&shell);
        outcome.failed("--fail-on names");
        assert_eq!(outcome.errors.matches("--fail-on names").count(), 1, "{outcome:?}");
        assert_eq!(setup.home.read("results"), b"BUG\n");
    }
    run(&shell, "--fail-on|BUG|--run|true|--finally|--run|cat results").succeeded();
    run(&shell, "--run|true|--finally|--fail-on|BUG|--run|cat results").failed("--fail-on names");
}

#[test]
fn a_last_text_is_sent_and_its_reply_is_shown() {
    let words = ["--timeout=1", "--expect", "never", "--finally", "--send", "reset", "--linger=3000"];
    let mut cu = Setup::cu(&words).start();
    cu.line.expect("reset");
    cu.screen.see("did not come");
    cu.line.send("resetting");
    cu.exits(1);
    cu.screen.see("resetting");
}

#[test]
fn a_signal_the_interrupt_key_and_the_duration_end_everything() {
    for has_failed in [false, true] {
        for way in ["^C", "TERM", "--duration=3"] {
            let setup = Setup::cu(&["--fail-on", "panic", "--linger=600000", "--expect", "never"]);
            let setup = setup.args(&["--finally", "--send", "late"]);
            let mut cu = if way.starts_with('-') { setup.arg(way) } else { setup }.start();
            cu.screen.see("[connected]");
            let news = if has_failed { "panic" } else { "news" };
            cu.line.send(news);
            cu.screen.see(news);
            match way {
                "^C" => cu.keyboard.send("\x03"),
                "TERM" => cu.signal(Signal::TERM),
                _ => {}
            }
            assert!(!cu.wait().success());
            assert_eq!(cu.line.rest(), b"", "{way}");
        }
    }
}

#[test]
fn what_is_meant_for_uboot_does_not_reach_a_shell() {
    let shell = Shell::sh();
    let outcome = run(&shell, "--run|exit 7|--uboot|--finally|--run|echo >mark");
    assert!(outcome.status == Some(7) && outcome.errors.contains("meant for U-Boot"), "{outcome:?}");
    assert_eq!(shell.home.names(), [""; 0]);
    assert_eq!(run(&shell, "--run|exit 7|--uboot|--login|root|--finally|--run|echo b").output, "b\n");
}

#[test]
fn an_action_must_follow_it() {
    Setup::cu(&["--send", "x", "--finally"]).run().refused(2, &["--finally: an action must follow"]);
}
