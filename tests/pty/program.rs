//! The multicall binary and its command lines.

use crate::rig::*;
use std::os::unix::fs::MetadataExt;
use std::process::Command;

#[test]
fn lists_its_applets() {
    let listed = Setup::new(&["--list"]).run();
    assert_eq!((listed.status, listed.output.as_str()), (Some(0), "cu\ntip\n"));
}

#[test]
fn help_starts_with_the_way_out_and_version_works_everywhere() {
    for (words, name) in [(&[][..], "no-frills"), (&["cu"], "cu"), (&["tip"], "tip")] {
        let help = Setup::new(words).args(&["--help"]).run();
        assert_eq!((help.status, help.errors.as_str()), (Some(0), ""));
        assert!(help.output.lines().nth(1).unwrap().ends_with(" ~."));
        let examples: Vec<_> = help.output.split("\n\n").nth(1).unwrap().lines().collect();
        assert_eq!(examples.len(), 3);
        assert!(examples.iter().all(|example| example.contains(name)));
        assert!(help.output.lines().all(|line| line.len() <= 80), "{}", help.output);
        let version = Setup::new(words).args(&["--version"]).run();
        assert_eq!(version.output, format!("no-frills {}\n", env!("CARGO_PKG_VERSION")));
    }
}

#[test]
fn installed_links_pick_the_applet() {
    for flags in [&[][..], &["-s"]] {
        let folder = Scratch::new();
        // A hard link must be on the binary's own file system. cp makes the copy, because one made
        // here could still be open for writing in another test's child.
        let copy = folder.join("no-frills");
        assert!(Command::new("cp").arg(binary()).arg(&copy).status().unwrap().success());
        let command = |path: &std::path::Path| {
            let mut words = program();
            *words.last_mut().unwrap() = path.into();
            let mut command = Command::new(&words[0]);
            command.args(&words[1..]);
            command
        };
        for _twice in 0..2 {
            assert!(
                command(&copy).arg("--install").args(flags).arg(folder.path()).status().unwrap().success()
            );
        }
        for name in ["cu", "tip"] {
            let link = folder.join(name);
            assert_eq!(link.is_symlink(), !flags.is_empty());
            assert_eq!(link.metadata().unwrap().ino(), copy.metadata().unwrap().ino());
            let help = command(&link).arg("--help").output().unwrap();
            assert!(find(&help.stdout, format!("usage: {name} ")).is_some());
        }
    }
}

#[test]
fn install_leaves_another_program_alone() {
    let setup = Setup::new(&["--install", "-s", "."]).file("cu", "other");
    setup.run().refused(1, &["./cu", "exists"]);
    assert_eq!(setup.home.read("cu"), b"other");
}

#[test]
fn usage_errors_name_the_culprit() {
    Setup::new(&[]).run().refused(2, &["applet"]);
    Setup::new(&["screen"]).run().refused(2, &["screen", "no such applet"]);
    Setup::new(&["--install"]).run().refused(2, &["DIR"]);
    Setup::cu(&["--frills"]).run().refused(2, &["cu: --frills"]);
    Setup::cu(&["--=x"]).run().refused(2, &["no such option"]);
    Setup::cu(&["--l"]).run().refused(2, &["--l"]);
    Setup::cu(&["-Q"]).run().refused(2, &["-Q"]);
    Setup::cu(&["-s"]).run().refused(2, &["-s needs a value"]);
    Setup::cu(&["--stay=1"]).run().refused(2, &["--stay takes no value"]);
    Setup::cu(&["-E", "ab"]).run().refused(2, &["escape=ab", "one character"]);
    Setup::cu(&["--no-linger"]).run().refused(2, &["linger needs a value"]);
    Setup::tip(&["115200"]).run().refused(2, &["115200", "dash"]);
}

#[test]
fn options_may_follow_the_operand_and_the_last_one_wins() {
    for (words, speed) in [
        (&["cu", "{line}", "-s", "9600"][..], 9600),
        (&["cu", "-s300", "-19200", "--line={line}"], 19200),
        (&["cu", "-19200", "--speed", "4800", "-l", "/nowhere", "-l{line}"], 4800),
        (&["tip", "-2400", "--", "{line}"], 2400),
        (&["tip", "{line}", "-2400", "--baudrate=1200"], 1200),
        (&["tip", "{line}"], 115200),
    ] {
        assert_eq!(Setup::new(words).connect().line_modes().output_speed(), speed, "{words:?}");
    }
}

#[test]
fn a_value_that_looks_like_a_speed_stays_a_value() {
    Setup::new(&["cu", "-l", "-9600"]).run().refused(1, &["/dev/-9600"]);
}

#[test]
fn greeting_tells_the_way_out() {
    let mut cu = Setup::cu(&["-s", "9600"]).start();
    cu.screen.expect(format!("Connected. [connected]\r\n[{} 9600 8N1: Enter ~. leaves", cu.line_path));
    cu.leave();
    cu.screen.see("[EOT]\r\n");
    Setup::cu(&[]).env("SSH_TTY", "/dev/pts/9").start().screen.see("Enter ~~. leaves, ~~? lists");
    let mut quiet = Rig::cu(&["--no-verbose"]);
    quiet.leave();
    quiet.screen.expect("Disconnected.\r\n[EOT]\r\n");
}

#[test]
fn quiet_has_no_greeting_and_no_farewell_but_answers() {
    let mut cu = Setup::cu(&["--quiet"]).start();
    cu.line.send("ready\n");
    cu.screen.expect("ready\n");
    assert_eq!(cu.set("quiet?"), "quiet\r\n");
    cu.leave();
    assert_eq!(cu.screen.rest(), b"");
}
