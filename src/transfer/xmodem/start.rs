//! Waiting until the receiver asks for a file, and distinguishing that from a text that has a few `C`s in it.

use super::block::{Check, NAK, WANTS_CRC};
use super::receiver::Receiver;
use crate::error::Result;
use crate::fail;
use crate::settings::Var;
use crate::sys::time::Millis;
use crate::transfer::timing;

/// A request counts once it has come this often.
const REQUIRED_REPEATS: u32 = 3;
/// The most other bytes between two requests.
const MAX_GAP: u32 = 100;

/// Returns the check that the receiver wants.
pub(super) fn await_first_request(receiver: &mut Receiver) -> Result<Check> {
    let Some(request) = await_request(receiver, timing::XMODEM_QUIET)? else {
        let seconds = receiver.link.settings().number(Var::Timeout);
        fail!(
            Failed,
            "no receiver asked for a file in {} s; start rx, rb, loadx or loady there first",
            seconds
        );
    };
    Ok(if request == WANTS_CRC { Check::Crc } else { Check::Sum })
}

/// Waits for the next request within a YMODEM batch. The kind of check stays as it is, since a NAK may only
/// mean that the receiver has timed out.
pub(super) fn await_next_request(receiver: &mut Receiver) -> Result {
    if await_request(receiver, timing::XMODEM_SHORT_QUIET)?.is_none() {
        let seconds = receiver.link.settings().number(Var::Timeout);
        fail!(
            Failed,
            "no receiver asked for the rest of the batch in {} s; it may take only one file",
            seconds
        );
    }
    Ok(())
}

/// The receiver may not run yet, or may have left, so a request must be repeated or be followed by `quiet`.
fn await_request(receiver: &mut Receiver, quiet: Millis) -> Result<Option<u8>> {
    let deadline = receiver.link.deadline();
    let mut repeats = Repeats::default();
    while let Some(byte) = receiver.read(deadline)? {
        receiver.link.output().search(&[byte])?;
        let has_repeated = repeats.note(receiver.previous(), byte);
        if may_be_request(receiver.previous(), byte) && (has_repeated || receiver.is_quiet_for(quiet)?) {
            return Ok(Some(byte));
        }
        // `is_quiet_for` reads past the deadline, so a flood of text would keep this loop going.
        if receiver.link.now() >= deadline {
            break;
        }
    }
    Ok(None)
}

fn may_be_request(previous: u8, byte: u8) -> bool {
    let is_in_a_word = previous.is_ascii_alphanumeric() && previous != WANTS_CRC;
    byte == NAK || byte == WANTS_CRC && !is_in_a_word
}

/// Counts the requests of a receiver that prints messages between them.
#[derive(Default)]
struct Repeats {
    count: u32,
    /// The bytes since the last request.
    gap: u32,
}

impl Repeats {
    /// Takes the next byte, and returns whether it is a request that has now come often enough.
    fn note(&mut self, previous: u8, byte: u8) -> bool {
        // As in "(C) 2024" and "Ctrl-C".
        if may_be_request(previous, byte) && !b"(-+^".contains(&previous) {
            (self.count, self.gap) = (self.count + 1, 0);
            return self.count >= REQUIRED_REPEATS;
        }
        self.gap += 1;
        let began_a_word = self.gap == 1 && byte.is_ascii_alphanumeric();
        if began_a_word || self.gap > MAX_GAP {
            *self = Repeats::default();
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn has_repeated_request(text: &str) -> bool {
        let mut repeats = Repeats::default();
        text.as_bytes().windows(2).any(|pair| repeats.note(pair[0], pair[1]))
    }

    #[test]
    fn three_requests_count_even_between_messages() {
        assert!(has_repeated_request(" CCC"));
        assert!(has_repeated_request(" C\nwaiting\nC\nwaiting\nC"));
        assert!(!has_repeated_request(" CC"));
    }

    #[test]
    fn the_letters_of_a_banner_do_not() {
        assert!(!has_repeated_request(" CPU Clock Cache"));
        assert!(!has_repeated_request(" (C) Ctrl-C ^C MMC SoC RTC"));
        assert!(!has_repeated_request(&format!(" C{}", ".".repeat(101)).repeat(3)));
    }
}
