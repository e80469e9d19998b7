//! Flow control for a far end whose echo could not be turned off: how far a piece may run ahead of its echo.
//!
//! A terminal echoes a control character as two, so the echo is slower than the piece. The terminal drops echo
//! that it has no space for, and the gap would pass for stray output.

use crate::transfer::typist::{END_OF_FILE, LITERAL_NEXT};

/// Linux's n_tty holds 3808 bytes of echo while its output is stopped. We stop only at the end of a text line,
/// which may take 960 more: `typist::MAX_LINE` keys, each quoted and echoed as four bytes.
const ECHO_BUFFER: u64 = 2 * 1024;
const STOP: u8 = 0x13;

/// The echo of one piece, in bytes as `Counts::received` counts them.
#[derive(Default)]
pub(super) struct EchoWindow {
    /// Where the count will stand when all that has gone has been echoed.
    expected: u64,
    size: u64,
    is_quoting: bool,
    is_in_line: bool,
    may_be_stopped: bool,
}

impl EchoWindow {
    /// `in_flight` bytes are on the wire at any time, and take no room.
    pub(super) fn new(received: u64, in_flight: u64) -> EchoWindow {
        EchoWindow { expected: received, size: ECHO_BUFFER + in_flight, ..EchoWindow::default() }
    }

    fn backlog(&self, received: u64) -> u64 {
        self.expected.saturating_sub(received)
    }

    pub(super) fn is_half_free(&self, received: u64) -> bool {
        self.backlog(received) + ECHO_BUFFER / 2 <= self.size
    }

    /// How many of `keys` may go now. If that is not all, they end after an LF or a ^D, so that the ^U of
    /// `take_resume_keys` erases nothing.
    pub(super) fn admit(&mut self, keys: &[u8], received: u64) -> usize {
        let mut count = 0;
        while count < keys.len() && (self.is_in_line || self.backlog(received) < self.size) {
            self.note(keys[count]);
            count += 1;
        }
        count
    }

    fn note(&mut self, key: u8) {
        let flushes_line = key == END_OF_FILE && !self.is_quoting;
        self.is_quoting = key == LITERAL_NEXT && !self.is_quoting;
        self.is_in_line = !flushes_line && key != b'\n';
        self.may_be_stopped |= key == STOP;
        if !flushes_line {
            self.expected += 1 + u64::from(key.is_ascii_control() && key != b'\t');
        }
    }

    /// What to type before waiting for the echo. Linux may stop its output even for a quoted ^S, so ^Q frees it.
    /// Without flow control that is data, so ^U clears the line again.
    pub(super) fn take_resume_keys(&mut self) -> &'static [u8] {
        if std::mem::take(&mut self.may_be_stopped) { b"\x11\x15" } else { b"" }
    }
}
