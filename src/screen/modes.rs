//! The modes that the far end has turned on in the user's terminal, so that we can turn them off on leaving.

use crate::append;
use crate::sequence::{ESC, Event, Parser};

const SHIFT_OUT: u8 = 0x0e;
const SHIFT_IN: u8 = 0x0f;

/// The DEC private modes, which `ESC [ ? N h` sets and `ESC [ ? N l` resets, and whether each is on by default.
const PRIVATE_MODES: [(u16, bool); 17] = [
    (1, false), // Application cursor keys
    (7, true),  // Auto-wrap
    (25, true), // Visible cursor
    (9, false), // Mouse reporting, down to 1016
    (1000, false),
    (1001, false),
    (1002, false),
    (1003, false),
    (1005, false),
    (1006, false),
    (1015, false),
    (1016, false),
    (1004, false), // Focus reports
    (2004, false), // Bracketed paste
    (47, false),   // The alternate screen, in three variants
    (1047, false),
    (1049, false),
];
// The bits of `Modes::changed` that follow those of the private modes.
const CHARACTER_SET: usize = PRIVATE_MODES.len();
const SHIFTED: usize = CHARACTER_SET + 1;
const KEYPAD: usize = CHARACTER_SET + 2;
const SCROLLING_REGION: usize = CHARACTER_SET + 3;
const COLOUR: usize = CHARACTER_SET + 4;
/// What undoes each of those five, in order. Resetting the scrolling region moves the cursor, so `ESC 7` and
/// `ESC 8` save and restore it.
const OTHER_RESETS: [&[u8]; 5] = [b"\x1b(B", b"\x0f", b"\x1b>", b"\x1b7\x1b[r\x1b8", b"\x1b[0m"];

#[derive(Default)]
pub struct Modes {
    parser: Parser,
    /// A bit for each mode that differs from its default.
    changed: u32,
}

impl Modes {
    /// Scans bytes that are written to the terminal.
    pub fn feed(&mut self, mut bytes: &[u8]) {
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
            (Event::Plain, _, SHIFT_OUT | SHIFT_IN) => self.set_changed(SHIFTED, byte == SHIFT_OUT),
            (Event::Escape, 0, b'=' | b'>') => self.set_changed(KEYPAD, byte == b'='),
            // `ESC c` is a full reset.
            (Event::Escape, 0, b'c') => self.changed = 0,
            (Event::Escape, b'(', _) => self.set_changed(CHARACTER_SET, byte != b'B'),
            (Event::Control, 0, b'r' | b'm') => {
                let is_set = parser.numbers().iter().any(|&number| number != 0);
                self.set_changed(if byte == b'r' { SCROLLING_REGION } else { COLOUR }, is_set);
            }
            (Event::Control, b'?', b'h' | b'l') => {
                for (at, &(number, is_on_by_default)) in PRIVATE_MODES.iter().enumerate() {
                    if parser.numbers().contains(&number) {
                        self.set_changed(at, is_on_by_default != (byte == b'h'));
                    }
                }
            }
            _ => {}
        }
    }

    fn set_changed(&mut self, bit: usize, is_changed: bool) {
        self.changed = self.changed & !(1 << bit) | u32::from(is_changed) << bit;
    }

    /// The escape sequences that restore the defaults.
    pub fn resets(&self) -> Vec<u8> {
        let mut resets = Vec::new();
        for bit in (0..=COLOUR).filter(|bit| self.changed >> bit & 1 == 1) {
            match PRIVATE_MODES.get(bit) {
                Some(&(number, is_on_by_default)) => {
                    append!(
                        &mut resets,
                        "\x1b[?{}{}",
                        u32::from(number),
                        if is_on_by_default { "h" } else { "l" }
                    )
                }
                None => resets.extend_from_slice(OTHER_RESETS[bit - CHARACTER_SET]),
            }
        }
        resets
    }
}
