//! Sending a block until it is acknowledged, and cancelling.

use super::answer::{Answer, Phase, Sent};
use super::block::{ACK, Block, NAK, Role, WANTS_CRC};
use super::receiver::Receiver;
use super::start;
use crate::error::{Error, Result};
use crate::fail;
use crate::sys::time::Millis;
use crate::transfer::timing;

/// A receiver that wants another batch asks without end, so the end of a batch is repeated only this often.
const MAX_REPEATED_ENDS: usize = 2;
/// Eight CANs, and eight backspaces that erase them at a shell if the receiver has already gone.
const CANCELLATION: &[u8] = b"\x18\x18\x18\x18\x18\x18\x18\x18\x08\x08\x08\x08\x08\x08\x08\x08";

pub(super) struct Delivery<'a> {
    receiver: Receiver<'a>,
    phase: Phase,
    /// When the block that awaits its answer will have left the wire.
    arrives_at: Option<Millis>,
}

impl<'a> Delivery<'a> {
    /// For a receiver that has just asked for a start.
    pub fn new(receiver: Receiver<'a>) -> Delivery<'a> {
        Delivery { receiver, phase: Phase::Starting, arrives_at: None }
    }

    /// In a batch, the receiver asks anew for each header and for each file's data.
    pub fn await_request(&mut self) -> Result {
        self.phase = Phase::Starting;
        start::await_next_request(&mut self.receiver)
    }

    /// Sends `block` until it is acknowledged. `bytes_before` is for the error message.
    pub fn deliver(&mut self, block: &Block, bytes_before: u64) -> Result {
        let sending_time = self.receiver.link.settings().sending_time(block.bytes.len());
        let give_up_at = self.receiver.link.deadline().saturating_add(sending_time);
        let mut cause = "does not answer";
        // The copies that may yet be acknowledged, and how late.
        let (mut unanswered, mut lateness) = (0, 0);
        while self.receiver.link.now() < give_up_at {
            match (self.send_once(block, sending_time, give_up_at)?, block.role) {
                (Answer::Ack, _) => {
                    self.phase = Phase::UnderWay;
                    return self.skip_late_acks(unanswered, sending_time + lateness);
                }
                (Answer::Nak, _) => cause = "refuses every block",
                (Answer::Again, Role::EndOfBatch) if unanswered >= MAX_REPEATED_ENDS => return Ok(()),
                (Answer::Again, _) => {
                    cause = "refuses every block";
                    // Its `C` may have crossed the block, and then it acknowledges both copies.
                    unanswered += usize::from(self.phase == Phase::Starting);
                    lateness = lateness.max(timing::XMODEM_QUIET);
                }
                (Answer::Text | Answer::Nothing, Role::EndOfBatch) => return Ok(()),
                (Answer::Text, Role::EndOfFile) => {
                    fail!(Failed, "the receiver left without acknowledging the end of the file")
                }
                (Answer::Text, _) => cause = "has gone",
                (Answer::Nothing, _) => {
                    (unanswered, lateness) = (unanswered + 1, timing::XMODEM_LATE_ACK_TIME)
                }
            }
        }
        fail!(Failed, "the receiver {}, after {} bytes", cause, bytes_before)
    }

    fn send_once(&mut self, block: &Block, sending_time: Millis, give_up_at: Millis) -> Result<Answer> {
        // An answer to an earlier copy must not be taken for the answer to this one.
        while self.receiver.read(0)?.is_some() {}
        self.receiver.link.write(&block.bytes)?;
        let sent =
            Sent { role: block.role, phase: self.phase, arrives_at: self.receiver.link.after(sending_time) };
        self.arrives_at = Some(sent.arrives_at);
        let mut answer = sent.await_answer(
            &mut self.receiver,
            give_up_at.min(sent.arrives_at + timing::XMODEM_ANSWER_TIMEOUT),
        )?;
        // The receiver may have gone, and at a prompt another copy would be run. So only a clear answer ends the wait.
        let needs_clear_answer = matches!(block.role, Role::Header | Role::Data);
        while answer == Answer::Text && needs_clear_answer && self.receiver.link.now() < give_up_at {
            match sent.await_answer(&mut self.receiver, give_up_at)? {
                Answer::Nothing => {}
                later => answer = later,
            }
        }
        self.arrives_at = None;
        Ok(answer)
    }

    /// Consumes up to `most` more ACKs. A receiver that was only slow acknowledges each copy, and an ACK that
    /// was taken for the next block's would put us one block ahead.
    fn skip_late_acks(&mut self, most: usize, idle_timeout: Millis) -> Result {
        let link = &mut *self.receiver.link;
        for _ in 0..most {
            if link.peek(link.after(idle_timeout))? != Some(ACK) {
                break;
            }
            link.skip();
        }
        Ok(())
    }

    /// Cancels the transfer. In the middle of a block the receiver would take CAN for data, so the block is
    /// finished first.
    pub fn cancel(&mut self, cause: &Error) -> Result {
        let link = &mut *self.receiver.link;
        link.allow_cleanup_after(cause);
        let deadline = self.arrives_at.unwrap_or(0).min(link.after(timing::XMODEM_MAX_DRAIN_TIME))
            + timing::XMODEM_CANCEL_TIME;
        // A second ^C only ends the wait.
        while let Ok(Some(byte)) = link.read(deadline) {
            if [ACK, NAK, WANTS_CRC].contains(&byte) {
                break;
            }
        }
        link.control().discard_unsent();
        link.write(CANCELLATION)
    }
}
