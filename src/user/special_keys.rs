//! The escape sequences that a terminal sends: special keys, the marks around a paste, and its own reports.

use crate::sequence::{self, Parser};
use crate::sys::time::Millis;

/// A paste whose end mark was lost is over after this long without a key.
pub const PASTE_TIMEOUT: Millis = 1000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Event {
    /// The byte belongs to no sequence.
    Plain,
    Unfinished,
    /// A special key, by its last byte and its first number.
    Key(u8, u16),
    /// What the terminal says by itself: an answer to a question, a change of focus, or the mouse.
    Report,
    PasteStart,
    PasteEnd,
}

/// Keys and reports that go on after what ECMA-48 takes for their end.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sequel {
    /// After `ESC O`.
    Shifted,
    /// After `ESC [ M`, which this many more bytes follow.
    Mouse(u8),
}

#[derive(Clone, Copy, Default)]
pub struct SpecialKeys {
    parser: Parser,
    sequel: Option<Sequel>,
}

impl SpecialKeys {
    pub fn is_idle(&self) -> bool {
        self.parser.is_idle() && self.sequel.is_none()
    }

    pub fn feed(&mut self, byte: u8) -> Event {
        match (self.sequel.take(), byte) {
            (Some(Sequel::Shifted), b'A'..=b'z') => return Event::Key(byte, 0),
            (Some(Sequel::Mouse(1)), 0x20..) => return Event::Report,
            (Some(Sequel::Mouse(left)), 0x20..) => return self.expect(Sequel::Mouse(left - 1)),
            _ => {}
        }
        // Alt and a key come as ESC and that key, so only the starts that terminals use count.
        if self.parser.is_after_escape() && !b"\x1b[O]P_".contains(&byte) {
            self.parser = Parser::default();
        }
        match (self.parser.feed(byte), byte) {
            (sequence::Event::Escape, b'O') => self.expect(Sequel::Shifted),
            (sequence::Event::Plain | sequence::Event::Escape, _) => Event::Plain,
            (sequence::Event::Unfinished, _) => Event::Unfinished,
            (sequence::Event::String, _) => Event::Report,
            (sequence::Event::Control, b'M') if self.parser.numbers() == [0] => self.expect(Sequel::Mouse(3)),
            (sequence::Event::Control, _) => self.meaning(byte),
        }
    }

    fn expect(&mut self, sequel: Sequel) -> Event {
        self.sequel = Some(sequel);
        Event::Unfinished
    }

    fn meaning(&self, last: u8) -> Event {
        match (last, self.parser.numbers()[0]) {
            (b'~', 200) => Event::PasteStart,
            (b'~', 201) => Event::PasteEnd,
            // The cursor's place, the terminal's status, its size, the focus, and the mouse.
            (b'R' | b'n' | b't' | b'I' | b'O' | b'M', _) => Event::Report,
            // No key's sequence has a sign.
            _ if self.parser.sign() != 0 => Event::Report,
            (_, number) => Event::Key(last, number),
        }
    }
}
