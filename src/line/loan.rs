//! The borrower's side of a shared line: making a `Line` of the descriptor that the holder has sent.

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
    /// Wraps a descriptor that the holder has lent us. `kind` is what `Line::loan` returned in the holder.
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
