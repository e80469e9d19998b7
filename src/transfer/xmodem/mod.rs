//! Sending by XMODEM and YMODEM.

use crate::error::Result;
use crate::session::Link;
use crate::settings::Var;
use crate::sys::time::{self, Millis};
use crate::transfer::local::Source;
use crate::transfer::sum::crc16;
use crate::transfer::{Protocol, meter::Meter};
use crate::{append, fail, path, text};

const SOH: u8 = 0x01;
const STX: u8 = 0x02;
const EOT: u8 = 0x04;
const ACK: u8 = 0x06;
const NAK: u8 = 0x15;
const CAN: u8 = 0x18;
const WANTS_CRC: u8 = b'C';
const PADDING: u8 = 0x1a;
const SMALL: usize = 128;
const LARGE: usize = 1024;

/// A start byte is followed by this much quiet. A letter of a banner is not.
const QUIET: Millis = 150;
/// How long a receiver gets to answer a block, which it may have to write to flash first.
const ANSWER_TIME: Millis = 5000;

#[derive(PartialEq)]
enum Answer {
    Ack,
    Nak,
    Text,
    Nothing,
}

struct Sender<'a> {
    link: &'a mut dyn Link,
    uses_crc: bool,
    meter: Meter,
    /// The byte before the one last read.
    previous: u8,
    last: u8,
}

pub fn send(link: &mut dyn Link, protocol: Protocol, paths: &[Vec<u8>]) -> Result<Meter> {
    if !link.settings().is_8_bit() {
        fail!(Failed, "XMODEM and YMODEM need an 8-bit line, and this is a 7-bit one");
    }
    let mut total = 0;
    for path in paths {
        total += Source::open(path)?.status.size;
    }
    let mut sender =
        Sender { meter: Meter::start(total, link.settings()), link, uses_crc: true, previous: 0, last: 0 };
    sender.await_start(true)?;
    sender.meter = Meter::start(total, sender.link.settings());
    if let Err(error) = sender.send_all(protocol, paths) {
        sender.link.retract();
        // The backspaces are for a shell, if the receiver has already gone.
        let _ = sender.link.write(b"\x18\x18\x18\x18\x18\x18\x18\x18\x08\x08\x08\x08\x08\x08\x08\x08");
        return Err(error);
    }
    sender.meter.check = Some(if sender.uses_crc { "checked by CRC" } else { "checked by sum" });
    Ok(sender.meter)
}

