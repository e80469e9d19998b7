//! Classifying the receiver's answer to one copy of a block.

use super::block::{ACK, CAN, NAK, Role, WANTS_CRC};
use super::receiver::Receiver;
use crate::error::Result;
use crate::sys::time::Millis;
use crate::transfer::timing;

#[derive(PartialEq)]
pub(super) enum Answer {
    Ack,
    Nak,
    /// A `C`, with which U-Boot asks for any block again.
    Again,
    /// Something that no receiver says, such as a prompt.
    Text,
    Nothing,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Phase {
    /// The receiver has asked for a start, and goes on asking until a block reaches it.
    Starting,
    /// It has acknowledged a block since.
    UnderWay,
}

/// One copy of a block, which has been written.
pub(super) struct Sent {
    pub role: Role,
    pub phase: Phase,
    /// When it will have left the wire.
    pub arrives_at: Millis,
}

impl Sent {
    pub fn await_answer(&self, receiver: &mut Receiver, mut deadline: Millis) -> Result<Answer> {
        // `fallback` is the answer if no ACK or NAK comes by the deadline.
        let (mut stray_bytes, mut fallback) = (0u64, Answer::Nothing);
        while let Some(byte) = receiver.link.peek(deadline)? {
            // A receiver may lose its last ACK as it exits, as rb does on a pseudo-terminal. The prompt
            // that comes instead stays unread, for the screen and for `--expect`.
            if self.role == Role::EndOfBatch && ![ACK, NAK, CAN, WANTS_CRC].contains(&byte) {
                return Ok(Answer::Text);
            }
            receiver.read(deadline)?;
            match byte {
                ACK => return Ok(Answer::Ack),
                NAK => return Ok(Answer::Nak),
                WANTS_CRC if is_text(stray_bytes) => stray_bytes += 1,
                WANTS_CRC if self.phase == Phase::Starting => {
                    if let Some(counts_at) = self.request_counts_at(receiver.link.now()) {
                        (deadline, fallback) = (deadline.min(counts_at), Answer::Again);
                    }
                }
                WANTS_CRC if receiver.is_quiet_for(timing::XMODEM_SHORT_QUIET)? => return Ok(Answer::Again),
                WANTS_CRC if stray_bytes == 0 => {}
                _ => stray_bytes += 1,
            }
            if receiver.link.now() >= deadline {
                break;
            }
        }
        Ok(if is_text(stray_bytes) { Answer::Text } else { fallback })
    }

    /// A `C` has come `now`, and may be a repeated request to start that has crossed our block. Returns when it
    /// counts as the answer, if nothing better follows, or None for never.
    fn request_counts_at(&self, now: Millis) -> Option<Millis> {
        if now >= self.arrives_at {
            return Some(now + timing::XMODEM_QUIET);
        }
        // It was sent before the block had arrived.
        match self.role {
            // After a header the receiver may be busy for long.
            Role::Header | Role::EndOfBatch => None,
            Role::Data | Role::EndOfFile => Some(self.arrives_at + timing::XMODEM_CROSSING_TIME),
        }
    }
}

/// One stray byte is only a damaged answer.
fn is_text(stray_bytes: u64) -> bool {
    stray_bytes > 1
}
