//! The line: whatever the bytes travel over. Only this module knows which kinds there are.
//!
//! - `name` tells the kind from a name such as `ttyUSB0`, `tcp:host:port` or `|command`.
//! - `opening` opens a line without blocking. It leaves all kinds but devices to `network`.
//! - `open_line` has `Line`, which the rest of the program uses. It wraps the trait in `transport`.
//! - `serial`, `socket`, `telnet` and `command` implement that trait.
//! - `connect` makes a TCP connection. In static builds, `dns` and `resolv_conf` look the host up.
//! - `refusal` recognises a server that says that its port is busy.
//! - `loan` makes a `Line` of a descriptor that the holder of a shared line has lent us.

mod command;
mod connect;
mod dns;
mod loan;
mod name;
mod network;
mod open_line;
mod opening;
mod refusal;
mod resolv_conf;
mod serial;
mod socket;
mod telnet;
mod transport;

pub use name::{is_network_name, is_path_or_address};
pub use open_line::Line;
pub use serial::{holder, is_standard_speed, looks_like_a_speed};
pub use transport::Wiring;
pub(crate) use {
    name::{absolute_name, command_name, full_name, names_a_line, tcp_name, url},
    opening::{Opening, is_present, is_unplugged, may_open_later, needs_backoff},
    transport::MAX_CHIP_BUFFER,
};

/// The parsers of network input, exported for the property tests.
#[doc(hidden)]
pub mod parsers {
    pub use super::dns::push_answers as dns_answers;
    pub use super::telnet::client::Client as TelnetClient;
    pub use super::telnet::parser::Parser as Telnet;
}
