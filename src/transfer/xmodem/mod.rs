//! Sending by XMODEM and YMODEM.

mod start;

use crate::error::{Kind, Result};
use crate::session::Link;
use crate::settings::Var;
use crate::sys::time::{self, Millis};
use crate::transfer::local::Source;
use crate::transfer::sum::crc16;
use crate::transfer::{Protocol, meter::Meter};
use crate::{append, fail, path, text};
use start::Repeats;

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
/// The same for a `C` that answers a block. A USB adapter may hold bytes back for 16 ms.
const SHORT_QUIET: Millis = 30;
/// How long a receiver gets to answer a block. An STM32 erases its flash first.
const ANSWER_TIME: Millis = 12_000;
/// How long a cancellation waits for the block at hand to arrive, beyond its time on the wire.
const CANCEL_TIME: Millis = 500;
/// The backspaces are for a shell, if the receiver has already gone.
const CANCELLATION: &[u8] = b"\x18\x18\x18\x18\x18\x18\x18\x18\x08\x08\x08\x08\x08\x08\x08\x08";

#[derive(PartialEq)]
enum Answer {
    Ack,
    Nak,
    /// A `C`, with which U-Boot asks for any block again.
    Again,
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
    /// The receiver has asked for a start, and has not acknowledged a block since.
    is_starting: bool,
    /// When the block that awaits its answer will have left the wire.
    arrives_at: Option<Millis>,
}

