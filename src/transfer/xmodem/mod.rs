//! Sending by XMODEM and YMODEM.
//!
//! The receiver asks for a start with `C` (CRC) or NAK (checksum), and answers each block with ACK or NAK. It
//! may not be running yet, or may have exited to a prompt, which would run a block as commands. So a few `C`s
//! in a text must not pass for a request, and no block is repeated after text.
//!
//! | File | Job |
//! |---|---|
//! | This one | Splits files into blocks |
//! | `block` | Frames a block |
//! | `receiver` | Reads the receiver's bytes, and notices its CAN CAN |
//! | `start` | Waits for a request to start |
//! | `delivery` | Repeats a block until it is acknowledged, and cancels |
//! | `answer` | Classifies the answer to one copy of a block |

mod answer;
mod block;
mod delivery;
mod receiver;
mod start;

use crate::error::{Kind, Result};
use crate::fail;
use crate::link::Link;
use crate::transfer::local::Source;
use crate::transfer::{job::Protocol, meter::Meter};
use block::{Block, Check, LARGE, SMALL};
use delivery::Delivery;
use receiver::Receiver;

struct Sender<'a> {
    delivery: Delivery<'a>,
    protocol: Protocol,
    check: Check,
    meter: Meter,
}

pub fn send(link: &mut dyn Link, protocol: Protocol, paths: &[Vec<u8>]) -> Result<Meter> {
    if !link.settings().is_8_bit() {
        fail!(Failed, "XMODEM and YMODEM need an 8-bit line, and this is a 7-bit one");
    }
    let mut total = 0;
    for path in paths {
        total += Source::open(path)?.status.size;
    }
    let mut receiver = Receiver::new(link);
    let check = start::await_first_request(&mut receiver)?;
    let mut meter = Meter::start(total, receiver.link.settings());
    (meter.files, meter.total_files) = ((paths.len() > 1).then_some(0), paths.len() as u64);
    meter.check = Some(if check == Check::Crc { "checked by CRC" } else { "checked by sum" });
    let mut sender = Sender { delivery: Delivery::new(receiver), protocol, check, meter };
    if let Err(error) = sender.send_all(paths) {
        if error.kind != Kind::Lost {
            let _ = sender.delivery.cancel(&error);
        }
        return Err(error);
    }
    Ok(sender.meter)
}

impl Sender<'_> {
    fn send_all(&mut self, paths: &[Vec<u8>]) -> Result {
        let is_batch = self.protocol == Protocol::Ymodem;
        for path in paths {
            let source = Source::open(path)?;
            self.meter.set_name(path);
            if is_batch {
                self.deliver(Block::header(&source, self.check))?;
                self.delivery.await_request()?;
            }
            self.send_contents(&source)?;
            self.meter.files = self.meter.files.map(|done| done + 1);
            if is_batch {
                self.delivery.await_request()?;
            }
        }
        if paths.len() > 1 {
            self.meter.set_name(b"");
        }
        if is_batch {
            self.deliver(Block::end_of_batch(self.check))?;
        }
        Ok(())
    }

    fn send_contents(&mut self, source: &Source) -> Result {
        // A receiver too old for CRC is too old for large blocks.
        let size = if self.protocol != Protocol::Xmodem && self.check == Check::Crc { LARGE } else { SMALL };
        let (mut number, mut unsent, bytes_before) = (1u8, Vec::new(), self.meter.bytes);
        loop {
            source.fill_buffer(&mut unsent, size)?;
            if unsent.is_empty() {
                break;
            }
            // Small blocks at the end leave less padding.
            let length = if unsent.len() == LARGE { LARGE } else { unsent.len().min(SMALL) };
            self.deliver(Block::data(number, &unsent[..length], self.check))?;
            self.meter.count(&unsent[..length], b'\n');
            self.meter.show();
            unsent.drain(..length);
            number = number.wrapping_add(1);
        }
        let has_other_size =
            self.protocol == Protocol::Ymodem && self.meter.bytes - bytes_before != source.status.size;
        if source.has_changed() || has_other_size {
            fail!(Failed, "{}: it changed while it was being sent", source.path);
        }
        self.deliver(Block::end_of_file())
    }

    fn deliver(&mut self, block: Block) -> Result {
        self.delivery.deliver(&block, self.meter.bytes)
    }
}
