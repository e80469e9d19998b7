//! The modes that the far end has turned on in the user's terminal, so that we can turn them off on leaving.

use crate::append;
use crate::sequence::{ESC, Event, Parser};

const SHIFT_OUT: u8 = 0x0e;
const SHIFT_IN: u8 = 0x0f;

/// DEC's private modes, and whether each is normally on: the cursor keys, wrapping, the cursor, the mouse,
/// focus reports, the marks around a paste, and the alternate screen.
const PRIVATE_MODES: [(u16, bool); 17] = [
    (1, false),
    (7, true),
    (25, true),
    (9, false),
    (1000, false),
    (1001, false),
    (1002, false),
    (1003, false),
    (1005, false),
    (1006, false),
    (1015, false),
    (1016, false),
    (1004, false),
    (2004, false),
    (47, false),
    (1047, false),
    (1049, false),
];
/// The bits after those of the private modes, and what undoes each.
const CHARACTER_SET: usize = PRIVATE_MODES.len();
const SHIFTED: usize = CHARACTER_SET + 1;
const KEYPAD: usize = CHARACTER_SET + 2;
const SCROLLING_REGION: usize = CHARACTER_SET + 3;
const COLOUR: usize = CHARACTER_SET + 4;
/// Ending a scrolling region moves the cursor, so that is saved and restored.
const OTHER_RESETS: [&[u8]; 5] = [b"\x1b(B", b"\x0f", b"\x1b>", b"\x1b7\x1b[r\x1b8", b"\x1b[0m"];

#[derive(Default)]
pub struct Modes {
    parser: Parser,
    /// A bit for each mode that is not as it normally is.
    changed: u32,
}

impl Modes {
    pub fn follow(&mut self, mut bytes: &[u8]) {
        loop {
            if self.parser.is_idle() {
                let Some(at) = memchr::memchr3(ESC, SHIFT_OUT, SHIFT_IN, bytes) else { return };
                bytes = &bytes[at..];
            }
            let [byte, rest @ ..] = bytes else { return };
            self.step(*byte);
            bytes = rest;
        }
    }

    fn step(&mut self, byte: u8) {
        let event = self.parser.feed(byte);
        let parser = self.parser;
        match (event, parser.sign(), byte) {
            (Event::Plain, _, SHIFT_OUT | SHIFT_IN) => self.note(SHIFTED, byte == SHIFT_OUT),
            (Event::Escape, 0, b'=' | b'>') => self.note(KEYPAD, byte == b'='),
            // A full reset.
            (Event::Escape, 0, b'c') => self.changed = 0,
            (Event::Escape, b'(', _) => self.note(CHARACTER_SET, byte != b'B'),
            (Event::Control, 0, b'r' | b'm') => {
                let is_set = parser.numbers().iter().any(|&number| number != 0);
                self.note(if byte == b'r' { SCROLLING_REGION } else { COLOUR }, is_set);
            }
            (Event::Control, b'?', b'h' | b'l') => {
                for (at, &(number, is_on)) in PRIVATE_MODES.iter().enumerate() {
                    if parser.numbers().contains(&number) {
                        self.note(at, is_on != (byte == b'h'));
                    }
                }
            }
            _ => {}
        }
    }

    fn note(&mut self, bit: usize, is_changed: bool) {
        self.changed = self.changed & !(1 << bit) | u32::from(is_changed) << bit;
    }

    /// What puts the terminal back as it normally is.
    pub fn resets(&self) -> Vec<u8> {
        let mut resets = Vec::new();
        for bit in (0..=COLOUR).filter(|bit| self.changed >> bit & 1 == 1) {
            match PRIVATE_MODES.get(bit) {
                Some(&(number, is_on)) => {
                    append!(&mut resets, "\x1b[?{}{}", u32::from(number), if is_on { "h" } else { "l" })
                }
                None => resets.extend_from_slice(OTHER_RESETS[bit - CHARACTER_SET]),
            }
        }
        resets
    }
}
