//! The client's side of the telnet protocol (RFC 854 and 856). It is fed bytes and time, and does no I/O.

use super::options::{BINARY, COM_PORT, ECHO, Options, SUPPRESS_GO_AHEAD, Side, State};
use super::parser::{BREAK, Command, DO, DONT, IAC, Parser, WILL, push_escaped};
use super::port::{ANSWER_TIME, Port};
use crate::sys::time::{Millis, NEVER};
use crate::warn;

/// What we ask for. Only an `rfc2217:` line asks for the last.
const REQUESTS: [(Side, u8); 6] = [
    (Side::Client, BINARY),
    (Side::Server, BINARY),
    (Side::Client, SUPPRESS_GO_AHEAD),
    (Side::Server, SUPPRESS_GO_AHEAD),
    (Side::Server, ECHO),
    (Side::Client, COM_PORT),
];
/// The bit of a summary that follows those of the requests.
const HAS_SPOKEN: u8 = 1 << REQUESTS.len();

/// How long data waits for the answer about binary mode. A server that is about to agree would pass the NUL
/// after a CR on to the board.
const BINARY_TIME: Millis = 500;
/// How much data is encoded at once.
const MAX_WRITE: usize = 8192;
/// Beyond this, commands for a server that reads nothing are dropped.
const MAX_PENDING: usize = 4 * MAX_WRITE;
/// RFC 1143 cannot stop a server that meets each answer with a new request. After this many rounds of that,
/// with no data between them, we fall silent.
const MAX_ROUNDS: u32 = 64;

/// Whether the server lets us set its port.
#[derive(Clone, Copy, PartialEq)]
enum Agreement {
    /// Data is held back meanwhile, so that it goes at the right speed.
    Awaited,
    Agreed,
    /// It was refused, or never asked for.
    None,
}

pub struct Client {
    name: Vec<u8>,
    parser: Parser,
    options: Options,
    agreement: Agreement,
    pub(super) port: Port,
    /// Encoded bytes that have yet to be sent.
    pending: Vec<u8>,
    started_at: Millis,
    /// A server that has never spoken telnet is most likely a raw one, to which a CR is a byte like any other.
    has_spoken: bool,
    /// The server has offered RFC 2217 for its own side, and waits for our answer.
    has_offered_port: bool,
    follows_return: bool,
    rounds: u32,
}

impl Client {
    fn new(name: &[u8], agreement: Agreement, now: Millis) -> Client {
        Client {
            name: name.to_vec(),
            parser: Parser::default(),
            options: Options::new(),
            agreement,
            port: Port::new(),
            pending: Vec::new(),
            started_at: now,
            has_spoken: false,
            has_offered_port: false,
            follows_return: false,
            rounds: 0,
        }
    }

    pub fn start(name: &[u8], wants_port: bool, now: Millis) -> Client {
        let mut client =
            Client::new(name, if wants_port { Agreement::Awaited } else { Agreement::None }, now);
        for (side, option) in REQUESTS.into_iter().filter(|&(_, option)| wants_port || option != COM_PORT) {
            client.options.set(side, option, State::WantYes);
            client.command(&[IAC, side.verb(true), option]);
        }
        client
    }

    /// What another process needs in order to go on, in seven bits.
    pub(super) fn summary(&self) -> u8 {
        let is_on =
            |(side, option)| if option == COM_PORT { self.has_port() } else { self.is_on(side, option) };
        let requests = REQUESTS.into_iter().rfold(0, |bits, request| bits << 1 | u8::from(is_on(request)));
        requests | if self.has_spoken { HAS_SPOKEN } else { 0 }
    }

    pub(super) fn resume(name: &[u8], summary: u8) -> Client {
        let mut client = Client::new(name, Agreement::None, 0);
        for (at, (side, option)) in REQUESTS.into_iter().enumerate() {
            client.options.set(side, option, if summary >> at & 1 == 1 { State::Yes } else { State::No });
        }
        if client.is_on(Side::Client, COM_PORT) {
            client.agreement = Agreement::Agreed;
        }
        (client.has_spoken, client.port.doubts_signals) = (summary & HAS_SPOKEN != 0, true);
        client
    }

    fn is_on(&self, side: Side, option: u8) -> bool {
        self.options.get(side, option) == State::Yes
    }

    /// Whether that side sends a NUL after each bare CR.
    fn pads_returns(&self, side: Side) -> bool {
        self.has_spoken && !self.is_on(side, BINARY)
    }

    /// Whether the server's port can be set, as far as is known.
    pub(super) fn has_port(&self) -> bool {
        self.agreement != Agreement::None
    }

    fn command(&mut self, bytes: &[u8]) {
        if self.pending.len() < MAX_PENDING {
            self.pending.extend_from_slice(bytes);
        }
    }

    pub(super) fn set_break(&mut self, on: bool) {
        if self.has_port() {
            self.port.set_break(on);
        } else if on {
            self.command(&[IAC, BREAK]);
        }
    }
}

/// Receiving.
impl Client {
    /// Appends the data in `bytes` to `data`. Each command takes effect at the byte where it stands.
    pub fn receive(&mut self, mut bytes: &[u8], data: &mut Vec<u8>) {
        let (mut parser, pending_before) = (std::mem::take(&mut self.parser), self.pending.len());
        while !bytes.is_empty() {
            let start = data.len();
            let command = parser.next(&mut bytes, data);
            if data.len() > start {
                self.rounds = 0;
                self.port.note_data_received();
                self.remove_padding(data, start);
            }
            command.into_iter().for_each(|command| self.obey(command));
        }
        self.rounds += u32::from(self.pending.len() > pending_before);
        self.parser = parser;
    }

