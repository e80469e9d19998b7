//! What people write in a remote entry works as meant, or gets a line that says what to write.

use crate::rig::*;

fn dry_run(fields: &str) -> Outcome {
    let remote = format!("base:br#1200:\nlab:\\\n\t:{fields}:\n");
    Setup::new(&["tip", "--dry-run", "lab"]).file("remote", &remote).env("HOME", "/home/me").run()
}

fn warns(outcome: &Outcome, advice: &str) {
    let [line] = outcome.errors.lines().collect::<Vec<_>>()[..] else { panic!("{outcome:?}") };
    assert!(line.contains("/remote:3: ") && line.contains(advice), "{advice}: {outcome:?}");
}

#[test]
fn a_misspelt_speed_is_taken_and_gets_its_spelling() {
    for (fields, speed) in [
        ("speed=115200", "115200"),
        ("baud=115200", "115200"),
        ("Baud 115200", "115200"),
        ("ba#115200", "115200"),
        ("115200", "115200"),
        ("speed=115200:tc=base", "115200"),
        ("speed=115200:br#9600", "9600"),
        ("br#9600:115200", "9600"),
    ] {
        let outcome = dry_run(&format!("dv=/dev/a:{fields}"));
        assert!(outcome.succeeded().ends_with(&format!("speed: {speed}\n")), "{fields}: {outcome:?}");
        warns(&outcome, "write br#115200");
    }
}

#[test]
fn what_is_ignored_or_doubtful_gets_one_line() {
    for (fields, advice) in [
        ("reconect", "reconect: ignored; did you mean reconnect?"),
        ("--reconnect", "did you mean reconnect?"),
        ("Reconnect", "write reconnect"),
        ("DC", "write dc"),
        ("nohangup", "did you mean no-hangup?"),
        ("rtscts", "did you mean hardwareflow?"),
        ("le", "did you mean halfduplex?"),
        ("8N1", "write format=8N1"),
        ("device=/dev/b", "write dv=/dev/b"),
        ("/dev/b", "write dv=/dev/b"),
        ("put=file", "put=file: ignored; see remote(5)"),
        ("7001", "7001: ignored"),
        ("no-dc", "no-dc: ignored"),
        ("dv=/dev/a,115200", "write :br#115200"),
        ("re=boot.log reconnect", "put a colon before it"),
        ("cm=hello br#9600", "put a colon before it"),
        ("di=bye # on leaving", "in quotes"),
    ] {
        let outcome = dry_run(fields);
        assert!(outcome.succeeded().ends_with("speed: 300\n"));
        warns(&outcome, advice);
    }
    dry_run("re=\"my log").refused(1, &["remote:3: ", "not closed"]);
}

#[test]
fn quotes_a_tilde_and_remarks_work_in_silence() {
    for (fields, line) in [
        ("dv='/dev/a':br#9600", "/dev/a"),
        ("dv='tcp:lab:7':br='9600'", "tcp:lab:7"),
        ("dv=~/console:br#9600", "/home/me/console"),
        ("dv=\"~/a # b\" # Bob's:br#9600", "/home/me/a # b"),
        ("dv=/dev/a # the left one:br#9600 # fast:dc # direct:hf #why", "/dev/a"),
        ("es=\":dv=/dev/a:fo=\":#br#50:.br#75:br#9600", "/dev/a"),
    ] {
        let outcome = dry_run(fields);
        assert_eq!(outcome.succeeded(), format!("system: lab\nline: {line}\nspeed: 9600\n"));
        assert_eq!(outcome.errors, "", "{fields}");
    }
}

#[test]
fn an_option_without_its_dashes_works_as_on_the_command_line() {
    for (fields, query, meant) in [
        ("no-hangup:hangup", "hangup?", "!hangup"),
        ("!be", "be?", "!beautify"),
        ("record=boot.log", "rec? sc?", "record=boot.log script"),
        ("record=boot.log:no-record", "sc?", "!script"),
        ("re=boot.log", "rec? sc?", "record=boot.log !script"),
        ("record=\"a: b\" # why", "rec?", "record=a: b"),
        ("timeformat=date", "timestamp?", "timestamp"),
        ("shellprompt=\"login: \":es=\"~\":ie=\"", "shellprompt? eofr?", "shellprompt=login:  eofread=\""),
    ] {
        assert_eq!(Setup::entry(fields).connect().set(query).replace("\r\n", " "), format!("{meant} "));
    }
}

#[test]
fn warnings_are_bounded() {
    assert_eq!(dry_run(&"zz:".repeat(10_000)).errors.lines().count(), 20);
}

#[test]
fn a_second_entry_of_a_name_is_pointed_out_but_only_to_one_who_asks() {
    let remote = "lab|A board:dv={line}:\nother|A board:dv=/dev/b:\nlab:dv=/dev/c:\n";
    for words in [&["tip", "--dry-run", "lab"][..], &["cu", "-n", "lab"], &["cu", "--ports"]] {
        let setup = Setup::new(words).file("remote", remote).file("sys/class/tty/ttyS0/device/uevent", "");
        let outcome = setup.run();
        assert!(!outcome.succeeded().contains("/dev/c"));
        warns(&outcome, "a second entry named lab");
    }
    assert_eq!(Setup::new(&["tip", "--dry-run", "other"]).file("remote", remote).run().errors, "");
    assert!(!Setup::new(&["tip", "lab"]).file("remote", remote).run().errors.contains("second"));
}
