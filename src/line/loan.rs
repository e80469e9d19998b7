//! Going on with a line that another of our processes has opened, and has sent us the descriptor of.

use super::serial::Serial;
use super::socket::Socket;
use super::telnet::Telnet;
use super::transport::Transport;
use crate::sys::Fd;

/// The kinds, as `Transport::loan` gives them. A telnet that is not in binary mode has a capital letter.
pub const STREAM: u8 = b'-';
pub const SERIAL: u8 = b's';
pub const TCP: u8 = b'c';
pub const TELNET: u8 = b't';
pub const RFC_2217: u8 = b'r';

pub fn resume(name: &[u8], kind: u8, descriptor: Fd) -> Box<dyn Transport> {
    let (pads_returns, kind) = (kind.is_ascii_uppercase(), kind.to_ascii_lowercase());
    match kind {
        SERIAL => Box::new(Serial::borrowed(name, descriptor)),
        TELNET | RFC_2217 if cfg!(feature = "network") => {
            Box::new(Telnet::resume(name, Socket::new(descriptor, true), kind == RFC_2217, pads_returns))
        }
        _ => Box::new(Socket::new(descriptor, kind == TCP)),
    }
}
