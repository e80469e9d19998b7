//! Sending one file by Kermit, as `loadb` takes it: long packets, a check of one byte, and no prefix but the
//! one for control characters.
//!
//! The packets are S (send-init), F (file name), D (data), Z (end of file) and B (end of transfer). Y
//! acknowledges one.

use crate::error::Result;
use crate::link::Link;
use crate::sys::time::Millis;
use crate::transfer::local::Source;
use crate::transfer::meter::Meter;
use crate::transfer::timing;
use crate::{fail, text};

const MARK: u8 = 0x01;
const END: u8 = b'\r';
const PREFIX: u8 = b'#';
/// The data of the S packet: packets of 94 bytes for us, a timeout of 10 s, no padding, `END`, `PREFIX`, no
/// eighth-bit prefix, check type 1, no repeat prefix, long packets, one window, and long ones of 94 × 95 bytes.
const PARAMETERS: &[u8] = b"~* @-#N1 \"!~ ";
const MAX_SHORT_DATA: usize = 90;
const DATA_IN_A_PACKET: usize = 2000;
const MAX_TRIES: usize = 12;
/// More than noise leaves of a reply.
const MAX_STRAY_BYTES: usize = 30;

#[derive(PartialEq)]
enum Reply {
    Ack,
    Nak,
    /// The receiver is gone.
    Text,
    Nothing,
}

/// Kermit's `tochar`, which makes a small number printable.
fn to_char(value: usize) -> u8 {
    (value + 32) as u8
}

fn check(bytes: &[u8]) -> u8 {
    let sum: usize = bytes.iter().map(|&byte| usize::from(byte)).sum();
    to_char((sum + (sum >> 6 & 3)) & 63)
}

/// A whole packet, but for its `END`.
fn frame(number: usize, kind: u8, data: &[u8]) -> Vec<u8> {
    let mut packet = vec![MARK, to_char(data.len() + 3), to_char(number % 64), kind];
    if data.len() > MAX_SHORT_DATA {
        packet[1] = to_char(0);
        packet.extend_from_slice(&[to_char((data.len() + 1) / 95), to_char((data.len() + 1) % 95)]);
        packet.push(check(&packet[1..]));
    }
    packet.extend_from_slice(data);
    packet.push(check(&packet[1..]));
    packet
}

/// Appends what fits in a packet, and returns how many of `bytes` that is.
fn encode(bytes: &[u8], data: &mut Vec<u8>) -> usize {
    for (count, &byte) in bytes.iter().enumerate() {
        match byte & 0x7f {
            _ if data.len() >= DATA_IN_A_PACKET => return count,
            ..0x20 | 0x7f => data.extend_from_slice(&[PREFIX, byte ^ 0x40]),
            PREFIX => data.extend_from_slice(&[PREFIX, byte]),
            _ => data.push(byte),
        }
    }
    bytes.len()
}

/// Reads the answer to packet `number`. Late answers to earlier packets are skipped.
fn read_reply(link: &mut dyn Link, number: usize, deadline: Millis) -> Result<Reply> {
    let mut received = Vec::new();
    while let Some(byte) = link.read(deadline)? {
        if byte == MARK {
            received.clear();
        }
        received.push(byte);
        match received[..] {
            [MARK, length, sequence, kind, .., last]
                if length == to_char(received.len() - 2)
                    && last == check(&received[1..received.len() - 1]) =>
            {
                match kind {
                    b'Y' if sequence == to_char(number % 64) => return Ok(Reply::Ack),
                    b'Y' => received.clear(),
                    _ => return Ok(Reply::Nak),
                }
            }
            _ if received.len() > MAX_STRAY_BYTES => return Ok(Reply::Text),
            _ => {}
        }
    }
    Ok(Reply::Nothing)
}

fn deliver(link: &mut dyn Link, number: usize, kind: u8, data: &[u8]) -> Result {
    let packet = frame(number, kind, data);
    for _ in 0..MAX_TRIES {
        link.write(&packet)?;
        let sending_time = link.settings().sending_time(packet.len());
        let sent_at = link.after(sending_time);
        let ends_at = sent_at.max(link.after(timing::KERMIT_ABORT_TIME));
        let mut reply = read_reply(link, number, ends_at)?;
        if reply == Reply::Nothing {
            link.write(&[END])?;
            reply = read_reply(link, number, ends_at + timing::KERMIT_REPLY_TIMEOUT + sending_time)?;
        }
        match reply {
            Reply::Ack => return Ok(()),
            Reply::Text if kind == b'B' => return Ok(()),
            Reply::Text => fail!(Failed, "loadb has ended before the file did; is the line noisy?"),
            Reply::Nak => link.discard_until(sent_at)?,
            Reply::Nothing => {}
        }
    }
    fail!(Failed, "loadb has not taken a packet after {} tries; is the line noisy?", MAX_TRIES)
}

pub fn send(link: &mut dyn Link, source: &Source, meter: &mut Meter) -> Result {
    deliver(link, 0, b'S', PARAMETERS)?;
    // U-Boot has no use for a name.
    deliver(link, 1, b'F', &text!("image"))?;
    let (mut number, mut unsent) = (2, Vec::new());
    loop {
        // A file that grows must not run over more memory than was asked for.
        source.fill_buffer(
            &mut unsent,
            (source.status.size - meter.bytes).min(DATA_IN_A_PACKET as u64) as usize,
        )?;
        let mut data = Vec::new();
        let count = encode(&unsent, &mut data);
        if count == 0 {
            deliver(link, number, b'Z', b"")?;
            return deliver(link, number + 1, b'B', b"");
        }
        deliver(link, number, b'D', &data)?;
        meter.count(&unsent[..count], b'\n');
        meter.show();
        unsent.drain(..count);
        number += 1;
    }
}
