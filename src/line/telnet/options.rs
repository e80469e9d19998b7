//! Which options are on, by the method of RFC 1143. We never ask to turn one off, so three states are enough.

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
    /// Of whom the server speaks with this verb.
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

    /// Follows what the server says, and returns the verb of our answer, if one is due.
    pub fn hear(&mut self, verb: u8, option: u8, is_welcome: bool) -> Option<u8> {
        let (side, is_yes) = (Side::of(verb), verb == WILL || verb == DO);
        let old = self.get(side, option);
        let is_on = is_yes && (is_welcome || old != State::No);
        self.set(side, option, if is_on { State::Yes } else { State::No });
        // An answer to our own request gets none, and nor does a request for what is so already.
        (old == if is_yes { State::No } else { State::Yes }).then(|| side.verb(is_on))
    }
}
