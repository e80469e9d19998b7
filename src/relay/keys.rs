//! The escape machine: tells what is typed for the line from what is typed for us.

use crate::settings::{Settings, Var};
use crate::text;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Token {
    /// This many bytes are for the line.
    Data(usize),
    /// One byte, which only changed the state.
    Prefix,
    /// One byte, which followed the escape character.
    Command(u8),
    /// One byte, which was `raisechar`.
    ToggleRaise,
}

#[derive(Clone, Copy, PartialEq, Eq, Default)]
enum State {
    #[default]
    LineStart,
    MidLine,
    Escaped,
    /// After the `force` character.
    Forced,
}

#[derive(Clone, Copy, Default)]
pub struct Keys {
    state: State,
    /// Input from a pipe or file, where lines end in LF.
    is_piped: bool,
}

impl Keys {
    pub fn new(is_piped: bool) -> Keys {
        Keys { state: State::LineStart, is_piped }
    }

    /// Reads the token at the start of `typed`, which is not empty.
    pub fn next(&mut self, typed: &[u8], settings: &Settings) -> Token {
        if self.state == State::Escaped {
            self.state = State::LineStart;
            return Token::Command(typed[0]);
        }
        let length = if self.state == State::Forced { 1 } else { self.data_length(typed, settings) };
        if length == 0 {
            let is = |var| settings.key(var) == Some(typed[0]);
            if is(Var::Raisechar) {
                return Token::ToggleRaise;
            }
            self.state = if is(Var::Force) { State::Forced } else { State::Escaped };
            return Token::Prefix;
        }
        self.sent(typed[length - 1], settings);
        Token::Data(length)
    }

    /// How many bytes come before the first that means something to us.
    fn data_length(&self, mut typed: &[u8], settings: &Settings) -> usize {
        for &var in &[Var::Force, Var::Raisechar] {
            if let Some(key) = settings.key(var) {
                typed = text::cut(typed, key).0;
            }
        }
        let Some(escape) = settings.key(Var::Escape) else { return typed.len() };
        let starts_line = |at: usize| match at {
            0 => self.state == State::LineStart,
            _ => self.ends_line(typed[at - 1], settings),
        };
        let mut from = 0;
        while let Some(at) = memchr::memchr(escape, &typed[from..]).map(|at| from + at) {
            if starts_line(at) || settings.on(Var::Anytilda) {
                return at;
            }
            from = at + 1;
        }
        typed.len()
    }

    fn ends_line(&self, byte: u8, settings: &Settings) -> bool {
        byte == b'\r' || byte == b'\n' && self.is_piped || settings.text(Var::Eol).contains(&byte)
    }

    /// Notes the last byte that went to the line.
    pub fn sent(&mut self, byte: u8, settings: &Settings) {
        self.state = if self.ends_line(byte, settings) { State::LineStart } else { State::MidLine };
    }

    /// Whether an escape character still waits for its key, which it then no longer does.
    pub fn take_pending_escape(&mut self) -> bool {
        std::mem::take(&mut self.state) == State::Escaped
    }
}