    fn remove_padding(&mut self, data: &mut Vec<u8>, start: usize) {
        let ends_in_return = data.ends_with(b"\r");
        let may_be_padded = self.pads_returns(Side::Server);
        if may_be_padded && memchr::memchr(0, &data[start..]).is_some() {
            let mut new = data.split_off(start);
            new.retain(|&byte| !std::mem::replace(&mut self.follows_return, byte == b'\r') || byte != 0);
            data.append(&mut new);
        }
        self.follows_return = ends_in_return && may_be_padded;
    }

    fn obey(&mut self, command: Command) {
        self.has_spoken = true;
        match command {
            // This may be the board's echo of our own request. The echo of a DO would then pass for agreement.
            Command::Negotiation(WILL, COM_PORT) if self.agreement == Agreement::Awaited => {
                self.has_offered_port = true
            }
            Command::Negotiation(verb, option) => {
                self.negotiate(verb, option);
                match (verb, option, self.agreement) {
                    (DO, COM_PORT, Agreement::Awaited) => self.decide(Agreement::Agreed),
                    (DONT, COM_PORT, Agreement::Awaited | Agreement::Agreed) => self.decide(Agreement::None),
                    _ => {}
                }
            }
            Command::Subnegotiation([COM_PORT, report @ ..]) if self.has_port() => {
                let answer = self.port.hear(report, &self.name);
                self.answer(&answer);
            }
            Command::Subnegotiation(_) => {}
        }
    }

    fn negotiate(&mut self, verb: u8, option: u8) {
        let is_welcome =
            if option == COM_PORT { self.has_port() } else { REQUESTS.contains(&(Side::of(verb), option)) };
        if let Some(verb) = self.options.hear(verb, option, is_welcome) {
            self.answer(&[IAC, verb, option]);
        }
    }

    fn answer(&mut self, bytes: &[u8]) {
        if self.rounds < MAX_ROUNDS {
            self.command(bytes);
        }
    }

    fn decide(&mut self, agreement: Agreement) {
        self.agreement = agreement;
        if std::mem::take(&mut self.has_offered_port) {
            self.negotiate(WILL, COM_PORT);
        }
        if agreement == Agreement::None {
            self.port = Port::new();
            warn!(
                "{}: the server does not speak RFC 2217, so its speed and signals cannot be set; try tcp: or telnet:",
                self.name
            );
        }
    }
}

/// Sending.
impl Client {
    /// The bytes that may be sent now. The caller removes those that it has sent.
    pub fn output(&mut self, now: Millis) -> Option<&mut Vec<u8>> {
        match self.agreement {
            Agreement::Awaited if now >= self.started_at + ANSWER_TIME => self.decide(Agreement::None),
            Agreement::Agreed if self.pending.is_empty() => self.pending = self.port.take_commands(now),
            Agreement::Awaited | Agreement::Agreed => {}
            Agreement::None => self.port = Port::new(),
        }
        self.has_output().then_some(&mut self.pending)
    }

    pub(super) fn has_output(&self) -> bool {
        !self.pending.is_empty() && !self.port.is_suspended
    }

    pub(super) fn pending(&self) -> usize {
        self.pending.len()
    }

    /// When data stops waiting for the answers to our requests.
    fn opening_ends_at(&self) -> Millis {
        if self.agreement == Agreement::Awaited {
            self.started_at + ANSWER_TIME
        } else if self.has_spoken && self.options.get(Side::Client, BINARY) == State::WantYes {
            self.started_at + BINARY_TIME
        } else {
            0
        }
    }

    /// Whether data may follow what is pending.
    pub(super) fn is_ready(&self, now: Millis) -> bool {
        self.agreement != Agreement::Awaited && now >= self.opening_ends_at() && self.port.is_ready()
    }

    /// When the wait for an answer, or for a command's turn, is over. `output` must be called then.
    pub(super) fn settles_at(&self, now: Millis) -> Millis {
        match self.agreement {
            Agreement::Awaited => self.opening_ends_at(),
            _ if now < self.opening_ends_at() => self.opening_ends_at(),
            Agreement::Agreed if self.pending.is_empty() => self.port.settles_at(now),
            _ => NEVER,
        }
    }

    /// Takes as much of `data` as may go now, and returns the count.
    pub fn send(&mut self, data: &[u8], now: Millis) -> usize {
        if data.is_empty() || !self.pending.is_empty() || !self.is_ready(now) {
            return 0;
        }
        let (count, mut start) = (data.len().min(MAX_WRITE), 0);
        if self.pads_returns(Side::Client) {
            for at in memchr::memchr_iter(b'\r', &data[..count]).filter(|at| data.get(at + 1) != Some(&b'\n'))
            {
                push_escaped(&mut self.pending, &data[start..=at]);
                self.pending.push(0);
                start = at + 1;
            }
        }
        push_escaped(&mut self.pending, &data[start..count]);
        self.rounds = 0;
        self.port.note_data_sent(count, now);
        count
    }
}
