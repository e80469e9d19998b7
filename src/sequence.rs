//! The one parser of terminal escape sequences (ECMA-48). It knows their syntax, and not their meaning.

pub const ESC: u8 = 0x1b;
const BEL: u8 = 0x07;
const MAX_NUMBERS: usize = 16;

/// What the byte that was just fed has turned out to be.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Event {
    /// The byte belongs to no sequence.
    Plain,
    /// The byte starts or continues a sequence.
    Unfinished,
    /// The byte ends a short sequence, such as `ESC =` or `ESC ( B`.
    Escape,
    /// The byte ends a control sequence (CSI), which begins with `ESC [`.
    Control,
    /// The byte ends a control string (OSC, DCS, SOS, PM or APC), such as a window title.
    String,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum State {
    #[default]
    Idle,
    Escape,
    /// After ESC and an intermediate byte such as `(`.
    Intermediate,
    /// After `ESC [`.
    Parameters,
    /// In a control string, which ends at BEL or `ESC \`.
    String,
    /// After an ESC in a control string.
    StringEscape,
}

#[derive(Clone, Copy, Default)]
pub struct Parser {
    state: State,
    sign: u8,
    numbers: [u16; MAX_NUMBERS],
    /// How many `;` or `:` have come, and so the index of the current number.
    separators: u8,
}

impl Parser {
    pub fn is_idle(&self) -> bool {
        self.state == State::Idle
    }

    /// Whether the last byte was an ESC that began a sequence.
    pub fn is_after_escape(&self) -> bool {
        self.state == State::Escape
    }

    /// The private marker or intermediate byte of the last sequence, as in `ESC [ ? 25 h` and `ESC ( B`; or 0.
    pub fn sign(&self) -> u8 {
        self.sign
    }

    /// The numeric parameters of the last sequence. There is at least one, and an omitted one is 0.
    pub fn numbers(&self) -> &[u16] {
        &self.numbers[..MAX_NUMBERS.min(usize::from(self.separators) + 1)]
    }

    pub fn feed(&mut self, byte: u8) -> Event {
        let (state, event) = match (self.state, byte) {
            (State::String, BEL) | (State::StringEscape, b'\\') => (State::Idle, Event::String),
            (state, ESC) => {
                *self = Parser::default();
                (if state == State::String { State::StringEscape } else { State::Escape }, Event::Unfinished)
            }
            // A control character such as CR aborts a sequence, which noise or a stray key may have begun.
            (State::Idle, _) | (_, ..0x20) => (State::Idle, Event::Plain),
            (State::String, _) => (State::String, Event::Unfinished),
            (_, 0x7f..) => (State::Idle, Event::Plain),
            (State::Parameters, ..0x40) => {
                self.feed_parameter(byte);
                (State::Parameters, Event::Unfinished)
            }
            (State::Parameters, _) => (State::Idle, Event::Control),
            (_, ..0x30) => {
                self.sign = byte;
                (State::Intermediate, Event::Unfinished)
            }
            (State::Intermediate, _) => (State::Idle, Event::Escape),
            (_, b'[') => (State::Parameters, Event::Unfinished),
            (_, b']' | b'P' | b'X' | b'^' | b'_') => (State::String, Event::Unfinished),
            _ => (State::Idle, Event::Escape),
        };
        self.state = state;
        event
    }

    fn feed_parameter(&mut self, byte: u8) {
        match (byte, self.numbers.get_mut(usize::from(self.separators))) {
            (b'0'..=b'9', Some(number)) => {
                *number = number.saturating_mul(10).saturating_add((byte - b'0').into())
            }
            (b'0'..=b'9', None) => {}
            (b';' | b':', _) => self.separators = self.separators.saturating_add(1),
            _ => self.sign = byte,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn last_event(bytes: &[u8]) -> (Event, u8, Vec<u16>) {
        let mut parser = Parser::default();
        let events: Vec<_> = bytes.iter().map(|&byte| parser.feed(byte)).collect();
        assert!(events[..bytes.len() - 1].iter().all(|&event| event == Event::Unfinished));
        (events[bytes.len() - 1], parser.sign(), parser.numbers().to_vec())
    }

    #[test]
    fn each_form_ends_at_its_last_byte() {
        assert_eq!(last_event(b"\x1b[?1000;;99999h"), (Event::Control, b'?', vec![1000, 0, u16::MAX]));
        assert_eq!(last_event(b"\x1b(B"), (Event::Escape, b'(', vec![0]));
        assert_eq!(last_event(b"\x1b]0;gr\xc3\xbcn\x07").0, Event::String);
        assert_eq!(last_event(b"\x1bPtext\x1b\\").0, Event::String);
    }

    #[test]
    fn a_line_end_is_never_swallowed() {
        for start in ["\x1b", "\x1b[1;", "\x1b(", "\x1b]title"] {
            assert_eq!(last_event(format!("{start}\n").as_bytes()).0, Event::Plain);
        }
    }
}
