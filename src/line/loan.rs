//! Going on with a line that another of our processes has opened, and has sent us the descriptor of.

use super::open_line::Line;
use super::serial::Serial;
use super::socket::Socket;
use super::telnet::Telnet;
use super::transport::loan_kind::{SERIAL, TCP, TELNET};
use super::transport::{Transport, Wiring};
use crate::error::Result;
use crate::feature::Feature;
use crate::settings::Settings;
use crate::sys::Fd;

impl Line {
    /// Goes on with a line that another process has lent us. `kind` is what `loan` gave there.
    pub(crate) fn borrow(
        path: &[u8],
        kind: u8,
        descriptor: Fd,
        settings: &Settings,
        wiring: Wiring,
    ) -> Result<Line> {
        Line::set_up(path, resume(path, kind, descriptor), settings, wiring)
    }
}

fn resume(name: &[u8], kind: u8, descriptor: Fd) -> Box<dyn Transport> {
    match kind {
        SERIAL => Box::new(Serial::borrowed(name, descriptor)),
        TELNET.. if Feature::Network.is_built() => {
            Box::new(Telnet::resume(name, Socket::resume(descriptor, true), kind))
        }
        _ => Box::new(Socket::resume(descriptor, kind == TCP)),
    }
}