impl Sender<'_> {
    fn send_all(&mut self, protocol: Protocol, paths: &[Vec<u8>]) -> Result {
        for path in paths {
            let source = Source::open(path)?;
            if protocol == Protocol::Ymodem {
                self.send_header(&source)?;
                self.await_start(false)?;
            }
            self.send_file(&source, protocol)?;
            if protocol == Protocol::Ymodem {
                self.await_start(false)?;
            }
        }
        if protocol == Protocol::Ymodem {
            self.deliver(&self.block(0, &[], 0), true)?;
        }
        Ok(())
    }

    fn read(&mut self, deadline: Millis) -> Result<Option<u8>> {
        let byte = self.link.read(deadline)?;
        if let Some(byte) = byte {
            self.previous = std::mem::replace(&mut self.last, byte);
            if (self.previous, byte) == (CAN, CAN) {
                fail!(Failed, "the receiver cancelled the transfer");
            }
        }
        Ok(byte)
    }

    fn await_start(&mut self, is_first: bool) -> Result {
        let deadline = self.link.settings().deadline(Var::Timeout);
        while let Some(byte) = self.read(deadline)? {
            let is_in_a_word = self.previous.is_ascii_alphanumeric() && self.previous != WANTS_CRC;
            if (byte == NAK || byte == WANTS_CRC && !is_in_a_word)
                && (!is_first
                    || self.link.peek(time::after(QUIET + self.link.settings().wire_time(2)))?.is_none())
            {
                // In a batch, a NAK may only mean that the receiver is tired of waiting.
                self.uses_crc = if is_first { byte == WANTS_CRC } else { self.uses_crc };
                return Ok(());
            }
        }
        let seconds = self.link.settings().number(Var::Timeout);
        fail!(
            Failed,
            "no receiver asked for a file in {} s; start rx, rb, loadx or loady there first",
            seconds
        )
    }

    fn send_header(&mut self, source: &Source) -> Result {
        let mut header = text!("{}\0{}", path::base(source.path), source.status.size);
        for &number in &[source.status.modified.0, u64::from(source.status.mode & 0o100777)] {
            append!(&mut header, " ");
            text::push_digits(&mut header, number, 8, 1);
        }
        header.push(0);
        self.deliver(&self.block(0, &header, 0), false)
    }

    fn send_file(&mut self, source: &Source, protocol: Protocol) -> Result {
        // A receiver too old for CRC is too old for large blocks.
        let size = if protocol != Protocol::Xmodem && self.uses_crc { LARGE } else { SMALL };
        let (mut number, mut unsent, start) = (1u8, Vec::new(), self.meter.bytes);
        loop {
            source.top_up(&mut unsent, size)?;
            if unsent.is_empty() {
                break;
            }
            // Small blocks at the end leave less padding.
            let length = if unsent.len() == LARGE { LARGE } else { unsent.len().min(SMALL) };
            self.deliver(&self.block(number, &unsent[..length], PADDING), false)?;
            self.meter.count(&unsent[..length], b'\n');
            self.meter.show();
            unsent.drain(..length);
            number = number.wrapping_add(1);
        }
        if source.has_changed()
            || protocol == Protocol::Ymodem && self.meter.bytes - start != source.status.size
        {
            fail!(Failed, "{}: it changed while it was being sent", source.path);
        }
        self.deliver(&[EOT], false)
    }

    fn block(&self, number: u8, data: &[u8], padding: u8) -> Vec<u8> {
        let (kind, size) = if data.len() > SMALL { (STX, LARGE) } else { (SOH, SMALL) };
        let mut block = text!("{}{}", [kind, number, !number], data);
        block.resize(3 + size, padding);
        let sum = [block[3..].iter().fold(0u8, |sum, &byte| sum.wrapping_add(byte))];
        let crc = crc16(&block[3..]).to_be_bytes();
        block.extend_from_slice(if self.uses_crc { &crc } else { &sum });
        block
    }

    /// Sends a block until it is acknowledged. One that `ends_batch` comes after the last file was.
    fn deliver(&mut self, block: &[u8], ends_batch: bool) -> Result {
        let sending_time = self.link.settings().sending_time(block.len());
        let limit = self.link.settings().deadline(Var::Timeout).saturating_add(sending_time);
        let (mut cause, mut unanswered) = ("does not answer", 0);
        while time::now() < limit {
            // An answer to an earlier copy must not be taken for the answer to this one.
            while self.read(0)?.is_some() {}
            self.link.write(block)?;
            let mut answer = self.answer(sending_time, time::after(sending_time + ANSWER_TIME).min(limit))?;
            // The receiver may have gone, and at a prompt a block would be run, and EOT end the login.
            while answer == Answer::Text && !ends_batch && block != [EOT] && time::now() < limit {
                answer = match self.answer(sending_time, limit)? {
                    Answer::Nothing => Answer::Text,
                    clear => clear,
                };
            }
            match answer {
                Answer::Ack => return self.skip_late_acks(unanswered, sending_time),
                Answer::Nak => cause = "refuses every block",
                _ if ends_batch => return Ok(()),
                Answer::Text if block == [EOT] => {
                    fail!(Failed, "the receiver left without acknowledging the end of the file")
                }
                Answer::Text => cause = "has gone",
                Answer::Nothing => unanswered += 1,
            }
        }
        fail!(Failed, "the receiver {}, after {} bytes", cause, self.meter.bytes)
    }

    fn answer(&mut self, sending_time: Millis, mut deadline: Millis) -> Result<Answer> {
        let mut text_length = 0;
        while let Some(byte) = self.read(deadline)? {
            match byte {
                ACK => return Ok(Answer::Ack),
                NAK => return Ok(Answer::Nak),
                // A start byte may have crossed the block on the wire.
                WANTS_CRC if text_length == 0 => deadline = deadline.min(time::after(sending_time + 1000)),
                _ => text_length += 1u64,
            }
        }
        // One stray byte is a damaged answer.
        Ok(if text_length > 1 { Answer::Text } else { Answer::Nothing })
    }

    /// A receiver that was only slow acknowledges each copy. Taken for the next block's, that would put us one ahead.
    fn skip_late_acks(&mut self, most: usize, sending_time: Millis) -> Result {
        for _ in 0..most {
            if self.link.peek(time::after(sending_time + 1000))? != Some(ACK) {
                break;
            }
            self.link.skip();
        }
        Ok(())
    }
}
