//! Making a TCP connection without blocking: first the name look-up, and then connect(2) to each address in turn.

use super::dns;
use super::name::{parse_address, parse_scope};
use crate::error::{About, Error, Result};
use crate::sys::net::{self, Address};
use crate::sys::process::Child;
use crate::sys::time::{self, Millis, NEVER};
use crate::sys::{self, Errno, Fd, NOTHING, Watch};
use crate::{error, fail, text};
use std::net::IpAddr;

const MAX_ADDRESSES: usize = 16;
/// How long one address is tried while others remain.
const TIMEOUT_PER_ADDRESS: Millis = 3000;
/// The first byte that the look-up child writes, if a name server has answered. The addresses follow it.
const ANSWERED: u8 = b'+';

/// Linux has this from 6.15 on.
const TCP_RTO_MAX_MS: i32 = 44;
const TCP_OPTIONS: [(i32, i32); 5] = [
    (libc::TCP_NODELAY, 1),
    // With these, in seconds, an idle connection notices within a minute that its server has lost power.
    (libc::TCP_KEEPIDLE, 20),
    (libc::TCP_KEEPINTVL, 5),
    (libc::TCP_KEEPCNT, 5),
    // Without this, a server whose window is closed is probed only every two minutes.
    (TCP_RTO_MAX_MS, 4000),
];

enum Step {
    /// A look-up blocks, so a forked child does it and writes the result to the pipe.
    LookingUp(Child, Fd),
    Connecting(Fd),
    /// The next address is yet to be tried.
    Idle,
}

pub struct Connector {
    name: Vec<u8>,
    port: u16,
    /// The interface index for a link-local IPv6 address, or 0.
    scope: u32,
    step: Step,
    /// The addresses still to be tried, in reverse order.
    addresses: Vec<IpAddr>,
    last_failure: Errno,
    /// When the current step times out.
    pub deadline: Millis,
    /// When the whole attempt times out.
    overall_deadline: Millis,
}

impl Connector {
    pub fn start(name: &[u8], host: &[u8], port: u16, overall_deadline: Millis) -> Result<Connector> {
        let (mut addresses, mut step) = (Vec::new(), Step::Idle);
        let (host, interface) = text::cut(host, b'%');
        let Some(scope) = parse_scope(interface) else {
            fail!(Failed, "{}: there is no network interface {}", name, interface);
        };
        addresses.extend(parse_address(host));
        if addresses.is_empty() {
            let (reader, writer) = sys::pipe().about(b"pipe")?;
            let (child, _) = Child::copy(&mut |_| _ = writer.write(&look_up(host))).about(b"fork")?;
            step = Step::LookingUp(child, reader);
        }
        Ok(Connector {
            name: name.to_vec(),
            port,
            scope,
            step,
            addresses,
            last_failure: Errno(libc::ETIMEDOUT),
            deadline: overall_deadline,
            overall_deadline,
        })
    }

    pub fn watch(&self) -> Watch {
        match &self.step {
            Step::LookingUp(_, pipe) => pipe.watch(libc::POLLIN),
            Step::Connecting(socket) => socket.watch(libc::POLLOUT),
            Step::Idle => NOTHING.watch(0),
        }
    }

    /// Goes on as far as it can without waiting. Returns the socket once it is connected.
    pub fn advance(&mut self) -> Result<Option<Fd>> {
        let mut watched = [self.watch()];
        sys::poll(&mut watched, 0);
        let is_ready = watched[0].found() != 0;
        if !is_ready && !matches!(self.step, Step::Idle) && time::now() < self.deadline {
            return Ok(None);
        }
        match std::mem::replace(&mut self.step, Step::Idle) {
            Step::LookingUp(_child, pipe) => {
                self.addresses = self.read_addresses(is_ready.then_some(pipe))?
            }
            Step::Connecting(socket) => {
                match if is_ready { socket.connection_result() } else { Err(Errno(libc::ETIMEDOUT)) } {
                    Ok(()) => {
                        set_options(&socket);
                        return Ok(Some(socket));
                    }
                    Err(errno) => self.note_failure(errno),
                }
            }
            Step::Idle => {}
        }
        while let Some(address) = self.addresses.pop() {
            match Address::inet(address, self.port, self.scope).connect(libc::SOCK_STREAM) {
                Ok(socket) => {
                    self.step = Step::Connecting(socket);
                    self.deadline = self.overall_deadline.min(if self.addresses.is_empty() {
                        NEVER
                    } else {
                        time::after(TIMEOUT_PER_ADDRESS)
                    });
                    return Ok(None);
                }
                Err(errno) => self.note_failure(errno),
            }
        }
        Err(explain(&self.name, self.last_failure))
    }

    /// Keeps the error to report. ECONNREFUSED wins, as it says more than that another address is unreachable.
    fn note_failure(&mut self, errno: Errno) {
        if self.last_failure != Errno(libc::ECONNREFUSED) {
            self.last_failure = errno;
        }
    }

    /// Reads what `look_up` wrote in the child. `pipe` is `None` if the look-up has timed out.
    fn read_addresses(&self, pipe: Option<Fd>) -> Result<Vec<IpAddr>> {
        let (mut report, mut addresses) = (Vec::new(), Vec::new());
        pipe.inspect(|pipe| _ = pipe.read(&mut report, 1 + 16 * MAX_ADDRESSES));
        let [ANSWERED, all @ ..] = &report[..] else {
            fail!(
                Failed,
                "{}: unknown host, as no name server answers; check the network, or give an address",
                self.name
            );
        };
        for address in all.chunks(16).rev().flat_map(<[u8; 16]>::try_from) {
            addresses.push(IpAddr::from(address).to_canonical());
        }
        if addresses.is_empty() {
            fail!(Failed, "{}: unknown host; check its name", self.name);
        }
        Ok(addresses)
    }
}

fn set_options(socket: &Fd) {
    socket.set_option(libc::SOL_SOCKET, libc::SO_KEEPALIVE, 1);
    // Otherwise the kernel takes an urgent byte, such as one of telnet's Synch, out of the stream.
    socket.set_option(libc::SOL_SOCKET, libc::SO_OOBINLINE, 1);
    TCP_OPTIONS.iter().for_each(|&(option, value)| socket.set_option(libc::IPPROTO_TCP, option, value));
}

/// Runs in the child. Returns what to write to the pipe, with 16 bytes for each address: IPv4 is mapped to IPv6.
fn look_up(host: &[u8]) -> Vec<u8> {
    let found = if cfg!(target_env = "musl") { dns::look_up(host) } else { net::look_up(host) };
    let Some(addresses) = found else { return text!("-") };
    let mut report = vec![ANSWERED];
    for address in addresses.into_iter().take(MAX_ADDRESSES) {
        report.extend_from_slice(&match address {
            IpAddr::V4(address) => address.to_ipv6_mapped().octets(),
            IpAddr::V6(address) => address.octets(),
        });
    }
    report
}

/// The error for a failed connect(2), with advice.
pub fn explain(name: &[u8], errno: Errno) -> Error {
    match errno.0 {
        libc::ECONNREFUSED => {
            error!(Failed, "{}: connection refused; check that the server runs, and its port", name)
        }
        libc::ETIMEDOUT => {
            error!(Failed, "{}: timed out; check that the host is up, or raise --timeout", name)
        }
        libc::EAGAIN => error!(InUse, "{}: the port is busy; its server has a client already", name),
        _ => Error::os(name, errno),
    }
}
