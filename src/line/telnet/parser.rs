//! Separating telnet commands from data (RFC 854). A command may be split between reads, endless or malformed.

pub const IAC: u8 = 255;
pub const DONT: u8 = 254;
pub const DO: u8 = 253;
pub const WONT: u8 = 252;
pub const WILL: u8 = 251;
pub const SB: u8 = 250;
pub const BREAK: u8 = 243;
pub const SE: u8 = 240;

/// How many bytes of a subnegotiation are kept. None that we act on is longer.
const MAX_KEPT: usize = 8;
/// A subnegotiation that is longer than this has lost its end, and must not swallow all that follows.
const MAX_SKIPPED: usize = 1024;

#[derive(PartialEq, Debug)]
pub enum Command<'a> {
    /// A verb such as `DO`, and an option.
    Negotiation(u8, u8),
    /// The option, and the start of its parameters.
    Subnegotiation(&'a [u8]),
}

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Data,
    Command,
    Option(u8),
    Subnegotiation,
    SubnegotiationCommand,
}

#[derive(Default)]
pub struct Parser {
    state: State,
    /// The start of the current subnegotiation.
    kept: Vec<u8>,
    /// Its whole length so far.
    length: usize,
}

impl Parser {
    /// Appends the data in `bytes` to `data`, and reports each command that is complete.
    pub fn feed(&mut self, mut bytes: &[u8], data: &mut Vec<u8>, on_command: &mut dyn FnMut(Command)) {
        while let Some(command) = self.next(&mut bytes, data) {
            on_command(command);
        }
    }

    /// Like `feed`, but it consumes `bytes` only up to the end of the first command, and returns that.
    pub(super) fn next(&mut self, bytes: &mut &[u8], data: &mut Vec<u8>) -> Option<Command<'_>> {
        loop {
            if self.state == State::Data {
                let plain;
                (plain, *bytes) = bytes.split_at(memchr::memchr(IAC, bytes).unwrap_or(bytes.len()));
                data.extend_from_slice(plain);
            }
            let (&byte, rest) = bytes.split_first()?;
            *bytes = rest;
            match (std::mem::take(&mut self.state), byte) {
                (State::SubnegotiationCommand, SE) => return Some(Command::Subnegotiation(&self.kept)),
                (State::Option(verb), _) => return Some(Command::Negotiation(verb, byte)),
                (state, _) => self.state = self.step(state, byte, data),
            }
        }
    }

    fn step(&mut self, state: State, byte: u8, data: &mut Vec<u8>) -> State {
        match (state, byte) {
            (State::Data, _) => return State::Command,
            (State::Command, IAC) => data.push(IAC),
            (State::Subnegotiation, IAC) => return State::SubnegotiationCommand,
            (State::Subnegotiation, _) | (State::SubnegotiationCommand, IAC) => {
                self.length += 1;
                if self.length <= MAX_KEPT {
                    self.kept.push(byte);
                }
                if self.length < MAX_SKIPPED {
                    return State::Subnegotiation;
                }
            }
            // Any other command also ends a subnegotiation.
            (_, WILL..=DONT) => return State::Option(byte),
            (_, SB) => {
                (self.kept, self.length) = (Vec::new(), 0);
                return State::Subnegotiation;
            }
            // Other commands are ignored, even the Data Mark of a Synch: a console's output must not be discarded.
            _ => {}
        }
        State::Data
    }
}

/// The opposite of the parser: appends data with each IAC doubled.
pub fn push_escaped(encoded: &mut Vec<u8>, mut bytes: &[u8]) {
    while let Some(at) = memchr::memchr(IAC, bytes) {
        encoded.extend_from_slice(&bytes[..=at]);
        encoded.push(IAC);
        bytes = &bytes[at + 1..];
    }
    encoded.extend_from_slice(bytes);
}
