//! A TCP or Unix socket as the line, with no protocol on top. `telnet` builds on it.

use super::refusal::ConnectionStart;
use super::transport::{Loss, Transport, loan_kind};
use crate::sys::time::{self, Millis, NEVER};
use crate::sys::{self, Errno, Fd, Handle, tty};
use crate::text;
use std::cell::{Cell, RefCell, RefMut};

/// A read shorter than this is probably a message that someone waits for, and not part of a bulk transfer.
const SHORT_READ: usize = 1024;

/// How often TCP_INFO is checked while bytes are unacknowledged, to notice a server that has lost power. Keepalives
/// notice that only while we have nothing to send, and `TCP_USER_TIMEOUT` would also end a connection to a server
/// that merely reads slowly.
const CHECK_INTERVAL: Millis = 5000;
/// The server counts as gone after this long without an ACK, if `MAX_UNANSWERED` is reached too.
const MAX_SILENCE: Millis = 45_000;
/// Retransmissions or probes in a row.
const MAX_UNANSWERED: u32 = 3;

pub struct Socket {
    socket: Fd,
    is_tcp: bool,
    connection_start: RefCell<ConnectionStart>,
    /// The server has reset the connection, as it does if it closes with our bytes unread.
    has_failed: Cell<bool>,
    /// When `check_server` next has work to do.
    check_at: Cell<Millis>,
}

impl Socket {
    pub fn new(socket: Fd, is_tcp: bool) -> Socket {
        let socket = Socket::resume(socket, is_tcp);
        socket.connection_start.replace(ConnectionStart::now());
        socket
    }

    /// Takes over a connection that another process has made.
    pub fn resume(socket: Fd, is_tcp: bool) -> Socket {
        Socket {
            socket,
            is_tcp,
            connection_start: RefCell::default(),
            has_failed: false.into(),
            check_at: NEVER.into(),
        }
    }

    pub fn connection_start(&self) -> RefMut<'_, ConnectionStart> {
        self.connection_start.borrow_mut()
    }

    fn note_failure(&self, errno: &Errno) {
        self.has_failed.set(self.has_failed.get() || !errno.is_transient());
    }

    pub fn receive(&self, buffer: &mut Vec<u8>, max_length: usize) -> sys::Result<usize> {
        let count = self.socket.read(buffer, max_length).inspect_err(|errno| self.note_failure(errno))?;
        // A server may hold its next bytes back until these are acknowledged (Nagle's algorithm). TCP_QUICKACK
        // does not last, so it is set after each such read.
        if self.is_tcp && count < SHORT_READ {
            self.socket.set_option(libc::IPPROTO_TCP, libc::TCP_QUICKACK, 1);
        }
        Ok(count)
    }

    pub fn send(&self, bytes: &[u8]) -> sys::Result<usize> {
        if self.is_tcp && self.check_at.get() == NEVER {
            self.check_at.set(time::after(CHECK_INTERVAL));
        }
        self.socket.offer(bytes).inspect_err(|errno| self.note_failure(errno))
    }

    /// Fails if the server has stopped acknowledging.
    pub fn check_server(&self) -> sys::Result<()> {
        if time::now() < self.check_at.get() {
            return Ok(());
        }
        let (unanswered, silence) = self.socket.tcp_health()?;
        if unanswered >= MAX_UNANSWERED && silence >= MAX_SILENCE {
            return Err(Errno(libc::ETIMEDOUT));
        }
        self.check_at.set(if self.unsent() > 0 { time::after(CHECK_INTERVAL) } else { NEVER });
        Ok(())
    }
}

impl Transport for Socket {
    fn handle(&self) -> Handle {
        *self.socket
    }

    fn read(&self, buffer: &mut Vec<u8>, max_length: usize) -> sys::Result<usize> {
        let count = self.receive(buffer, max_length)?;
        self.connection_start().note_received(&buffer[buffer.len() - count..]);
        Ok(count)
    }

    fn write(&self, bytes: &[u8]) -> sys::Result<usize> {
        self.check_server()?;
        let count = if bytes.is_empty() { 0 } else { self.send(bytes)? };
        self.connection_start().note_sent(count);
        Ok(count)
    }

    fn poll_needs(&self, wanted: i16) -> (i16, Millis) {
        (wanted, self.check_at.get())
    }

    /// Only TCP has a send queue. What a Unix socket has accepted is with its reader already.
    fn unsent(&self) -> usize {
        if self.is_tcp { self.socket.ask(tty::UNSENT_BYTES).unwrap_or(0) as usize } else { 0 }
    }

    fn loss(&self) -> Loss {
        // A write may have failed before the server's last message was read.
        let _ = self.read(&mut Vec::new(), SHORT_READ);
        match self.connection_start().refusal(!self.has_failed.get() && self.unsent() == 0) {
            Some(words) => Loss::Busy(words.to_vec()),
            None => Loss::Because(text!("the server has closed the connection, or is gone")),
        }
    }

    fn loan(&self) -> u8 {
        if self.is_tcp { loan_kind::TCP } else { loan_kind::STREAM }
    }
}
