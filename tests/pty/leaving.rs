//! Every way out restores the terminal and frees the lock.

use crate::relay::paste;
use crate::rig::*;
use rustix::process::Signal;
use rustix::termios::{ControlModes, LocalModes};
use std::io::Read;
use std::os::unix::process::ExitStatusExt;
use std::time::Duration;

#[test]
fn a_lost_line_gives_one_message_and_status_4() {
    let mut cu = Rig::cu(&[]);
    cu.line.send("last words");
    cu.screen.expect("last words");
    cu.line.close();
    cu.exits(4);
    let message = format!("\r\ncu: {}: line lost; the device is gone\r\n", cu.line_path);
    assert_eq!(String::from_utf8(cu.screen.rest()).unwrap(), message);
}

#[test]
fn it_cleans_up_and_dies_of_each_fatal_signal() {
    // A panic aborts, or in the smallest builds runs an illegal instruction or a trap.
    let panics = [Signal::ABORT, Signal::ILL, Signal::TRAP];
    let others =
        [Signal::TERM, Signal::HUP, Signal::INT, Signal::QUIT, Signal::USR1, Signal::ALARM, Signal::XCPU];
    for signal in others.into_iter().chain(panics) {
        let mut cu = Rig::cu(&[]);
        assert!(!cu.terminal_is_as_it_was());
        cu.signal(signal);
        assert_eq!(cu.wait().signal(), Some(signal.as_raw()));
        cu.left_no_trace();
        let again = Setup::new(&["cu", "-l", &cu.line_path, "--linger=0"]).run();
        assert_eq!(again.errors, "[connected]\n[EOT]\n");
    }
}

#[test]
fn closing_the_terminal_ends_it_even_if_hup_is_ignored() {
    for wrapper in [&[][..], &["sh", "-c", "trap '' HUP; exec \"$@\"", "sh"]] {
        let mut cu = Setup::cu(&[]).under(wrapper).connect();
        cu.keyboard.close();
        cu.screen.close();
        assert!(!cu.wait().success());
        assert_eq!(cu.locks.names(), [""; 0]);
    }
}

#[test]
fn a_closed_output_ends_it_quietly() {
    let (mut reader, writer) = pipe();
    let mut cu = Setup::cu(&[]).output_to(writer).connect();
    cu.line.send("x");
    reader.read_exact(&mut [0]).unwrap();
    drop(reader);
    cu.exits(0);
    assert_eq!(cu.screen.rest(), b"");
}

#[test]
fn a_full_output_is_reported() {
    let full = std::fs::OpenOptions::new().write(true).open("/dev/full").unwrap();
    let mut cu = Setup::cu(&[]).output_to(full).connect();
    cu.line.send("x");
    cu.exits(1);
    cu.screen.see("standard output: No space left");
}

#[test]
fn the_escape_works_when_the_far_end_has_stopped_reading() {
    let mut cu = Rig::cu(&[]);
    rustix::termios::tcflow(&cu.line_slave, rustix::termios::Action::OOff).unwrap();
    cu.keyboard.send("some text\r~.");
    cu.exits(0);
    cu.screen.see("10 bytes were dropped");
}

#[test]
fn the_escape_and_signals_work_when_the_screen_is_stalled() {
    for by_signal in [false, true] {
        let mut cu = Rig::cu(&[]);
        cu.line.offer(&paste(8 << 20), Duration::from_millis(200));
        if by_signal {
            cu.signal(Signal::TERM)
        } else {
            cu.keyboard.send("~.")
        }
        wait_until("cu exits", || cu.child.try_wait().unwrap().is_some());
        cu.left_no_trace();
    }
}

#[test]
fn the_line_is_left_raw_and_at_its_speed() {
    let setup = Setup::cu(&["-s", "57600"]);
    setup.line.change(|modes| modes.local_modes |= LocalModes::ECHO);
    let mut cu = setup.connect();
    cu.leave();
    let modes = cu.line_modes();
    assert_eq!((modes.output_speed(), modes.local_modes), (57600, LocalModes::empty()));
    assert!(modes.control_modes.contains(ControlModes::HUPCL));
    assert!(!Rig::cu(&["--no-hangup"]).line_modes().control_modes.contains(ControlModes::HUPCL));
}

#[test]
fn a_break_does_not_wait_for_a_stalled_line() {
    let mut cu = Rig::cu(&["--timeout=0"]);
    rustix::termios::tcflow(&cu.line_slave, rustix::termios::Action::OOff).unwrap();
    cu.keyboard.send("hello\r~#~.");
    cu.exits(0);
}
