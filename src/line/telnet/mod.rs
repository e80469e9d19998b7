//! Telnet in binary mode, and with RFC 2217 the serial port behind it.

pub mod parser;
mod port;

use super::socket::Socket;
use super::transport::{Loss, Transport, Wiring, loan_kind};
use crate::error::Result;
use crate::settings::Settings;
use crate::sys::time::{self, Millis};
use crate::sys::{self, Errno, Handle};
use crate::warn;
use parser::{BREAK, Command, DO, DONT, IAC, Parser, WILL, WONT, push_escaped};
use port::Port;
use std::cell::RefCell;
use std::ffi::c_int;

const BINARY: u8 = 0;
const ECHO: u8 = 1;
const SUPPRESS_GO_AHEAD: u8 = 3;

/// How long data is held back for the server to agree to RFC 2217, so that it goes at the right speed.
const AGREEMENT_TIME: Millis = 1500;
/// How much data is encoded at once.
const LARGEST_WRITE: usize = 8192;
/// Beyond this, commands for a server that reads nothing are dropped.
const MOST_PENDING: usize = 4 * LARGEST_WRITE;

#[derive(Clone, Copy, PartialEq)]
enum Agreement {
    AwaitedUntil(Millis),
    Agreed,
    /// It was refused, or never asked for.
    None,
}

struct State {
    /// Encoded bytes that the socket has not taken yet.
    pending: Vec<u8>,
    /// For each option, whether we have said `WILL` or `WONT` of it, and whether `DO` or `DONT`. Each is said
    /// only once, so no server can start a loop.
    has_said: [[bool; 2]; 256],
    agreement: Agreement,
    port: Port,
    /// The server has refused binary mode, and so sends a NUL after a bare CR.
    pads_returns: bool,
    last_byte: u8,
}

pub struct Telnet {
    name: Vec<u8>,
    socket: Socket,
    parser: RefCell<Parser>,
    state: RefCell<State>,
}

impl State {
    fn say(&mut self, verb: u8, option: u8) {
        if !std::mem::replace(&mut self.has_said[usize::from(option)][usize::from(verb >= DO)], true) {
            self.pending.extend_from_slice(&[IAC, verb, option]);
        }
    }

    fn obey(&mut self, command: Command, name: &[u8]) {
        let is_awaited = matches!(self.agreement, Agreement::AwaitedUntil(_));
        match command {
            Command::Negotiation(DO, port::OPTION) if is_awaited => self.agreement = Agreement::Agreed,
            Command::Negotiation(DONT, port::OPTION) if is_awaited => self.give_up_agreement(name),
            Command::Negotiation(WILL, port::OPTION) if self.agreement != Agreement::None => {
                self.say(DO, port::OPTION)
            }
            Command::Negotiation(verb @ (WILL | WONT), BINARY) => self.pads_returns = verb == WONT,
            // All that we want has been asked for already, so what is answered here is refused.
            Command::Negotiation(DO, option) => self.say(WONT, option),
            Command::Negotiation(WILL, option) => self.say(DONT, option),
            Command::Subnegotiation([port::OPTION, report @ ..]) => self.port.hear(report, name),
            _ => {}
        }
    }

    fn give_up_agreement(&mut self, name: &[u8]) {
        self.agreement = Agreement::None;
        warn!("{}: the server does not speak RFC 2217, so its speed and signals cannot be set", name);
    }

    /// Writes what is pending, and tells whether data may follow.
    fn flush(&mut self, socket: Handle, name: &[u8]) -> sys::Result<bool> {
        match self.agreement {
            Agreement::AwaitedUntil(deadline) if time::now() >= deadline => self.give_up_agreement(name),
            Agreement::Agreed if self.pending.len() < MOST_PENDING => {
                self.pending.append(&mut self.port.commands)
            }
            Agreement::AwaitedUntil(_) => {}
            _ => self.port.commands.clear(),
        }
        if !self.pending.is_empty() {
            let count = socket.offer(&self.pending)?;
            self.pending.drain(..count);
        }
        Ok(self.pending.is_empty() && !matches!(self.agreement, Agreement::AwaitedUntil(_)))
    }
}

impl Telnet {
    fn new(name: &[u8], socket: Socket, agreement: Agreement, has_said: bool) -> Telnet {
        let state = State {
            pending: Vec::new(),
            has_said: [[has_said; 2]; 256],
            agreement,
            port: Port::new(),
            pads_returns: false,
            last_byte: 0,
        };
        Telnet { name: name.to_vec(), socket, parser: RefCell::default(), state: RefCell::new(state) }
    }

