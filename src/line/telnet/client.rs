//! The client's side of the telnet protocol (RFC 854 and 856). It is fed bytes and time, and does no I/O.

use super::options::{BINARY, COM_PORT, ECHO, Options, SUPPRESS_GO_AHEAD, Side, State};
use super::parser::{BREAK, Command, DO, DONT, IAC, Parser, WILL, push_escaped};
use super::port::{ANSWER_TIMEOUT, Port};
use crate::sys::time::{Millis, NEVER};
use crate::warn;

/// The options that we request on connecting. Only an `rfc2217:` line requests the last.
const REQUESTS: [(Side, u8); 6] = [
    (Side::Client, BINARY),
    (Side::Server, BINARY),
    (Side::Client, SUPPRESS_GO_AHEAD),
    (Side::Server, SUPPRESS_GO_AHEAD),
    (Side::Server, ECHO),
    (Side::Client, COM_PORT),
];
/// The bit for `has_seen_command` in `summary`. The bits below it are one for each of `REQUESTS`.
const HAS_SEEN_COMMAND: u8 = 1 << REQUESTS.len();

/// How long data waits for the answer about binary mode. A server that is about to agree would pass the NUL
/// after a CR on to the board.
const BINARY_TIMEOUT: Millis = 500;
/// How much data is encoded at once.
const MAX_WRITE: usize = 8192;
/// Beyond this, commands for a server that reads nothing are dropped.
const MAX_PENDING: usize = 4 * MAX_WRITE;
/// RFC 1143 cannot stop a server that meets each answer with a new request. After this many rounds of that, with no
/// data between them, we stop answering.
const MAX_ROUNDS: u32 = 64;

/// Whether the server has agreed to RFC 2217 (`COM_PORT`), which lets us configure its serial port.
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
    /// The server has sent a telnet command. One that never has is most likely a raw server, to which a CR is a
    /// byte like any other.
    has_seen_command: bool,
    /// The server has offered RFC 2217 for its own side, and waits for our answer.
    has_offered_port: bool,
    /// The last data byte received was a CR, so a NUL after it is padding.
    follows_cr: bool,
    /// How many reads we have answered since the last data in either direction. See `MAX_ROUNDS`.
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
            has_seen_command: false,
            has_offered_port: false,
            follows_cr: false,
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

    /// The negotiated state in seven bits, from which a borrower of the line can `resume`.
    pub(super) fn summary(&self) -> u8 {
        let is_on =
            |(side, option)| if option == COM_PORT { self.has_port() } else { self.is_on(side, option) };
        let requests = REQUESTS.into_iter().rfold(0, |bits, request| bits << 1 | u8::from(is_on(request)));
        requests | if self.has_seen_command { HAS_SEEN_COMMAND } else { 0 }
    }

    pub(super) fn resume(name: &[u8], summary: u8) -> Client {
        let mut client = Client::new(name, Agreement::None, 0);
        for (at, (side, option)) in REQUESTS.into_iter().enumerate() {
            client.options.set(side, option, if summary >> at & 1 == 1 { State::Yes } else { State::No });
        }
        if client.is_on(Side::Client, COM_PORT) {
            client.agreement = Agreement::Agreed;
        }
        (client.has_seen_command, client.port.signals_may_be_stale) = (summary & HAS_SEEN_COMMAND != 0, true);
        client
    }

    fn is_on(&self, side: Side, option: u8) -> bool {
        self.options.get(side, option) == State::Yes
    }

    /// Whether that side sends a NUL after each bare CR.
    fn pads_cr(&self, side: Side) -> bool {
        self.has_seen_command && !self.is_on(side, BINARY)
    }

    /// Whether RFC 2217 is agreed, or may still be.
    pub(super) fn has_port(&self) -> bool {
        self.agreement != Agreement::None
    }

    /// Queues bytes for the server, unless too many are waiting already.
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
            command.into_iter().for_each(|command| self.handle_command(command));
        }
        self.rounds += u32::from(self.pending.len() > pending_before);
        self.parser = parser;
    }

    /// Removes the NUL after each CR in `data[start..]`, unless the server sends in binary mode.
    fn remove_padding(&mut self, data: &mut Vec<u8>, start: usize) {
        let ends_in_cr = data.ends_with(b"\r");
        let may_be_padded = self.pads_cr(Side::Server);
        if may_be_padded && memchr::memchr(0, &data[start..]).is_some() {
            let mut new = data.split_off(start);
            new.retain(|&byte| !std::mem::replace(&mut self.follows_cr, byte == b'\r') || byte != 0);
            data.append(&mut new);
        }
        self.follows_cr = ends_in_cr && may_be_padded;
    }

    fn handle_command(&mut self, command: Command) {
        self.has_seen_command = true;
        match command {
            // Put off our answer: on a raw server this may be the board's echo of our own WILL. If we answered DO,
            // the echo of that would pass for the server's agreement.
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
                let answer = self.port.receive(report, &self.name);
                self.answer(&answer);
            }
            Command::Subnegotiation(_) => {}
        }
    }

    fn negotiate(&mut self, verb: u8, option: u8) {
        let is_acceptable =
            if option == COM_PORT { self.has_port() } else { REQUESTS.contains(&(Side::of(verb), option)) };
        if let Some(verb) = self.options.receive(verb, option, is_acceptable) {
            self.answer(&[IAC, verb, option]);
        }
    }

    fn answer(&mut self, bytes: &[u8]) {
        if self.rounds < MAX_ROUNDS {
            self.command(bytes);
        }
    }

    /// Ends the wait for RFC 2217, or takes note that the server has withdrawn it.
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
            Agreement::Awaited if now >= self.started_at + ANSWER_TIMEOUT => self.decide(Agreement::None),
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

    /// Until when data is held back for the answers to `REQUESTS`; 0 if it is not.
    fn negotiation_ends_at(&self) -> Millis {
        if self.agreement == Agreement::Awaited {
            self.started_at + ANSWER_TIMEOUT
        } else if self.has_seen_command && self.options.get(Side::Client, BINARY) == State::WantYes {
            self.started_at + BINARY_TIMEOUT
        } else {
            0
        }
    }

    /// Whether data may follow what is pending.
    pub(super) fn is_ready(&self, now: Millis) -> bool {
        self.agreement != Agreement::Awaited && now >= self.negotiation_ends_at() && self.port.is_ready()
    }

    /// When the current wait ends, for an answer or for a queued RFC 2217 command. `output` must be called then.
    pub(super) fn negotiation_deadline(&self, now: Millis) -> Millis {
        match self.agreement {
            Agreement::Awaited => self.negotiation_ends_at(),
            _ if now < self.negotiation_ends_at() => self.negotiation_ends_at(),
            Agreement::Agreed if self.pending.is_empty() => self.port.negotiation_deadline(now),
            _ => NEVER,
        }
    }

    /// Encodes as much of `data` as may be sent now, and returns how many bytes that was.
    pub fn send(&mut self, data: &[u8], now: Millis) -> usize {
        if data.is_empty() || !self.pending.is_empty() || !self.is_ready(now) {
            return 0;
        }
        let (count, mut start) = (data.len().min(MAX_WRITE), 0);
        if self.pads_cr(Side::Client) {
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
