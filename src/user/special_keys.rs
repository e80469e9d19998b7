//! Parses the escape sequences that a terminal sends: special keys, the brackets around a paste, and its own
//! reports.

use crate::sequence::{self, Parser};
use crate::sys::time::Millis;

/// A paste whose closing bracket was lost is over after this long without input.
pub const PASTE_TIMEOUT: Millis = 1000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Event {
    /// The byte belongs to no sequence.
    Plain,
    Unfinished,
    /// A special key, by its sequence's final byte and first parameter. Delete, `ESC [ 3 ~`, is `Key(b'~', 3)`.
    Key(u8, u16),
    /// What the terminal sends by itself: the answer to a query such as `ESC [ 6 n`, a change of focus, or a mouse
    /// event.
    Report,
    PasteStart,
    PasteEnd,
}

/// The extra bytes of a key or a report that goes on after the end of its ECMA-48 sequence.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Tail {
    /// After `ESC O` (SS3), which one letter follows.
    SingleShift,
    /// After `ESC [ M`, an X10 mouse report, of which this many bytes are still to come.
    Mouse(u8),
}

#[derive(Clone, Copy, Default)]
pub struct SpecialKeys {
    parser: Parser,
    tail: Option<Tail>,
}

impl SpecialKeys {
    pub fn is_idle(&self) -> bool {
        self.parser.is_idle() && self.tail.is_none()
    }

    pub fn feed(&mut self, byte: u8) -> Event {
        match (self.tail.take(), byte) {
            (Some(Tail::SingleShift), b'A'..=b'z') => return Event::Key(byte, 0),
            (Some(Tail::Mouse(1)), 0x20..) => return Event::Report,
            (Some(Tail::Mouse(left)), 0x20..) => return self.expect(Tail::Mouse(left - 1)),
            _ => {}
        }
        // Alt with a key comes as ESC and that key, so only the introducers that terminals use start a sequence:
        // CSI, SS3, OSC, DCS and APC.
        if self.parser.is_after_escape() && !b"\x1b[O]P_".contains(&byte) {
            self.parser = Parser::default();
        }
        match (self.parser.feed(byte), byte) {
            (sequence::Event::Escape, b'O') => self.expect(Tail::SingleShift),
            (sequence::Event::Plain | sequence::Event::Escape, _) => Event::Plain,
            (sequence::Event::Unfinished, _) => Event::Unfinished,
            (sequence::Event::String, _) => Event::Report,
            (sequence::Event::Control, b'M') if self.parser.numbers() == [0] => self.expect(Tail::Mouse(3)),
            (sequence::Event::Control, _) => self.classify(byte),
        }
    }

    fn expect(&mut self, tail: Tail) -> Event {
        self.tail = Some(tail);
        Event::Unfinished
    }

    /// Classifies a complete `ESC [` sequence.
    fn classify(&self, final_byte: u8) -> Event {
        match (final_byte, self.parser.numbers()[0]) {
            (b'~', 200) => Event::PasteStart,
            (b'~', 201) => Event::PasteEnd,
            // The cursor's position, the terminal's status, its size, focus in and out, and the mouse.
            (b'R' | b'n' | b't' | b'I' | b'O' | b'M', _) => Event::Report,
            // No key's sequence has a private marker such as `?`.
            _ if self.parser.sign() != 0 => Event::Report,
            (_, number) => Event::Key(final_byte, number),
        }
    }
}
