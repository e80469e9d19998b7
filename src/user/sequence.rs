//! The escape sequences that a terminal sends: special keys, the marks around a paste, and its own reports.

use crate::sys::time::Millis;

pub const ESC: u8 = 0x1b;
/// A paste whose end mark was lost is over after this long without a key.
pub const PASTE_PATIENCE: Millis = 1000;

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

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum State {
    #[default]
    Idle,
    Escape,
    /// After `ESC O`.
    Shifted,
    /// After `ESC [`.
    Parameters,
    /// After `ESC [ M`, which this many more bytes follow.
    Mouse(u8),
    /// An answer such as a colour, up to BEL or `ESC \`.
    String,
    StringEscape,
}

#[derive(Clone, Copy, Default)]
pub struct Parser {
    state: State,
    number: u16,
    /// The first number has ended.
    has_more: bool,
    /// It has a sign, such as `?` or `$`, that no key's sequence has.
    is_private: bool,
}

impl Parser {
    pub fn is_idle(&self) -> bool {
        self.state == State::Idle
    }

    pub fn feed(&mut self, byte: u8) -> Event {
        let (state, event) = match (self.state, byte) {
            (State::String, ESC) => (State::StringEscape, Event::Unfinished),
            (State::String, 0x07) | (State::StringEscape, b'\\') => (State::Idle, Event::Report),
            (_, ESC) => (State::Escape, Event::Unfinished),
            // Return and the like end whatever a stray key has begun.
            (State::Idle, _) | (_, ..0x20) => (State::Idle, Event::Plain),
            (State::Escape | State::StringEscape, b'[') => {
                *self = Parser::default();
                (State::Parameters, Event::Unfinished)
            }
            (State::Escape, b'O') => (State::Shifted, Event::Unfinished),
            (State::Escape, b']' | b'P' | b'_') | (State::String, _) => (State::String, Event::Unfinished),
            (State::Shifted, b'A'..=b'z') => (State::Idle, Event::Key(byte, 0)),
            (State::Mouse(1), _) => (State::Idle, Event::Report),
            (State::Mouse(left), _) => (State::Mouse(left - 1), Event::Unfinished),
            (State::Parameters, b'M') if self.number == 0 && !self.has_more => {
                (State::Mouse(3), Event::Unfinished)
            }
            (State::Parameters, ..0x40) => {
                self.take_parameter(byte);
                (State::Parameters, Event::Unfinished)
            }
            (State::Parameters, ..0x7f) => (State::Idle, self.finish(byte)),
            _ => (State::Idle, Event::Plain),
        };
        self.state = state;
        event
    }

    fn take_parameter(&mut self, byte: u8) {
        match byte {
            b'0'..=b'9' if self.has_more => {}
            b'0'..=b'9' => self.number = self.number.saturating_mul(10).saturating_add((byte - b'0').into()),
            b';' | b':' => self.has_more = true,
            _ => self.is_private = true,
        }
    }

    fn finish(&self, last: u8) -> Event {
        match (last, self.number) {
            (b'~', 200) => Event::PasteStart,
            (b'~', 201) => Event::PasteEnd,
            // The cursor's place, the terminal's status, its size, the focus, and the mouse.
            (b'R' | b'n' | b't' | b'I' | b'O' | b'M', _) => Event::Report,
            _ if self.is_private => Event::Report,
            _ => Event::Key(last, self.number),
        }
    }
}
