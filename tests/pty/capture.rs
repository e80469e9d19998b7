//! `--capture`, and `set -e` in `--run`.

use crate::rig::*;

#[test]
fn both_work_with_all_tools_and_with_a_routers() {
    for mut shell in [Shell::sh(), Shell::start(&["sh"], Some(Shell::ROUTER_TOOLS))] {
        commands::run_and_capture(&mut shell);
        assert_eq!(shell.home.names(), [""; 0]);
    }
}

#[test]
fn run_works_in_a_shell_without_command() {
    let mut shell = Shell::sh();
    shell.run("command() { return 127; }");
    commands::run_and_capture(&mut shell);
}

#[test]
fn a_script_that_turns_errexit_on_gets_a_warning_and_it_does_not_stay() {
    let mut shell = Shell::sh();
    shell.home.write("script", "set -e\n");
    let outcome = Setup::cu(&["--run", ". ./script", "--run", "echo $-"]).run_against(&shell);
    assert!(!outcome.succeeded().contains('e') && outcome.errors.contains("set -e"), "{outcome:?}");
    shell.is_as_it_was();
}

#[test]
fn the_output_is_exact_through_noise_and_the_command_runs_once() {
    noise::mostly_succeeds(20, |seed| {
        let (shell, files, data) = (Shell::sh(), Scratch::new(), noise::dangerous_data(seed, 300));
        shell.home.write("data", &data);
        let command = "echo >>runs; cat data; echo one >/dev/stderr; echo two >/dev/stderr";
        let setup = Setup::cu(&["--capture", command, "-s", "460800", "--imap=igncr", "--timestamp"]);
        let (outward, inward) = (noise::faults(seed, 3000), noise::faults(seed + 100, 10_000));
        let _wire = Wire::new(&setup.line.master, &shell.console.master, None, outward, inward);
        let mut cu = setup.output_to(std::fs::File::create(files.join("out")).unwrap()).start();
        let is_good = cu.wait().success();
        assert!(std::fs::read(shell.home.join("runs")).unwrap_or_default().len() <= 1);
        assert!(!is_good || files.read("out") == data && find(&cu.screen.rest(), "one\r\ntwo\r\n").is_some());
        is_good
    });
}

#[test]
fn timeout_counts_silence_and_what_was_printed_is_kept() {
    let mut shell = Shell::sh();
    let command = "for n in 1 2 3 4; do echo $n; sleep 1; done; sleep 999";
    let outcome = Setup::cu(&["--capture", command, "--timeout=3"]).run_against(&shell);
    outcome.failed("silent for 3 s");
    assert_eq!(outcome.output, "1\n2\n3\n4\n");
    shell.is_as_it_was();
    assert_eq!(shell.home.names(), [""; 0]);
}

#[test]
fn output_needs_no_room_at_the_far_end() {
    let mut shell = Shell::sh();
    shell.run("ulimit -f 10");
    let outcome = Setup::cu(&["--capture", "head -c 90000 /dev/zero"]).run_against(&shell);
    assert!(outcome.succeeded() == "\0".repeat(90_000));
}

#[test]
fn output_that_a_far_end_without_fifos_has_no_room_for_is_a_failure() {
    let mut shell = Shell::start(&["sh"], Some(Shell::ROUTER_TOOLS));
    shell.run("ulimit -f 10");
    let outcome = Setup::cu(&["--capture", "head -c 90000 /dev/zero; true"]).run_against(&shell);
    outcome.failed("no room for its output");
    shell.is_as_it_was();
    assert_eq!((outcome.output.as_str(), shell.home.names()), ("", vec![]));
}

#[test]
fn all_that_was_printed_is_there_when_duration_ends_it() {
    let command = "trap 'echo statistics; exit' INT; echo reply; while sleep 1; do :; done";
    for mut shell in [Shell::sh(), Shell::start(&["sh"], Some(&[Shell::ROUTER_TOOLS, &["sleep"]].concat()))] {
        let outcome = Setup::cu(&["--duration=4", "--capture", command]).run_against(&shell);
        assert_eq!(outcome.output, "reply\nstatistics\n", "{outcome:?}");
        shell.is_as_it_was();
    }
}

#[test]
fn a_silent_command_that_ignores_the_interrupt_is_said_to_be_still_running() {
    let words = ["--timeout=2", "--capture", "trap '' INT; sleep 15"];
    Setup::cu(&words).run_against(&Shell::sh()).failed("still running");
}

#[test]
fn the_keys_that_hurry_a_slow_agent_are_no_command_at_the_prompt() {
    let mut shell = Shell::sh();
    shell.home.write("bin/rm", "#!/bin/sh\nsleep 1.5; PATH=${PATH#*:} exec rm \"$@\"");
    // Without flow control, ^Q reaches the shell.
    shell.run("chmod +x bin/*; PATH=$PWD/bin:$PATH; stty -ixon");
    let words = ["--fail-on", "not found", "--capture", "true", "--run", "echo ok"];
    assert_eq!(Setup::cu(&words).run_against(&shell).succeeded(), "ok\n");
}

#[test]
fn input_that_a_capture_leaves_unread_gets_a_warning() {
    let setup = piping::within(r#""$@" <new"#, &["--capture", "cat >config"]).file("new", "text");
    let outcome = setup.run_against(&Shell::sh());
    assert!(outcome.status == Some(0) && outcome.errors.contains("use --pipe"), "{outcome:?}");
}

#[test]
fn a_child_that_keeps_the_output_open_lives_on_and_the_console_is_free() {
    let mut shell = Shell::sh();
    let command = "(until [ -e go ]; do sleep 1; done; echo late; echo alive >mark) & echo started";
    let outcome = Setup::cu(&["--capture", command, "--timeout=4"]).run_against(&shell);
    assert!(outcome.succeeded() == "started\n" && outcome.errors.contains(">/dev/null 2>&1"), "{outcome:?}");
    shell.is_as_it_was();
    shell.home.write("go", "");
    shell.home.expect("mark", "alive\n");
    assert_eq!(shell.home.names(), ["go", "mark"]);
}

#[test]
fn input_is_not_sent_to_a_command_and_a_warning_says_so() {
    let (shell, setup) = (Shell::sh(), Setup::cu(&["--run", "cat >f"]).piped_input());
    let _wire = Wire::clean(&setup.line.master, &shell.console.master);
    let mut cu = setup.start();
    cu.keyboard.send("data\n");
    cu.screen.see("standard input is not sent");
    shell.console.master.send("\x04");
    cu.exits(0);
    assert_eq!(shell.home.read("f"), b"");
}
