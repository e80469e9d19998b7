//! A line whose bytes go over a socket as they are.

use super::refusal::Beginning;
use super::transport::{Loss, Transport, loan_kind};
use crate::sys::time::{self, Millis, NEVER};
use crate::sys::{self, Errno, Fd, Handle, tty};
use crate::text;
use std::cell::{Cell, RefCell, RefMut};

/// A read that is shorter than this is likely a message that is waited for.
const SHORT_READ: usize = 1024;

/// A server that loses power says nothing. Keepalives find that out only while we have nothing to send, and
/// `TCP_USER_TIMEOUT` would also end a connection to a server that merely reads slowly. So while bytes are unsent,
/// we ask the kernel at this interval how its tries have fared.
const CHECK_INTERVAL: Millis = 5000;
const MAX_SILENCE: Millis = 45_000;
const MAX_UNANSWERED: u32 = 3;

pub struct Socket {
    socket: Fd,
    is_tcp: bool,
    beginning: RefCell<Beginning>,
    /// The server has reset the connection, as it does if it closes with our bytes unread.
    has_failed: Cell<bool>,
    check_at: Cell<Millis>,
}

impl Socket {
    pub fn new(socket: Fd, is_tcp: bool) -> Socket {
        let socket = Socket::resume(socket, is_tcp);
        socket.beginning.replace(Beginning::now());
        socket
    }

    /// Goes on with a connection that another process has made.
    pub fn resume(socket: Fd, is_tcp: bool) -> Socket {
        Socket {
            socket,
            is_tcp,
            beginning: RefCell::default(),
            has_failed: false.into(),
            check_at: NEVER.into(),
        }
    }

    pub fn beginning(&self) -> RefMut<'_, Beginning> {
        self.beginning.borrow_mut()
    }

    fn note_failure(&self, errno: &Errno) {
        self.has_failed.set(self.has_failed.get() || !errno.is_transient());
    }

    pub fn receive(&self, buffer: &mut Vec<u8>, most: usize) -> sys::Result<usize> {
        let count = self.socket.read(buffer, most).inspect_err(|errno| self.note_failure(errno))?;
        // A server may hold its next bytes back until these are acknowledged. The option does not last.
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

    fn read(&self, buffer: &mut Vec<u8>, most: usize) -> sys::Result<usize> {
        let count = self.receive(buffer, most)?;
        self.beginning().note_heard(&buffer[buffer.len() - count..]);
        Ok(count)
    }

    fn write(&self, bytes: &[u8]) -> sys::Result<usize> {
        self.check_server()?;
        let count = if bytes.is_empty() { 0 } else { self.send(bytes)? };
        self.beginning().note_sent(count);
        Ok(count)
    }

    fn poll_needs(&self, wanted: i16) -> (i16, Millis) {
        (wanted, self.check_at.get())
    }

    /// What a Unix socket has taken is with its reader already.
    fn unsent(&self) -> usize {
        if self.is_tcp { self.socket.ask(tty::UNSENT_BYTES).unwrap_or(0) as usize } else { 0 }
    }

    fn loss(&self) -> Loss {
        // A write may have failed before the last words were read.
        let _ = self.read(&mut Vec::new(), SHORT_READ);
        match self.beginning().refusal(!self.has_failed.get() && self.unsent() == 0) {
            Some(words) => Loss::Busy(words.to_vec()),
            None => Loss::Because(text!("the server has closed the connection, or is gone")),
        }
    }

    fn loan(&self) -> u8 {
        if self.is_tcp { loan_kind::TCP } else { loan_kind::STREAM }
    }
}
