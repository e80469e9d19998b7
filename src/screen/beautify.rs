//! The filter of the variable `beautify`: it keeps text, and drops control characters, ANSI sequences and
//! ill-formed UTF-8.

use crate::sequence::{ESC, Event, Parser};
use crate::text;

/// A longer escape sequence is abandoned, so that one begun by line noise cannot swallow all that follows.
const MAX_SEQUENCE: usize = 512;

#[derive(Default)]
pub struct Beautifier {
    parser: Parser,
    sequence_length: usize,
    /// The bytes so far of an incomplete UTF-8 character.
    partial: Vec<u8>,
}

impl Beautifier {
    /// Appends the text in `bytes` to `kept`. The bytes in `exceptions` are kept too.
    pub fn apply(&mut self, mut bytes: &[u8], exceptions: &[u8], kept: &mut Vec<u8>) {
        loop {
            if self.parser.is_idle() && self.partial.is_empty() {
                let plain;
                (plain, bytes) = bytes.split_at(plain_length(bytes));
                kept.extend_from_slice(plain);
            }
            let [byte, rest @ ..] = bytes else { return };
            if self.feed_parser(*byte, exceptions) {
                self.partial.clear();
            } else {
                self.keep_if_text(*byte, exceptions, kept);
            }
            bytes = rest;
        }
    }

    /// Feeds `byte` to the parser, and returns whether it belongs to an escape sequence.
    fn feed_parser(&mut self, byte: u8, exceptions: &[u8]) -> bool {
        self.sequence_length = if byte == ESC { 0 } else { self.sequence_length.saturating_add(1) };
        if self.sequence_length > MAX_SEQUENCE || byte == ESC && exceptions.contains(&ESC) {
            self.parser = Parser::default();
            return false;
        }
        self.parser.feed(byte) != Event::Plain
    }

    /// Keeps a byte that is an exception, or that completes a printable character.
    fn keep_if_text(&mut self, byte: u8, exceptions: &[u8], kept: &mut Vec<u8>) {
        if !(0x80..0xc0).contains(&byte) || self.partial.len() == 4 {
            self.partial.clear();
        }
        if exceptions.contains(&byte) {
            kept.push(byte);
            self.partial.clear();
        } else if byte >= b' ' && byte != 0x7f {
            self.partial.push(byte);
            if text::printable_length(&self.partial) > 0 {
                kept.append(&mut self.partial);
            }
        }
    }
}

/// How many bytes at the start are printable ASCII. Most are, so it tests eight at a time.
fn plain_length(bytes: &[u8]) -> usize {
    // 0x0101...01. A byte's top bit ends up set if it is above 0x7f, below 0x20 (by the subtraction), or 0x7f (by
    // the addition).
    const EACH: u64 = u64::MAX / 255;
    let is_plain =
        |word: u64| (word | word.wrapping_sub(0x20 * EACH) | word.wrapping_add(EACH)) & (0x80 * EACH) == 0;
    let mut rest = bytes;
    while let Some((_, after)) =
        rest.split_first_chunk().filter(|(word, _)| is_plain(u64::from_ne_bytes(**word)))
    {
        rest = after;
    }
    while let [b' '..=b'~', after @ ..] = rest {
        rest = after;
    }
    bytes.len() - rest.len()
}
