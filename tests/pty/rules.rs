//! The rules that a session keeps, whatever its clients do.

use crate::rig::*;
use rustix::process::Signal;
use std::os::unix::process::ExitStatusExt;

#[track_caller]
fn ends_by_sigterm(cu: &mut Rig) {
    cu.signal(Signal::TERM);
    assert_eq!(cu.wait().signal(), Some(Signal::TERM.as_raw()));
    cu.left_no_trace();
}

#[test]
fn a_signal_ends_a_put_that_is_tidying_up() {
    let (shell, mut cu) = (Shell::sh(), Rig::cu(&[]));
    cu.home.write("file", Random(1).bytes(2_000_000));
    let wire = Wire::new(&cu.line, &shell.console.master, Some(460_800), Box::new(|_| {}), Box::new(|_| {}));
    cu.keyboard.send("~pfile\r");
    wait_until("the data goes", || wire.sent() > 20_000);
    // With the wire cut, the tidying takes until it is given up.
    drop(wire);
    cu.keyboard.send("\x03");
    cu.line.until(")");
    wait_until("it asks the agent to stop", || cu.line.until("\n").starts_with(b"#N"));
    ends_by_sigterm(&mut cu);
}

#[test]
fn a_signal_ends_the_flush_before_a_break_or_a_new_speed() {
    for escape in ["~#", "~S9600\r"] {
        // The pauses keep the queue from emptying, and the escape has begun by the time the second byte goes.
        let mut cu = Rig::cu(&["--chardelay=200"]);
        cu.keyboard.send(format!("0123456789\r{escape}"));
        cu.line.expect("01");
        ends_by_sigterm(&mut cu);
    }
}

#[test]
fn a_change_that_cannot_be_put_into_effect_leaves_no_trace() {
    let mut cu = Rig::cu(&["--duration=5"]);
    assert!(cu.set("duration=1 baudrate=9600 script record=no/where").contains("No such file"));
    assert_eq!(cu.set("duration? baudrate? script?"), "duration=5\r\nbaudrate=115200\r\n!script\r\n");
    assert_eq!(cu.line_modes().output_speed(), 115200);
    // This command outlasts the refused duration, and not the one that holds.
    cu.keyboard.send("~$sleep 1.5; echo late\r");
    cu.line.expect("late\n");
    cu.exits(1);
}

#[test]
fn a_misspelt_word_is_only_skipped() {
    let mut cu = Rig::cu(&[]);
    assert!(cu.set("baudrate=9600 nonesuch").contains("nonesuch: no such variable"));
    assert_eq!(cu.line_modes().output_speed(), 9600);
}
