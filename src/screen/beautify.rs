//! Keeps text, and drops control characters, ANSI sequences and ill-formed UTF-8.

use crate::sequence::{ESC, Event, Parser};
use crate::text;

/// A sequence that noise began must not swallow what follows without end.
const MAX_SEQUENCE: usize = 512;

#[derive(Default)]
pub struct Beautifier {
    parser: Parser,
    sequence_length: usize,
    /// The start of a UTF-8 character.
    partial: Vec<u8>,
}

impl Beautifier {
    pub fn apply(&mut self, mut bytes: &[u8], exceptions: &[u8], kept: &mut Vec<u8>) {
        loop {
            if self.parser.is_idle() && self.partial.is_empty() {
                let plain;
                (plain, bytes) = bytes.split_at(plain_length(bytes));
                kept.extend_from_slice(plain);
            }
            let [byte, rest @ ..] = bytes else { return };
            if self.is_in_sequence(*byte, exceptions) {
                self.partial.clear();
            } else {
                self.take(*byte, exceptions, kept);
            }
            bytes = rest;
        }
    }

    fn is_in_sequence(&mut self, byte: u8, exceptions: &[u8]) -> bool {
        self.sequence_length = if byte == ESC { 0 } else { self.sequence_length.saturating_add(1) };
        if self.sequence_length > MAX_SEQUENCE || byte == ESC && exceptions.contains(&ESC) {
            self.parser = Parser::default();
            return false;
        }
        self.parser.feed(byte) != Event::Plain
    }

    fn take(&mut self, byte: u8, exceptions: &[u8], kept: &mut Vec<u8>) {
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

/// How many bytes at the start are printable ASCII. It looks at eight at a time, as most bytes are.
fn plain_length(bytes: &[u8]) -> usize {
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
