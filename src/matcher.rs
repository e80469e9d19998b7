//! Searching a stream for a string, however the stream is split into reads.

use crate::sequence::{Event, Parser};
use crate::text;

const MAX_LINE: usize = 200;

/// Appends `byte`. Old bytes are discarded in batches, so that at least the last `length` remain.
fn push_bounded(tail: &mut Vec<u8>, byte: u8, length: usize) {
    if tail.len() > 2 * length {
        tail.drain(..length);
    }
    tail.push(byte);
}

/// Searches for `text` both in the raw stream and in the stream without its escape sequences, so that colours do
/// not hide a match.
pub struct Matcher {
    pub text: Vec<u8>,
    parser: Parser,
    /// The most recent bytes, as they came.
    raw: Vec<u8>,
    /// The most recent bytes outside escape sequences.
    plain: Vec<u8>,
}

impl Matcher {
    pub fn new(text: &[u8]) -> Matcher {
        Matcher { text: text.to_vec(), parser: Parser::default(), raw: Vec::new(), plain: Vec::new() }
    }

    /// Returns whether `byte` completes a match. Matches do not overlap.
    pub fn feed(&mut self, byte: u8) -> bool {
        push_bounded(&mut self.raw, byte, self.text.len());
        if self.parser.feed(byte) == Event::Plain {
            push_bounded(&mut self.plain, byte, self.text.len());
        }
        let is_found = self.raw.ends_with(&self.text) || self.plain.ends_with(&self.text);
        if is_found {
            self.forget();
        }
        is_found
    }

    /// Discards any partial match.
    pub fn forget(&mut self) {
        self.raw.clear();
        self.plain.clear();
    }
}

/// Tracks the last text line that was not empty, to quote it in the error message when a wait fails.
#[derive(Default)]
pub struct LastLine {
    parser: Parser,
    line: Vec<u8>,
    /// A CR or LF has followed `line`, so the next visible character starts a new one.
    has_ended: bool,
}

impl LastLine {
    pub fn feed(&mut self, byte: u8) {
        match (self.parser.feed(byte), byte) {
            (Event::Plain, b'\r' | b'\n') => self.has_ended = true,
            (Event::Plain, b' ' | b'\t') if self.has_ended => {}
            (Event::Plain, 0x08) if !self.has_ended => drop(self.line.pop()),
            (Event::Plain, b'\t' | 0x20..) => {
                if std::mem::take(&mut self.has_ended) {
                    self.line.clear();
                }
                push_bounded(&mut self.line, byte, MAX_LINE / 2);
            }
            _ => {}
        }
    }

    pub(crate) fn text(&self) -> &[u8] {
        &self.line
    }

    /// A clause with which to end an error message.
    pub fn describe(&self) -> Vec<u8> {
        match text::trim(&self.line) {
            [] => text!("no text came"),
            line => text!("the last line was \"{}\"", line),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ends(text: &str, input: &str) -> Vec<usize> {
        let mut matcher = Matcher::new(text.as_bytes());
        input.bytes().enumerate().filter(|&(_, byte)| matcher.feed(byte)).map(|(at, _)| at).collect()
    }

    #[test]
    fn a_text_matches_with_its_sequences_or_without_any() {
        assert_eq!(ends("a:b", "..........\x1b[1ma\x1b[0m:\x1b]0;t\x07b"), [26]);
        assert_eq!(ends("\x1b[6n", "x\x1b[6n"), [4]);
        assert_eq!(ends("aa", "aaaaa"), [1, 3]);
    }
}