pub fn send(link: &mut dyn Link, protocol: Protocol, paths: &[Vec<u8>]) -> Result<Meter> {
    if !link.settings().is_8_bit() {
        fail!(Failed, "XMODEM and YMODEM need an 8-bit line, and this is a 7-bit one");
    }
    let mut total = 0;
    for path in paths {
        total += Source::open(path)?.status.size;
    }
    let mut sender = Sender {
        meter: Meter::start(total, link.settings()),
        link,
        uses_crc: true,
        previous: 0,
        last: 0,
        is_starting: true,
        arrives_at: None,
    };
    sender.await_start(true)?;
    sender.meter = Meter::start(total, sender.link.settings());
    if let Err(error) = sender.send_all(protocol, paths) {
        if error.kind != Kind::Lost {
            let _ = sender.cancel();
        }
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

    /// In the middle of a block the receiver would take the cancellation for data, so the block is finished first.
    fn cancel(&mut self) -> Result {
        let arrives_at = self.arrives_at.unwrap_or(0).min(time::after(3000));
        let deadline = arrives_at + CANCEL_TIME;
        // A second ^C only ends the wait.
        while let Ok(Some(byte)) = self.link.read(deadline)
            && ![ACK, NAK, WANTS_CRC].contains(&byte)
        {}
        self.link.retract();
        self.link.write(CANCELLATION)
    }

    fn is_quiet_for(&mut self, time: Millis) -> Result<bool> {
        Ok(self.link.peek(time::after(time + self.link.settings().wire_time(2)))?.is_none())
    }

    fn await_start(&mut self, is_first: bool) -> Result {
        let (deadline, mut repeats) = (self.link.settings().deadline(Var::Timeout), Repeats::default());
        self.is_starting = true;
        while let Some(byte) = self.read(deadline)? {
            let is_in_a_word = self.previous.is_ascii_alphanumeric() && self.previous != WANTS_CRC;
            let is_start = byte == NAK || byte == WANTS_CRC && !is_in_a_word;
            let has_repeated = repeats.note(self.previous, byte, is_start);
            if is_start && (!is_first || has_repeated || self.is_quiet_for(QUIET)?) {
                // In a batch, a NAK may only mean that the receiver is tired of waiting.
                self.uses_crc = if is_first { byte == WANTS_CRC } else { self.uses_crc };
                return Ok(());
            }
            // Looking ahead reads on, whatever the deadline.
            if time::now() >= deadline {
                break;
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
        let (mut cause, mut unanswered, mut late_time) = ("does not answer", 0, 0);
        while time::now() < limit {
            // An answer to an earlier copy must not be taken for the answer to this one.
            while self.read(0)?.is_some() {}
            self.link.write(block)?;
            self.arrives_at = Some(time::after(sending_time));
            let deadline = time::after(sending_time + ANSWER_TIME).min(limit);
            let mut answer = self.answer(block, ends_batch, deadline)?;
            // The receiver may have gone, and at a prompt a block would be run, and EOT end the login.
            while answer == Answer::Text && !ends_batch && block != [EOT] && time::now() < limit {
                answer = match self.answer(block, ends_batch, limit)? {
                    Answer::Nothing => Answer::Text,
                    clear => clear,
                };
            }
            self.arrives_at = None;
            match answer {
                Answer::Ack => {
                    self.is_starting = false;
                    return self.skip_late_acks(unanswered, sending_time + late_time);
                }
                Answer::Nak => cause = "refuses every block",
                // A receiver that wants another batch asks without end.
                Answer::Again if !ends_batch || unanswered < 2 => {
                    cause = "refuses every block";
                    // Its `C` may have crossed the block, and then it acknowledges both copies.
                    (unanswered, late_time) =
                        (unanswered + usize::from(self.is_starting), late_time.max(QUIET));
                }
                _ if ends_batch => return Ok(()),
                Answer::Text if block == [EOT] => {
                    fail!(Failed, "the receiver left without acknowledging the end of the file")
                }
                Answer::Text => cause = "has gone",
                Answer::Again | Answer::Nothing => (unanswered, late_time) = (unanswered + 1, 1000),
            }
        }
        fail!(Failed, "the receiver {}, after {} bytes", cause, self.meter.bytes)
    }

    fn answer(&mut self, block: &[u8], ends_batch: bool, mut deadline: Millis) -> Result<Answer> {
        let (mut text_length, mut is_asked_again) = (0u64, false);
        let arrives_at = self.arrives_at.unwrap_or(0);
        while let Some(byte) = self.link.peek(deadline)? {
            // A receiver may lose its last ACK as it exits, as rb does on a pseudo-terminal. The prompt
            // that comes instead stays unread, for the screen and for `--expect`.
            if ends_batch && ![ACK, NAK, CAN, WANTS_CRC].contains(&byte) {
                return Ok(Answer::Text);
            }
            self.read(deadline)?;
            match byte {
                ACK => return Ok(Answer::Ack),
                NAK => return Ok(Answer::Nak),
                // A `C` that was sent before the block had arrived is no answer to it. After a header the
                // receiver may be busy for long, so such a one does not count at all.
                WANTS_CRC if text_length <= 1 && self.is_starting => {
                    let may_have_crossed = time::now() < arrives_at;
                    if !may_have_crossed || block.get(1) != Some(&0) {
                        let grace = if may_have_crossed { arrives_at + 1000 } else { time::after(QUIET) };
                        (deadline, is_asked_again) = (deadline.min(grace), true);
                    }
                }
                WANTS_CRC if text_length <= 1 && self.is_quiet_for(SHORT_QUIET)? => return Ok(Answer::Again),
                WANTS_CRC if text_length == 0 => {}
                _ => text_length += 1,
            }
            if time::now() >= deadline {
                break;
            }
        }
        // One stray byte is a damaged answer.
        Ok(match text_length {
            2.. => Answer::Text,
            _ if is_asked_again => Answer::Again,
            _ => Answer::Nothing,
        })
    }

    /// A receiver that was only slow acknowledges each copy. Taken for the next block's, that would put us one ahead.
    fn skip_late_acks(&mut self, most: usize, patience: Millis) -> Result {
        for _ in 0..most {
            if self.link.peek(time::after(patience))? != Some(ACK) {
                break;
            }
            self.link.skip();
        }
        Ok(())
    }
}
