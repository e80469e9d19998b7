//! `--exec` and `--share`.

use crate::escapes::under_job_control;
use crate::reconnect::{plug_in, unplug};
use crate::rig::*;
use rustix::process::Signal;
use rustix::termios::{ControlModes, tcgetattr};

fn ourselves() -> String {
    program().join(" ".as_ref()).into_string().unwrap()
}

#[test]
fn exec_frees_the_line_for_a_command_and_takes_it_back() {
    let flasher = format!("{} cu -l \"$LINE\" -s 300 --send flashing --expect done", ourselves());
    let mut cu =
        Setup::cu(&["-s", "9600", "--record=log", "--expect", "old", "--exec", &flasher, "--expect", "boot"])
            .start();
    cu.line.send("old");
    cu.line.expect("flashing");
    cu.line.send("done");
    cu.screen.see("[EOT]");
    cu.screen.see("[connected]");
    assert_eq!((cu.line_modes().output_speed(), cu.locks.names().len()), (9600, 1));
    cu.line.send("boot");
    cu.exits(0);
    assert_eq!(cu.home.read("log"), b"oldboot");
}

#[test]
fn exec_keeps_dtr_up_and_waits_for_a_device_that_has_gone() {
    let setup = Setup::new(&["cu", "-l", "./$(touch ran)"]);
    let board = Pty::raw();
    std::os::unix::fs::symlink("board", setup.home.join("$(touch ran)")).unwrap();
    std::os::unix::fs::symlink(&board.path, setup.home.join("board")).unwrap();
    let mut cu = setup.connect();
    cu.keyboard.send("~%exec test -c \"$LINE\" && echo flash$((6 * 7)) && read -r line; exit 3\r");
    cu.screen.see("flash42");
    assert!(!tcgetattr(&board.slave).unwrap().control_modes.contains(ControlModes::HUPCL));
    unplug(&cu.home, board);
    cu.keyboard.send("\r");
    cu.screen.see("\n");
    let board = plug_in(&cu.home);
    cu.screen.see("exit status 3");
    board.master.send("boot");
    cu.screen.see("boot");
    assert!(
        tcgetattr(&board.slave).unwrap().control_modes.contains(ControlModes::HUPCL)
            && !cu.home.join("ran").exists()
    );
}

#[test]
fn exec_passes_a_failure_on_and_is_refused_where_programs_are() {
    let mut setup = Setup::cu(&["--exec", "exit 7", "--send", "late"]);
    assert_eq!((setup.run().status, setup.line.master.rest()), (Some(7), Vec::new()));
    for (options, status) in [(&["-E", "~"][..], 7), (&[], 1), (&["-E", "~", "-r"], 1)] {
        let mut cu = Setup::cu(options).piped_input().connect();
        cu.keyboard.send("~%exec touch ran; exit 7\n~.");
        cu.exits(status);
        assert_eq!(cu.home.join("ran").exists(), status == 7);
    }
    Setup::cu(&["-r", "--exec", "true"]).run().failed("restricted");
}

fn borrower(holder: &Rig, words: &[&str]) -> Setup {
    Setup::new(&["cu", "-l", &holder.line_path])
        .args(words)
        .env("LOCKDIR", holder.locks.path().to_str().unwrap())
}

#[test]
fn a_script_takes_a_turn_and_the_holder_sees_what_it_sees() {
    let (shell, mut holder) = (Shell::sh(), Rig::cu(&["--share", "--record=log", "-s", "9600"]));
    let _wire = holder.attach(&shell);
    let script = borrower(&holder, &["--put", "app", "--run", "tr a-z A-Z <app"]).file("app", "secret\n");
    assert_eq!(script.run().succeeded(), "SECRET\n");
    holder.screen.see("has the line");
    let seen = holder.screen.see("[the line is yours again]");
    assert!(seen.contains("SECRET\r\n") && !seen.contains("secret") && !seen.contains("eval"), "{seen}");
    assert!(find(&holder.home.read("log"), "SECRET").is_some());
    holder.keyboard.send("echo $((6 * 7))\r");
    holder.screen.see("42\r\n");
    borrower(&holder, &[]).run().refused(3, &["in use"]);
    let plain = Rig::cu(&[]);
    borrower(&plain, &["--send", "x"]).run().refused(3, &["in use"]);
}

#[test]
fn a_question_that_the_holder_has_shown_gets_nothing() {
    let mut holder = Rig::cu(&["--share"]);
    holder.line.send("Erase all data? [Y/n]: ");
    holder.screen.see("[Y/n]: ");
    borrower(&holder, &["--run", "true", "--timeout=2"]).run().failed("it asks \"Erase all data? [Y/n]:\"");
    assert_eq!(holder.line.rest(), b"");
}

