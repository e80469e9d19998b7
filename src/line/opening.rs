//! Opening a line of any kind. A connection takes time, and the caller's loop goes on meanwhile.

use super::command::Command;
use super::connect::{self, Connector};
use super::name::{self, Name, Protocol};
use super::serial::Serial;
use super::socket::Socket;
use super::telnet::Telnet;
use super::transport::Transport;
use super::{Line, Wiring};
use crate::error::Result;
use crate::fail;
use crate::settings::{Settings, Var};
use crate::sys::net::Address;
use crate::sys::time::{Millis, NEVER};
use crate::sys::{NOTHING, Watch, fs};

const HAS_NETWORK: bool = cfg!(feature = "network");

pub struct Opening {
    name: Vec<u8>,
    connector: Option<Connector>,
}

/// Whether it is worth trying to open this line now. The answer costs microseconds.
pub fn is_present(name: &[u8]) -> bool {
    match Name::of(name) {
        Name::Device => fs::status(name).is_ok(),
        Name::Unix(path) => fs::status(path).is_ok(),
        _ => true,
    }
}

/// Whether waiting could make this line open: it is missing, or is not ours yet, or its server is down.
pub fn may_open_later(name: &[u8]) -> bool {
    match Name::of(name) {
        Name::Device => fs::check_writable(name).is_err(),
        _ if !HAS_NETWORK => false,
        Name::Tcp(protocol, address) => name::host_and_port(name, protocol, address).is_ok(),
        Name::Unix(_) => true,
        Name::Command(_) => false,
    }
}

impl Opening {
    pub fn new(name: &[u8]) -> Opening {
        Opening { name: name.to_vec(), connector: None }
    }

    /// What to wait for before the next `advance`, and for how long at most.
    pub fn needs(&self) -> (Watch, Millis) {
        let connector = self.connector.as_ref().filter(|_| HAS_NETWORK);
        connector.map_or((NOTHING.watch(0), NEVER), |connector| (connector.watch(), connector.deadline))
    }

    /// Goes on as far as it can without waiting. Returns the line once it is open.
    pub fn advance(&mut self, settings: &Settings, wiring: Wiring) -> Result<Option<Line>> {
        let name = &self.name;
        let transport: Box<dyn Transport> = match Name::of(name) {
            Name::Device => Box::new(Serial::open(name)?),
            _ if !HAS_NETWORK => {
                fail!(Failed, "{}: sockets and commands as lines were left out of this build", name)
            }
            Name::Command(command) => Box::new(Command::start(command, settings)?),
            Name::Unix(path) => {
                let socket = Address::unix(path)
                    .connect(libc::SOCK_STREAM)
                    .map_err(|errno| connect::explain(name, errno))?;
                Box::new(Socket::new(socket, false))
            }
            Name::Tcp(protocol, address) => {
                let connector = match &mut self.connector {
                    Some(connector) => connector,
                    none => {
                        let (host, port) = name::host_and_port(name, protocol, address)?;
                        none.insert(Connector::start(name, host, port, settings.deadline(Var::Timeout))?)
                    }
                };
                let Some(socket) = connector.advance()?.map(|socket| Socket::new(socket, true)) else {
                    return Ok(None);
                };
                match protocol {
                    Protocol::Raw => Box::new(socket),
                    _ => Box::new(Telnet::start(name, socket, protocol == Protocol::Rfc2217)),
                }
            }
        };
        Line::set_up(name, transport, settings, wiring).map(Some)
    }
}
