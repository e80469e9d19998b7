//! What terminals send besides keys, what far ends do to them, and shells with and without job control.

use crate::rig::*;
use rustix::termios::{LocalModes, tcgetattr};
use std::time::Duration;

#[test]
fn what_the_terminal_says_by_itself_is_not_typing() {
    let reports = [
        "\x1b[24;9R",
        "\x1b[?62;22c",
        "\x1b[O\x1b[I",
        "\x1b]11;rgb:0/0/0\x1b\\",
        "\x1bP>|xterm\x1b\\",
        "\x1b[<0;3;4M",
        "\x1b[M ~.",
    ];
    for report in reports {
        for keys in [format!("\r{report}~."), format!("\r~{report}.")] {
            let mut cu = Rig::cu(&[]);
            cu.keyboard.send(keys);
            cu.exits(0);
            assert_eq!(cu.line.rest(), format!("\r{report}").as_bytes());
        }
    }
}

#[test]
fn a_lone_escape_goes_at_once_and_special_keys_are_typing() {
    let mut cu = Rig::cu(&[]);
    for keys in ["\x1b", "~.", "\r\x1b[A~.", "\r\x1bOP~.", "\rx\x1b[24;9R~.", "\r\x1b]"] {
        cu.keyboard.send(keys);
        cu.line.expect(keys);
    }
    cu.leave();
}

#[test]
fn after_a_line_is_cleared_only_the_way_out_counts() {
    for clear in ["\x03", "\x15"] {
        let mut cu = Rig::cu(&[]);
        let keys = format!("ls{clear}~/bin{clear}~~{clear}~?{clear}");
        cu.keyboard.send(format!("{keys}~."));
        cu.exits(0);
        assert_eq!(cu.line.rest(), keys.as_bytes());

        let mut piped = Setup::cu(&[]).piped_input().connect();
        let keys = format!("{clear}~.\n\x1b[1;1R~.");
        piped.keyboard.send(&keys);
        piped.line.expect(keys);
    }
}

#[test]
fn a_paste_is_sent_unchanged_and_one_without_its_end_mark_ends_by_itself() {
    let mut cu = Rig::cu(&["--force=^P"]);
    let paste = "\x1b[200~~.\r~.\x03~.\x10\x1b[201~";
    cu.keyboard.send(paste);
    cu.line.expect(paste);
    cu.leave();

    let mut cu = Rig::cu(&[]);
    cu.keyboard.send("\x1b[200~\r~.");
    cu.line.expect("\x1b[200~\r~.");
    // The paste ends after a second of nothing.
    assert_eq!(cu.line.some(Duration::from_millis(2000)), b"");
    cu.leave();
}

#[test]
fn the_modes_that_the_far_end_left_on_are_turned_off() {
    for (sent, undone) in [
        (
            "\x1b[?1049h\x1b[?1000;1006h\x1b[?25l\x1b[?7l\x1b(0\x0e",
            "\x1b[?7h\x1b[?25h\x1b[?1000l\x1b[?1006l\x1b[?1049l\x1b(B\x0f",
        ),
        ("\x1b[?1049h\x1b[?25l\x1b[?1049l\x1b[?25h\x1b[7l", ""),
        ("\x1b[?2004h\x1bc", ""),
        ("\x1b[2;20r\x1b[0;1;31m", "\x1b7\x1b[r\x1b8\x1b[0m"),
        ("\x1b[38;5;0m", "\x1b[0m"),
        ("\x1b[2;20r\x1b[r\x1b[7m\x1b[m\x1b[01;34m\x1b[00m\x1b[>4;2m", ""),
    ] {
        let mut tip = Rig::tip(&[]);
        for byte in format!("{sent}\n").bytes() {
            tip.line.send([byte]);
            tip.screen.expect([byte]);
        }
        tip.leave();
        tip.screen.expect(format!("{undone}[EOT]"));
    }
    let setup = Setup::cu(&["--expect", "end"]);
    setup.line.master.send("\x1b[?1049hend");
    assert_eq!(setup.run().succeeded(), "\x1b[?1049hend");
}

fn command_line(setup: &Setup) -> String {
    let program = program().join(" ".as_ref()).into_string().unwrap();
    format!("env LOCKDIR={} {program} cu -l {}", setup.locks.path().display(), setup.line.path)
}

#[test]
fn it_logs_in_the_background_and_takes_the_terminal_in_the_foreground() {
    let (mut setup, mut shell) = (Setup::cu(&[]), Shell::sh());
    shell.console.master.send(format!("{} >log &\r", command_line(&setup)));
    shell.console.master.see("lists the escapes]");
    setup.line.master.send("news");
    shell.home.expect("log", "news");
    shell.is_as_it_was();
    shell.console.master.send("fg\r");
    wait_until("the terminal is raw", || {
        !tcgetattr(&shell.console.slave).unwrap().local_modes.contains(LocalModes::ICANON)
    });
    shell.console.master.send("x\r~.");
    setup.line.master.expect("x\r");
    shell.console.master.see("[EOT]");
    shell.is_as_it_was();
}

#[test]
fn without_job_control_it_says_that_it_cannot_stop() {
    for key in ["~\x1a", "~\x19"] {
        let mut cu = Rig::cu(&[]);
        cu.keyboard.send(key);
        cu.screen.see("cannot be stopped");
        cu.nothing_was_sent();
    }
    // This shell is a job itself, and does not stop with us.
    let (setup, mut shell) = (Setup::cu(&[]), Shell::sh());
    shell.console.master.send(format!("trap '' TSTP; sh -c 'trap - TSTP; {}; :'\r", command_line(&setup)));
    shell.console.master.see("lists the escapes]");
    shell.console.master.send("~\x1a");
    shell.console.master.see("cannot be stopped");
    shell.console.master.send("~.");
    shell.console.master.see("[EOT]");
}

#[test]
fn only_cu_says_connected_and_only_to_a_terminal() {
    let mut tip = Setup::tip(&["--set", "verbose"]).start();
    tip.wait();
    assert!(find(&tip.screen.rest(), "onnected.").is_none());
    assert_eq!(Setup::cu(&["--linger=0"]).run().errors, "[connected]\n[EOT]\n");
}