#[test]
fn turns_are_exclusive_and_in_order_and_the_holders_keys_wait() {
    let mut holder = Rig::cu(&["--share", "-s", "9600"]);
    let mut first = borrower(&holder, &["-s", "300", "--send", "1", "--expect", "never"]).start();
    holder.line.expect("1");
    holder.screen.see(format!("[pid {} (", first.child.id()));
    assert_eq!(holder.line_modes().output_speed(), 300);
    let later = ["2", "3"].map(|name| {
        let waiting = borrower(&holder, &["--send", name, "--expect", "go"]).start();
        let is_waiting = || {
            std::fs::read_to_string(format!("/proc/{}/wchan", waiting.child.id())).unwrap().contains("poll")
        };
        wait_until("it waits for its turn", is_waiting);
        waiting
    });
    borrower(&holder, &["--send", "impatient", "--timeout=1"]).run().refused(3, &["gave no turn within 1 s"]);
    holder.keyboard.send("key");
    holder.line.send("news");
    first.screen.see("news");
    holder.screen.see("news");
    first.signal(Signal::KILL);
    holder.line.expect("key");
    for (mut borrower, name) in later.into_iter().zip(["2", "3"]) {
        holder.line.expect(name);
        assert_eq!(holder.line_modes().output_speed(), 9600);
        holder.line.send("go");
        assert!(borrower.wait().success());
    }
    holder.nothing_was_sent();
}

#[test]
fn the_holder_can_leave_during_a_turn_and_a_stopped_one_gives_status_3() {
    let mut holder = Rig::cu(&["--share"]);
    holder.signal(Signal::STOP);
    borrower(&holder, &["--send", "x", "--timeout=1"]).run().refused(3, &["gave no turn"]);
    holder.signal(Signal::CONT);
    let mut script = borrower(&holder, &["--send", "y", "--expect", "end"]).start();
    holder.line.expect("y");
    holder.keyboard.send("~.");
    holder.exits(0);
    holder.line.send("end");
    assert!(script.wait().success());
}

#[test]
fn a_borrower_can_flash_and_can_borrow_a_socket() {
    let mut holder = Rig::cu(&["--share"]);
    let flasher = format!("{} cu -l \"$LINE\" --send flashing --linger=0", ourselves());
    borrower(&holder, &["--exec", &flasher]).run().succeeded();
    holder.line.expect("flashing");
    holder.screen.see("yours again");
    holder.nothing_was_sent();

    let server = Server::new();
    let holder = Setup::new(&["cu", "--share", "-l", &server.line("telnet:")]).connect();
    let mut far = server.accept();
    Setup::new(&["cu", "-l", &server.line("telnet:"), "--send", r"\xff!", "--linger=0"]).run().succeeded();
    far.until(b"\xff\xff!");
    holder.keyboard.send("key");
    far.until("key");
}

#[test]
fn a_telnet_borrower_takes_over_the_text_mode_and_the_holder_restores_the_signals() {
    let server = Server::new();
    let mut holder = Setup::new(&["cu", "--share", "-l", &server.line("rfc2217:")]).connect();
    let mut far = server.accept();
    // DO COM-PORT, and WONT BINARY.
    far.send(b"\xff\xfd\x2c\xff\xfc\x00ready");
    holder.screen.see("ready");
    let mut script =
        Setup::new(&["cu", "-l", &server.line("rfc2217:"), "--no-dtr", "--expect", "a\\rb"]).start();
    let set_control = |value: u8| [0xff, 0xfa, 0x2c, 5, value];
    far.until(set_control(9));
    far.send("a\r\0b");
    assert!(script.wait().success());
    far.until(set_control(8));
}

#[test]
fn a_holders_piped_input_outlasts_a_turn_that_is_longer_than_its_timeout() {
    let mut holder = Setup::cu(&["--share", "--timeout=1"]).piped_input().connect();
    let mut script = borrower(&holder, &["--expect", "never", "--timeout=2"]).start();
    holder.screen.see("has the line");
    holder.keyboard.send("key");
    assert_eq!(script.wait().code(), Some(1));
    holder.line.expect("key");
}

#[test]
fn a_holder_that_is_stopped_during_a_turn_keeps_its_lock() {
    let mut setup = Setup::cu(&[]);
    let mut shell = under_job_control(&setup, "--share");
    let mut script = Setup::new(&["cu", "-l", &setup.line.path, "--send", "x", "--expect", "end"]).start();
    setup.line.master.expect("x");
    let terminal = &mut shell.console.master;
    terminal.send("~\x19");
    terminal.see(PROMPT);
    setup.line.master.send("end");
    assert!(script.wait().success());
    terminal.send("fg\r");
    terminal.see("yours again");
    assert_eq!(setup.locks.names().len(), 1);
    terminal.send("~.");
    terminal.see("[EOT]");
}
