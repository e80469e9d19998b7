//! Taking a telnet server's commands out of its bytes. They may be split anywhere, endless or nonsense.

pub const IAC: u8 = 255;
pub const DONT: u8 = 254;
pub const DO: u8 = 253;
pub const WONT: u8 = 252;
pub const WILL: u8 = 251;
pub const SB: u8 = 250;
pub const BREAK: u8 = 243;
pub const SE: u8 = 240;

/// More than any subnegotiation that we read.
const LONGEST_KEPT: usize = 8;
/// A subnegotiation that is longer than this has lost its end, and must not swallow all that follows.
const LONGEST_SKIPPED: usize = 1024;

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
    kept: Vec<u8>,
    length: usize,
}

impl Parser {
    /// Appends the data in `bytes` to `data`, and reports each command that is complete.
    pub fn feed(&mut self, mut bytes: &[u8], data: &mut Vec<u8>, on_command: &mut dyn FnMut(Command)) {
        loop {
            if self.state == State::Data {
                let plain;
                (plain, bytes) = bytes.split_at(memchr::memchr(IAC, bytes).unwrap_or(bytes.len()));
                data.extend_from_slice(plain);
            }
            let [byte, rest @ ..] = bytes else { return };
            (self.state, bytes) = (self.step(*byte, data, on_command), rest);
        }
    }

    fn step(&mut self, byte: u8, data: &mut Vec<u8>, on_command: &mut dyn FnMut(Command)) -> State {
        match (self.state, byte) {
            (State::Data, _) => return State::Command,
            (State::Command, IAC) => data.push(IAC),
            (State::Subnegotiation, IAC) => return State::SubnegotiationCommand,
            (State::Subnegotiation, _) | (State::SubnegotiationCommand, IAC) => {
                self.length += 1;
                if self.length <= LONGEST_KEPT {
                    self.kept.push(byte);
                }
                if self.length < LONGEST_SKIPPED {
                    return State::Subnegotiation;
                }
            }
            (State::SubnegotiationCommand, SE) => on_command(Command::Subnegotiation(&self.kept)),
            (State::Option(verb), _) => on_command(Command::Negotiation(verb, byte)),
            // Any other command also ends a subnegotiation.
            (_, WILL..=DONT) => return State::Option(byte),
            (_, SB) => {
                (self.kept, self.length) = (Vec::new(), 0);
                return State::Subnegotiation;
            }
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
