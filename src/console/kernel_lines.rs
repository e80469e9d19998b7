//! The messages that Linux prints on its console, in the middle of whatever else is there.

use crate::text;

/// Whether `bytes` start with a time stamp such as `[   12.345678]`.
pub fn starts_with_stamp(bytes: &[u8]) -> bool {
    let Some(rest) = bytes.strip_prefix(b"[") else { return false };
    let (seconds, rest) = text::span(text::span(rest, |&byte| byte == b' ').1, u8::is_ascii_digit);
    let (fraction, rest) = text::span(rest.strip_prefix(b".").unwrap_or_default(), u8::is_ascii_digit);
    !seconds.is_empty() && !fraction.is_empty() && rest.starts_with(b"]")
}

/// Drops everything from a time stamp to the next `line_end`, wherever in a line the stamp stands.
pub fn remove(mut bytes: &[u8], line_end: &[u8]) -> Vec<u8> {
    let mut kept = Vec::with_capacity(bytes.len());
    while let [byte, rest @ ..] = bytes {
        if starts_with_stamp(bytes) {
            // A message that has no end yet is still on its way.
            bytes = text::find(bytes, line_end).map_or(&[], |at| &bytes[at + line_end.len()..]);
        } else {
            kept.push(*byte);
            bytes = rest;
        }
    }
    kept
}

/// Longer than any time stamp.
const MAX_STAMP: usize = 20;

/// Like `remove`, for a stream. It holds back what may yet prove to be a time stamp.
///
/// Offer each byte to `swallows`, and then to `feed` if that has not taken it. They are two steps so that a caller
/// can take out escape sequences in between, which have a `[` too.
#[derive(Default)]
pub struct Filter {
    stamp: Vec<u8>,
    is_in_message: bool,
    /// A message has just ended in CR, and its LF may follow.
    awaits_line_feed: bool,
}

impl Filter {
    /// Consumes `byte` if it belongs to a message that has begun, and returns whether it has.
    pub fn swallows(&mut self, byte: u8) -> bool {
        let ends_message = std::mem::take(&mut self.awaits_line_feed) && matches!(byte, b'\r' | b'\n');
        let is_taken = self.is_in_message || ends_message;
        if is_taken {
            (self.is_in_message, self.awaits_line_feed) = (!matches!(byte, b'\r' | b'\n'), byte == b'\r');
        }
        is_taken
    }

    /// Looks for the start of a message, and passes on the bytes that have proved to be no time stamp.
    pub fn feed(&mut self, byte: u8, pass: &mut dyn FnMut(u8)) {
        let goes_on =
            !self.stamp.is_empty() && b" .0123456789]".contains(&byte) && self.stamp.len() < MAX_STAMP;
        if !goes_on {
            self.release(pass);
        }
        self.stamp.push(byte);
        self.is_in_message = starts_with_stamp(&self.stamp);
        if self.is_in_message {
            self.stamp.clear();
        } else if byte == b']' || self.stamp[0] != b'[' {
            self.release(pass);
        }
    }

    fn release(&mut self, pass: &mut dyn FnMut(u8)) {
        self.stamp.iter().for_each(|&byte| pass(byte));
        self.stamp.clear();
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_stamped_lines_go() {
        let heard = b"log[    1.50] eth0: up\r\nin: [ OK ] [1.] a\r\n[2.0] cut sho";
        assert_eq!(super::remove(heard, b"\r\n"), b"login: [ OK ] [1.] a\r\n");
    }
}
