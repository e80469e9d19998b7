//! Which telnet options are on, by the Q method of RFC 1143. We never ask to turn one off, so three states are
//! enough.

use super::parser::{DO, DONT, WILL, WONT};

pub const BINARY: u8 = 0;
pub const ECHO: u8 = 1;
pub const SUPPRESS_GO_AHEAD: u8 = 3;
pub const COM_PORT: u8 = 44;

/// Who performs an option.
#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Client,
    Server,
}

impl Side {
    /// The side that a verb from the server is about.
    pub fn of(verb: u8) -> Side {
        if verb == DO || verb == DONT { Side::Client } else { Side::Server }
    }

    /// How we say yes or no to an option of this side.
    pub fn verb(self, is_yes: bool) -> u8 {
        match (self, is_yes) {
            (Side::Client, true) => WILL,
            (Side::Client, false) => WONT,
            (Side::Server, true) => DO,
            (Side::Server, false) => DONT,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum State {
    No,
    /// We have asked for it, and have had no answer.
    WantYes,
    Yes,
}

/// The state of each option, by side and option number.
pub struct Options([[State; 256]; 2]);

impl Options {
    pub fn new() -> Options {
        Options([[State::No; 256]; 2])
    }

    pub fn get(&self, side: Side, option: u8) -> State {
        self.0[side as usize][usize::from(option)]
    }

    pub fn set(&mut self, side: Side, option: u8, state: State) {
        self.0[side as usize][usize::from(option)] = state;
    }

    /// Handles a WILL, WONT, DO or DONT from the server. Returns the verb to answer with, if any.
    pub fn receive(&mut self, verb: u8, option: u8, is_acceptable: bool) -> Option<u8> {
        let (side, is_yes) = (Side::of(verb), verb == WILL || verb == DO);
        let old = self.get(side, option);
        let is_on = is_yes && (is_acceptable || old != State::No);
        self.set(side, option, if is_on { State::Yes } else { State::No });
        // Do not answer the reply to our own request, nor a request that changes nothing.
        (old == if is_yes { State::No } else { State::Yes }).then(|| side.verb(is_on))
    }
}
