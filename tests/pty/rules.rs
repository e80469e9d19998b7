//! The rules that a session keeps, whatever its clients do.

use crate::rig::*;
use rustix::fs::{CWD, FileType, Mode, OFlags};
use rustix::process::Signal;
use std::os::unix::process::ExitStatusExt;
use std::time::Duration;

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

/// Makes a FIFO in the run's folder, and returns its reading end.
fn fifo(setup: &Setup, name: &str) -> End {
    let path = setup.home.join(name);
    rustix::fs::mknodat(CWD, &path, FileType::Fifo, Mode::RWXU, 0).unwrap();
    End::new(rustix::fs::open(&path, OFlags::RDWR | OFlags::CLOEXEC, Mode::empty()).unwrap())
}

/// Sends until the line is held back, and returns how much went. The screen is read meanwhile.
fn send_until_held_back(cu: &mut Rig, bytes: &[u8]) -> usize {
    let mut sent = 0;
    while let count @ 1.. =
        cu.line.offer(&bytes[sent..bytes.len().min(sent + 2000)], Duration::from_millis(500))
    {
        sent += count;
        cu.screen.absorb();
    }
    sent
}

#[test]
fn a_slow_record_holds_the_line_back_and_gets_every_byte() {
    let (setup, bytes) = (Setup::cu(&["--record=fifo", "--no-beautify"]), b"0123456789".repeat(20_000));
    let (mut record, mut cu) = (fifo(&setup, "fifo"), setup.connect());
    let mut sent = send_until_held_back(&mut cu, &bytes);
    assert!(sent < bytes.len(), "the line was not held back");
    let mut recorded = Vec::new();
    wait_until("all is recorded", || {
        sent += cu.line.offer(&bytes[sent..], Duration::ZERO);
        cu.screen.absorb();
        recorded.extend(record.rest());
        recorded.len() >= bytes.len()
    });
    assert!(recorded == bytes);
    cu.leave();
}

#[test]
fn a_stalled_record_lets_the_user_leave_and_counts_what_it_drops() {
    let setup = Setup::cu(&["--record=fifo"]);
    let (mut record, mut cu) = (fifo(&setup, "fifo"), setup.connect());
    // A cu that merely has not run yet holds the line back too.
    wait_until("the FIFO is full", || {
        send_until_held_back(&mut cu, &[b'x'; 200_000]);
        !record.has_room()
    });
    cu.leave();
    let shown = cu.screen.see("fifo is stalled: ").matches('x').count();
    let dropped: usize = cu.screen.see(" bytes were dropped, not recorded").parse().unwrap();
    assert_eq!(record.rest().len() + dropped, shown);
}

#[test]
fn a_received_text_waits_for_a_slow_fifo() {
    let (setup, text) = (Setup::tip(&["--eofread=^D"]), "0123456789\n".repeat(20_000));
    let (mut saved, mut tip) = (fifo(&setup, "fifo"), setup.connect());
    tip.keyboard.send("~<fifo\rcat\r");
    tip.line.expect("cat\r");
    let bytes = format!("cat\r\n{text}\x04").into_bytes();
    let (mut sent, mut got) = (send_until_held_back(&mut tip, &bytes), Vec::new());
    wait_until("all is saved", || {
        sent += tip.line.offer(&bytes[sent..], Duration::ZERO);
        got.extend(saved.rest());
        got.len() >= text.len()
    });
    assert!(got == text.as_bytes());
    tip.leave();
}