    pub fn start(name: &[u8], socket: Socket, wants_port: bool) -> Telnet {
        let agreement =
            if wants_port { Agreement::AwaitedUntil(time::after(AGREEMENT_TIME)) } else { Agreement::None };
        let mut telnet = Telnet::new(name, socket, agreement, false);
        let state = telnet.state.get_mut();
        for (verb, option) in
            [(WILL, BINARY), (DO, BINARY), (WILL, SUPPRESS_GO_AHEAD), (DO, SUPPRESS_GO_AHEAD), (DO, ECHO)]
        {
            state.say(verb, option);
        }
        if wants_port {
            state.say(WILL, port::OPTION);
        }
        telnet
    }

    /// Goes on with a connection that another process has set up.
    pub fn resume(name: &[u8], socket: Socket, has_port: bool, pads_returns: bool) -> Telnet {
        let mut telnet =
            Telnet::new(name, socket, if has_port { Agreement::Agreed } else { Agreement::None }, true);
        let state = telnet.state.get_mut();
        (state.pads_returns, state.port.doubts_signals) = (pads_returns, true);
        telnet
    }

    /// Changes the state, and sends what that calls for. A failure shows at the next read or write.
    fn update(&self, change: &dyn Fn(&mut State)) {
        let mut state = self.state.borrow_mut();
        change(&mut state);
        let _ = state.flush(self.handle(), &self.name);
    }
}

impl Transport for Telnet {
    fn handle(&self) -> Handle {
        self.socket.handle()
    }

    fn is_encoded(&self) -> bool {
        true
    }

    fn read(&self, buffer: &mut Vec<u8>, most: usize) -> sys::Result<usize> {
        let (mut raw, start) = (Vec::new(), buffer.len());
        if self.socket.read(&mut raw, most)? == 0 {
            return Ok(0);
        }
        let mut state = self.state.borrow_mut();
        self.parser.borrow_mut().feed(&raw, buffer, &mut |command| state.obey(command, &self.name));
        if state.pads_returns {
            let mut data = buffer.split_off(start);
            data.retain(|&byte| std::mem::replace(&mut state.last_byte, byte) != b'\r' || byte != 0);
            buffer.append(&mut data);
        }
        let _ = state.flush(self.handle(), &self.name);
        if buffer.len() > start { Ok(buffer.len() - start) } else { Err(Errno(libc::EAGAIN)) }
    }

    fn write(&self, bytes: &[u8]) -> sys::Result<usize> {
        let mut state = self.state.borrow_mut();
        if !state.flush(self.handle(), &self.name)? {
            return Ok(0);
        }
        let bytes = &bytes[..bytes.len().min(LARGEST_WRITE)];
        push_escaped(&mut state.pending, bytes);
        state.flush(self.handle(), &self.name).map(|_| bytes.len())
    }

    fn write_events(&self, wanted: i16) -> i16 {
        let state = self.state.borrow();
        match state.agreement {
            _ if !state.pending.is_empty() => libc::POLLOUT,
            Agreement::AwaitedUntil(deadline) if time::now() < deadline => 0,
            _ => wanted,
        }
    }

    fn unsent(&self) -> usize {
        self.state.borrow().pending.len() + self.socket.unsent()
    }

    fn has_modes(&self) -> bool {
        self.state.borrow().agreement != Agreement::None
    }

    fn configure(&self, settings: &Settings, wiring: Wiring) -> Result {
        self.update(&|state| state.port.configure(settings, wiring));
        Ok(())
    }

    fn speed(&self) -> u32 {
        self.state.borrow().port.speed
    }

    fn set_break(&self, on: bool) -> sys::Result<()> {
        self.update(&|state| match state.agreement {
            Agreement::None if on && state.pending.len() < MOST_PENDING => {
                state.pending.extend_from_slice(&[IAC, BREAK])
            }
            Agreement::None => {}
            _ => state.port.set_break(on),
        });
        Ok(())
    }

    fn signals(&self) -> Option<c_int> {
        self.has_modes().then(|| self.state.borrow().port.signals)
    }

    fn set_signals(&self, levels: c_int) {
        self.update(&|state| state.port.set_signals(levels));
    }

    fn loss(&self) -> Loss {
        self.socket.loss()
    }

    fn loan(&self) -> u8 {
        let kind = if self.has_modes() { loan_kind::RFC_2217 } else { loan_kind::TELNET };
        if self.state.borrow().pads_returns { kind.to_ascii_uppercase() } else { kind }
    }

    fn end_loan(&self) {
        self.update(&|state| state.port.forget());
    }
}
