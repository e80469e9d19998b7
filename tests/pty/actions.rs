//! Actions, for scripts.

use crate::rig::*;

#[test]
fn send_and_expect_take_turns_and_no_byte_falls_between_them() {
    let words =
        ["--send", r"AT\r\x00", "--expect", r"OK\r", "--expect", "RING", "--send", "^D", "--linger=0"];
    let files = Scratch::new();
    let mut cu = Setup::cu(&words).output_to(std::fs::File::create(files.join("out")).unwrap()).start();
    cu.line.expect("AT\r\0");
    cu.line.send("O");
    files.expect("out", "O");
    cu.line.send("K\rRING");
    cu.line.expect("\x04");
    cu.exits(0);
    assert_eq!(files.read("out"), b"OK\rRING");
}

#[test]
fn the_first_failure_ends_it() {
    let mut setup = Setup::cu(&["--expect", "never", "--send", "late", "--timeout=1"]);
    setup.line.master.send("other");
    let outcome = setup.run();
    outcome.failed("\"never\" did not come within 1 s");
    assert_eq!((outcome.output.as_str(), setup.line.master.rest()), ("other", Vec::new()));
}

#[test]
fn a_final_send_lingers_and_stay_goes_interactive() {
    let mut cu = Setup::cu(&["--send", "ping", "--linger=2000"]).start();
    cu.line.expect("ping");
    cu.line.send("pong");
    cu.exits(0);
    cu.screen.see("pong");

    let mut tip = Setup::tip(&["--send", "ping", "--stay"]).connect();
    tip.line.expect("ping");
    tip.nothing_was_sent();
    tip.leave();
}

#[test]
fn run_gives_just_the_output_and_the_status() {
    let mut shell = Shell::sh();
    let run = |commands: &[&str]| {
        commands
            .iter()
            .fold(Setup::cu(&[]), |setup, command| setup.args(&["--run", command]))
            .run_against(&shell)
    };
    assert_eq!(
        run(&["echo 'it'\\''s' \"$((6 * 7))%\" # note", "printf 'a\\r\\nb'"]).succeeded(),
        "it's 42%\na\r\nb"
    );
    assert_eq!(run(&["cd /; x=grün y=exit-node", "pwd\necho $x!"]).succeeded(), "/\ngrün!\n");
    assert_eq!(run(&[&format!("echo {}", "x".repeat(3000))]).succeeded().len(), 3001);
    for (command, status) in [("echo out; false", 1), ("echo out; exit 7", 7)] {
        let outcome = run(&[command, "echo never"]);
        assert_eq!((outcome.status, outcome.output.as_str()), (Some(status), "out\n"));
    }
    assert_eq!(run(&["echo '"]).status, Some(2));
    run(&[&"x".repeat(5000)]).failed("too long");
    shell.is_as_it_was();
}

#[test]
fn a_silent_command_is_interrupted_after_the_timeout() {
    let mut shell = Shell::sh();
    let setup = Setup::cu(&["--run", "sleep 999", "--timeout=3"]);
    let wire = Wire::clean(&setup.line.master, &shell.console.master);
    setup.run().failed("silent for 3 s");
    let mut again = setup.line.slave.try_clone().map(End::new).unwrap();
    again.see(PROMPT);
    drop(wire);
    shell.is_as_it_was();
}

#[test]
fn put_then_run() {
    let shell = Shell::sh();
    let setup = Setup::cu(&[
        "--put",
        "sub/firmware.bin",
        "--as",
        "~/fw.bin",
        "--put",
        "sub/firmware.bin",
        "--run",
        "cat f*",
    ]);
    assert_eq!(setup.file("sub/firmware.bin", "image\n").run_against(&shell).succeeded(), "image\nimage\n");
}

#[test]
fn as_needs_a_put_or_take() {
    Setup::cu(&["--as", "name"]).run().refused(2, &["--put or --take"]);
    Setup::cu(&["--put", ""]).run().refused(2, &["empty"]);
}

#[test]
fn a_break_comes_between_the_sends_around_it() {
    let mut setup = Setup::cu(&["--send=a", "--break", "--send=b", "--linger=0"]);
    setup.run().succeeded();
    setup.line.master.expect("ab");
}

#[test]
fn set_changes_variables_between_actions() {
    let mut cu = Setup::cu(&[
        "--send=a",
        "--expect=b",
        "--set",
        "baudrate=9600 omap=crlf",
        r"--send=c\r",
        "--expect=d",
    ])
    .start();
    cu.line.expect("a");
    assert_eq!(cu.line_modes().output_speed(), 115_200);
    cu.line.send("b");
    cu.line.expect("c\n");
    assert_eq!(cu.line_modes().output_speed(), 9600);
    Setup::cu(&["--set", "bogus=1"]).run().refused(2, &["bogus"]);
}

#[test]
fn duration_ends_a_line_that_never_falls_quiet_and_fails_an_action() {
    for (words, status, said) in [
        (&["--duration=2"][..], 0, "[EOT]"),
        (&["--duration=2", "--send=AT"], 0, "[EOT]"),
        (&["--duration=2", "--stay"], 0, "[EOT]"),
        (&["--duration=2", "--expect=never"], 1, "the duration of 2 s ran out"),
    ] {
        let mut cu = Setup::cu(words).piped_input().output_to(std::process::Stdio::null()).start();
        cu.keyboard.close();
        wait_until("it ends", || {
            cu.line.offer(b"$GPGGA\r\n", std::time::Duration::ZERO);
            cu.child.try_wait().unwrap().is_some()
        });
        cu.exits(status);
        cu.screen.see(said);
    }
    let mut interactive = Rig::tip(&["--duration=1"]);
    interactive.exits(0);
}

#[test]
fn a_line_that_never_falls_quiet_gets_a_hint() {
    let mut cu = Setup::cu(&["--timeout=1"]).piped_input().output_to(std::process::Stdio::null()).start();
    cu.keyboard.close();
    wait_until("the hint comes", || {
        cu.line.send("$GPGGA\r\n");
        find(&cu.screen.rest(), "--duration").is_some()
    });
    cu.exits(0);
}
