//! The escape machine: tells what is typed for the line from what is typed for us.

use crate::sequence::ESC;
use crate::settings::{Settings, Var};
use crate::text;
use crate::user::special_keys::{Event, SpecialKeys};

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
    /// After ^C or ^U at a terminal, which empty the far end's line. Only the escape that leaves counts here.
    Cleared,
    EscapedToLeave,
    /// After the `force` character.
    Forced,
}

#[derive(Clone, Copy, Default)]
pub struct Keys {
    state: State,
    /// Input from a pipe or file, where lines end in LF.
    is_piped: bool,
    /// A terminal's own sequences go to the line like any key, but no byte of them is an escape.
    parser: SpecialKeys,
    /// The state before the sequence at hand, which comes back if that was not typed.
    state_before: State,
    is_pasting: bool,
}

impl Keys {
    pub fn new(is_piped: bool) -> Keys {
        Keys { is_piped, ..Keys::default() }
    }

    /// Reads the token at the start of `typed`, which is not empty.
    pub fn next(&mut self, typed: &[u8], settings: &Settings) -> Token {
        if let length @ 1.. = self.untyped_length(typed, settings) {
            return Token::Data(length);
        }
        if self.is_escaped() {
            self.state = State::LineStart;
            return Token::Command(typed[0]);
        }
        let length = if self.state == State::Forced { 1 } else { self.data_length(typed, settings) };
        if length == 0 {
            let is = |var| settings.key(var) == Some(typed[0]);
            if is(Var::Raisechar) {
                return Token::ToggleRaise;
            }
            self.state = match self.state {
                _ if is(Var::Force) => State::Forced,
                State::Cleared if !settings.on(Var::Anytilda) => State::EscapedToLeave,
                _ => State::Escaped,
            };
            return Token::Prefix;
        }
        self.sent(typed[length - 1], settings);
        Token::Data(length)
    }

    pub(crate) fn is_escaped(&self) -> bool {
        matches!(self.state, State::Escaped | State::EscapedToLeave)
    }

    /// Whether the next `Command` counts only if it is the dot.
    pub(crate) fn only_leaves(&self) -> bool {
        self.state == State::EscapedToLeave
    }

    pub(crate) fn is_pasting(&self) -> bool {
        self.is_pasting
    }

    pub(crate) fn end_paste(&mut self) {
        self.is_pasting = false;
    }

    /// Whether ESC starts a sequence, and is not a key of our own.
    fn follows_sequences(&self, settings: &Settings) -> bool {
        !self.is_piped
            && [Var::Escape, Var::Force, Var::Raisechar].iter().all(|&var| settings.key(var) != Some(ESC))
    }

    /// Passes the bytes at the start that belong to a terminal's sequences or to a paste, and counts them.
    fn untyped_length(&mut self, typed: &[u8], settings: &Settings) -> usize {
        let may_start = typed[0] == ESC && self.state != State::Forced && self.follows_sequences(settings);
        if self.parser.is_idle() && !self.is_pasting && !may_start {
            return 0;
        }
        // A report may come between the escape character and its key.
        if self.is_escaped() {
            let mut parser = self.parser;
            let mut events = typed.iter().map(|&byte| parser.feed(byte)).enumerate();
            let end = events.find(|(_, event)| *event != Event::Unfinished);
            return end.filter(|(_, event)| *event == Event::Report).map_or(0, |(at, _)| at + 1);
        }
        for (at, &byte) in typed.iter().enumerate() {
            if self.parser.is_idle() && byte == ESC {
                self.state_before = self.state;
            }
            match self.parser.feed(byte) {
                Event::Plain if !self.is_pasting => return at,
                Event::Report if !self.is_pasting => self.state = self.state_before,
                event @ (Event::PasteStart | Event::PasteEnd) => {
                    (self.state, self.is_pasting) = (self.state_before, event == Event::PasteStart);
                }
                _ => self.sent(byte, settings),
            }
        }
        typed.len()
    }

    /// How many bytes come before the first that means something to us.
    fn data_length(&self, mut typed: &[u8], settings: &Settings) -> usize {
        if self.follows_sequences(settings) {
            typed = text::cut(typed, ESC).0;
        }
        for &var in &[Var::Force, Var::Raisechar] {
            if let Some(key) = settings.key(var) {
                typed = text::cut(typed, key).0;
            }
        }
        let Some(escape) = settings.key(Var::Escape) else { return typed.len() };
        let may_escape = |at: usize| match at {
            0 => self.state != State::MidLine,
            _ => self.state_after(typed[at - 1], settings) != State::MidLine,
        };
        let mut from = 0;
        while let Some(at) = memchr::memchr(escape, &typed[from..]).map(|at| from + at) {
            if may_escape(at) || settings.on(Var::Anytilda) {
                return at;
            }
            from = at + 1;
        }
        typed.len()
    }

    fn state_after(&self, byte: u8, settings: &Settings) -> State {
        match byte {
            _ if byte == b'\r'
                || byte == b'\n' && self.is_piped
                || settings.text(Var::Eol).contains(&byte) =>
            {
                State::LineStart
            }
            0x03 | 0x15 if !self.is_piped => State::Cleared,
            _ => State::MidLine,
        }
    }

    /// Notes the last byte that went to the line.
    pub fn sent(&mut self, byte: u8, settings: &Settings) {
        self.state = self.state_after(byte, settings);
    }

    /// Whether an escape character still waits for its key, which it then no longer does.
    pub fn take_pending_escape(&mut self) -> bool {
        std::mem::take(&mut self.state) == State::Escaped
    }
}
