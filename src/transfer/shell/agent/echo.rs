//! How far a piece may run ahead of its echo.
//!
//! A terminal echoes a control character as two, so the echo is slower than the piece. It drops what it has no
//! room for, and the gap would pass for stray output.

/// Linux has room for 4 KiB of output.
const ROOM: u64 = 3 * 1024;

/// The echo of one piece, in bytes as `Channel::received` counts them.
pub(super) struct EchoWindow {
    /// Where the count will stand when all that has gone has been echoed.
    expected: u64,
    size: u64,
}

impl EchoWindow {
    /// `in_flight` bytes are on the wire at any time, and take no room.
    pub(super) fn new(received: u64, in_flight: u64) -> EchoWindow {
        EchoWindow { expected: received, size: ROOM + in_flight }
    }

    pub(super) fn backlog(&self, received: u64) -> u64 {
        self.expected.saturating_sub(received)
    }

    pub(super) fn is_half_free(&self, received: u64) -> bool {
        self.backlog(received) + ROOM / 2 <= self.size
    }

    /// How many of `keys` may go now. Their echo is expected from here on.
    pub(super) fn admit(&mut self, keys: &[u8], received: u64) -> usize {
        let mut count = 0;
        while count < keys.len() && self.backlog(received) < self.size {
            self.expected += echo_length(keys[count]);
            count += 1;
        }
        count
    }
}

fn echo_length(key: u8) -> u64 {
    match key {
        b'\x04' => 0,
        b'\t' => 1,
        _ => 1 + u64::from(key.is_ascii_control()),
    }
}
