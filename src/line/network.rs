//! Opening a socket or a command as the line.

use super::command::Command;
use super::connect::{self, Connector};
use super::name::{self, Name, Protocol};
use super::socket::Socket;
use super::telnet::Telnet;
use super::transport::Transport;
use crate::error::Result;
use crate::settings::{Settings, Var};
use crate::sys::net::Address;

/// One step of opening, which never waits. Returns the transport once it is open. Between calls, `connector` holds
/// the state of a TCP connection that is under way.
pub fn advance(
    name: &[u8],
    connector: &mut Option<Box<Connector>>,
    settings: &Settings,
) -> Result<Option<Box<dyn Transport>>> {
    let (protocol, address) = match Name::of(name) {
        Name::Tcp(protocol, address) => (protocol, address),
        Name::Command(command) => return Ok(Some(Box::new(Command::start(command, settings)?))),
        Name::Unix(path) => return connect_unix(name, path).map(Some),
        // The caller saw a socket at this path, so it has just been removed.
        Name::Device => return connect_unix(name, name).map(Some),
    };
    let connector = match connector {
        Some(connector) => connector,
        none => {
            let (host, port) = name::host_and_port(name, protocol, address)?;
            none.insert(Box::new(Connector::start(name, host, port, settings.deadline(Var::Timeout))?))
        }
    };
    let Some(socket) = connector.advance()?.map(|socket| Socket::new(socket, true)) else { return Ok(None) };
    Ok(Some(match protocol {
        Protocol::Raw => Box::new(socket),
        _ => Box::new(Telnet::start(name, socket, protocol == Protocol::Rfc2217)),
    }))
}

fn connect_unix(name: &[u8], path: &[u8]) -> Result<Box<dyn Transport>> {
    let socket =
        Address::unix(path).connect(libc::SOCK_STREAM).map_err(|errno| connect::explain(name, errno))?;
    Ok(Box::new(Socket::new(socket, false)))
}
