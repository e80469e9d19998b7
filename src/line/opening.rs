//! Opening a line of any kind without blocking. A TCP connection takes time, so it is made in steps between the
//! caller's polls.

use super::connect::Connector;
use super::name::{self, Name, is_network_name};
use super::network;
use super::open_line::Line;
use super::serial::Serial;
use super::transport::Wiring;
use crate::error::Result;
use crate::feature::{Feature, Optional};
use crate::settings::Settings;
use crate::sys::time::{Millis, NEVER};
use crate::sys::{NOTHING, Watch, fs};

/// A line that is being opened. Call `advance` until it returns the line, and poll for `needs` in between.
pub struct Opening {
    name: Vec<u8>,
    connector: Optional<Box<Connector>, { Feature::Network.slots() }>,
}

/// Whether the device or Unix socket exists, so that it is worth trying to open. It costs one stat(2) or two. Other
/// kinds of line always count as present.
pub fn is_present(name: &[u8]) -> bool {
    match Name::of(name) {
        Name::Device => fs::status(name).is_ok(),
        Name::Unix(path) => fs::status(path).is_ok(),
        _ => true,
    }
}

/// Whether this is a device that may yet be plugged in.
#[inline(always)]
pub(crate) fn is_unplugged(name: &[u8]) -> bool {
    !is_present(name) && !is_network_name(name)
}

/// Whether each attempt to open this line is work for someone else, such as a server, so that retries should back
/// off.
#[inline(always)]
pub(crate) fn needs_backoff(name: &[u8]) -> bool {
    Feature::Network.is_built() && is_network_name(name)
}

/// Whether a later attempt could succeed: the device is missing or not yet writable for us, or a server may be
/// down.
pub fn may_open_later(name: &[u8]) -> bool {
    match Name::of(name) {
        Name::Device => fs::check_writable(name).is_err(),
        _ if !Feature::Network.is_built() => false,
        Name::Tcp(protocol, address) => name::host_and_port(name, protocol, address).is_ok(),
        Name::Unix(_) => true,
        Name::Command(_) => false,
    }
}

impl Opening {
    pub fn new(name: &[u8]) -> Opening {
        Opening { name: name.to_vec(), connector: Optional::default() }
    }

    /// What to poll for before the next `advance`, and the deadline for that poll.
    pub fn needs(&self) -> (Watch, Millis) {
        self.connector
            .as_ref()
            .map_or((NOTHING.watch(0), NEVER), |connector| (connector.watch(), connector.deadline))
    }

    /// Goes on as far as it can without waiting. Returns the line once it is open.
    pub fn advance(&mut self, settings: &Settings, wiring: Wiring) -> Result<Option<Line>> {
        let name = &self.name;
        if !is_network_name(name) {
            return Line::set_up(name, Box::new(Serial::open(name)?), settings, wiring).map(Some);
        }
        Feature::Network.require(name)?;
        let mut connector = self.connector.set(None);
        let transport = network::advance(name, &mut connector, settings)?;
        self.connector.set(connector);
        transport.map(|transport| Line::set_up(name, transport, settings, wiring)).transpose()
    }
}
