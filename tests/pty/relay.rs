//! Every byte, once and in order.

use crate::rig::*;
use std::thread;
use std::time::Duration;

pub fn all_values() -> Vec<u8> {
    (0..=255).collect()
}

/// Random bytes with no escape in them, though with tildes.
pub fn paste(length: usize) -> Vec<u8> {
    let mut bytes = Random(2).bytes(length);
    for at in 0..length {
        if bytes[at] == b'~' && (at == 0 || matches!(bytes[at - 1], b'\r' | b'\n')) {
            bytes[at] = b'-';
        }
    }
    bytes
}

#[test]
fn all_values_pass_each_way() {
    for mut rig in [Rig::cu(&[]), Rig::tip(&[])] {
        rig.keyboard.send(all_values());
        rig.line.expect(all_values());
        rig.line.send(all_values());
        rig.screen.expect(all_values());
        rig.leave();
    }
}

#[test]
fn odd_keys_pass_unchanged_and_at_once() {
    let mut cu = Rig::cu(&[]);
    for key in [&b"\r"[..], b"\x7f", b"\0", b"\x1b", b"\x1b[1;5A", b"\xc3", b"\x03", b"\x13", b"\xff"] {
        cu.keyboard.send(key);
        cu.line.expect(key);
        cu.line.send(key);
        cu.screen.expect(key);
    }
}

#[test]
fn a_large_paste_survives_a_slow_reader() {
    use std::io::Read;
    let (cu, data) = (Rig::cu(&[]), paste(1 << 20));
    thread::scope(|scope| {
        scope.spawn(|| cu.keyboard.send(&data));
        let mut line = cu.line.file();
        let mut got = Vec::new();
        wait_until("the whole paste arrives", || {
            let mut sip = [0; 64];
            while let Ok(count) = line.read(&mut sip) {
                got.extend_from_slice(&sip[..count]);
            }
            got.len() >= data.len()
        });
        assert!(got == data);
    });
}

#[test]
fn a_large_paste_survives_a_far_end_that_echoes() {
    let (mut cu, data) = (Rig::cu(&[]), paste(1 << 20));
    thread::scope(|scope| {
        scope.spawn(|| cu.keyboard.send(&data));
        scope.spawn(|| {
            let mut echoed = 0;
            while echoed < data.len() {
                let bytes = cu.line.some(PATIENCE);
                assert!(!bytes.is_empty());
                cu.line.send(&bytes);
                echoed += bytes.len();
            }
        });
        cu.screen.expect(&data);
    });
}

#[test]
fn a_stalled_screen_holds_the_line_back_and_keys_still_work() {
    let (mut cu, data) = (Rig::cu(&[]), paste(8 << 20));
    let taken = cu.line.offer(&data, Duration::from_millis(300));
    assert!(taken < 2 << 20, "{taken} bytes were buffered");
    cu.nothing_was_sent();
    cu.screen.expect(&data[..taken]);
}

#[test]
fn what_the_board_printed_before_is_shown() {
    let setup = Setup::cu(&[]);
    setup.line.master.send("U-Boot 2024\r\n");
    setup.connect().screen.expect("U-Boot 2024\r\n");
}

#[test]
fn a_stalled_line_drops_keys_only_after_saying_so_and_counts_them() {
    let (mut cu, data) = (Rig::cu(&[]), vec![b'x'; 1 << 20]);
    thread::scope(|scope| {
        scope.spawn(|| cu.keyboard.send(&data));
        cu.screen.see("the line is stalled");
    });
    cu.leave();
    let report = cu.screen.see(" bytes were dropped");
    let dropped: usize = report.rsplit(' ').next().unwrap().parse().unwrap();
    assert_eq!(cu.line.rest().len() + dropped, data.len() + 1);
}
