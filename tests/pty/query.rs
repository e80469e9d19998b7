//! `--query`, at devices that the test plays.

use crate::rig::*;

/// Plays a device that gives each answer after its question, and returns how the run has ended.
fn converse(options: &[&str], before: &str, dialogue: &[(&str, &str)]) -> Outcome {
    let setup = Setup::cu(&["--send", "go"]).args(options);
    std::thread::scope(|scope| {
        let (run, mut device) = (scope.spawn(|| setup.run()), setup.line.master.twin());
        device.expect("go");
        device.send(before);
        for (question, answer) in dialogue {
            device.expect(question);
            device.send(answer);
        }
        run.join().unwrap()
    })
}

#[test]
fn a_modem_gets_the_text_as_written_and_just_its_answer_is_printed() {
    let options = ["--linger=1500", "--expect", "RING", "--query", r"AT^SYSINFO\r"];
    for answer in [
        "AT^SYSINFO\\r\r\r\n^SYSINFO:2\r\n\r\nOK\r\n",
        "^SYSINFO:2\r\n\nOK",
        "AT^SYSINFO\\r\r^SYSINFO:2\n\nOK\r",
    ] {
        let outcome = converse(&options, "RING\r\nstale\r\n", &[("AT^SYSINFO\\r\r", answer)]);
        assert_eq!(outcome.succeeded(), "RING^SYSINFO:2\n\nOK\n");
    }
}

#[test]
fn a_device_may_end_its_lines_with_return_alone_and_have_a_prompt_that_was_not_named() {
    let outcome = converse(&["--linger=1500", "--query", "v"], "", &[("v\r", "v\rone\r  two\r> ")]);
    assert_eq!(outcome.succeeded(), "one\n  two\n");
}

#[test]
fn a_switchs_pager_colours_and_prompt_are_left_out() {
    let options =
        ["--shellprompt=sw#", "--on", "--More--", "--reply", " ", "--query", "show run", "--query", ""];
    let erased = format!("{0}          {0}", "\x08".repeat(10));
    let dialogue = [
        ("show run\r", "show run\r\n\x1b[1mhostname\x1b[0m sw#\r\n --More-- "),
        (" ", &format!("{erased}!\r\n\x1b[7m--More--\x1b[0m")),
        (" ", "\r\x1b[K vlan 1 \r\n10%\r100%\r\nsw# "),
        ("\r", "\r\nsw# "),
    ];
    assert_eq!(converse(&options, "", &dialogue).succeeded(), "hostname sw#\n!\n vlan 1 \n100%\n");
}

#[test]
fn a_prompt_that_does_not_come_and_a_text_of_fail_on_are_failures() {
    let options = ["--timeout=2", "--shellprompt=>>>", "--fail-on", "Error", "--query", "x"];
    let outcome = converse(&options, "", &[("x\r", "x\r\nworking")]);
    outcome.failed("did not come within 2 s");
    assert_eq!(outcome.output, "working\n");
    converse(&options, "", &[("x\r", "x\r\nNameError\r\n>>> ")]).failed("--fail-on names");
}
