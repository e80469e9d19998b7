//! A line whose bytes go over a socket as they are.

use super::transport::{Loss, Transport, loan_kind};
use crate::sys::{self, Fd, Handle, tty};
use crate::text;
use std::cell::RefCell;

/// A server that turns us away says no more than this.
const LONGEST_REFUSAL: usize = 200;
/// A read that is shorter than this is likely a message that is waited for.
const SHORT_READ: usize = 1024;

pub struct Socket {
    socket: Fd,
    is_tcp: bool,
    /// The start of what has come, which may turn out to be the server's last words.
    first_bytes: RefCell<Vec<u8>>,
}

impl Socket {
    pub fn new(socket: Fd, is_tcp: bool) -> Socket {
        Socket { socket, is_tcp, first_bytes: RefCell::default() }
    }
}

impl Transport for Socket {
    fn handle(&self) -> Handle {
        *self.socket
    }

    fn read(&self, buffer: &mut Vec<u8>, most: usize) -> sys::Result<usize> {
        let count = self.socket.read(buffer, most)?;
        // A server may hold its next bytes back until these are acknowledged. The option does not last.
        if self.is_tcp && count < SHORT_READ {
            self.socket.set_option(libc::IPPROTO_TCP, libc::TCP_QUICKACK, 1);
        }
        let mut first_bytes = self.first_bytes.borrow_mut();
        let room = (LONGEST_REFUSAL + 1).saturating_sub(first_bytes.len());
        first_bytes.extend_from_slice(&buffer[buffer.len() - count..][..count.min(room)]);
        Ok(count)
    }

    /// What a Unix socket has taken is with its reader already.
    fn unsent(&self) -> usize {
        if self.is_tcp { self.socket.ask(tty::UNSENT_BYTES).unwrap_or(0) as usize } else { 0 }
    }

    fn loss(&self) -> Loss {
        // A write may have failed before the last words were read.
        let _ = self.read(&mut Vec::new(), LONGEST_REFUSAL);
        let said = self.first_bytes.borrow();
        let lower = said.to_ascii_lowercase();
        match text::find(&lower, b"in use").or_else(|| text::find(&lower, b"busy")) {
            Some(at) if said.len() <= LONGEST_REFUSAL => {
                let is_text = |byte: &u8| (b' '..=b'~').contains(byte);
                let start = said[..at].iter().rposition(|byte| !is_text(byte)).map_or(0, |before| before + 1);
                Loss::Busy(text::span(&said[start..], is_text).0.to_vec())
            }
            _ => Loss::Because(text!("the server has closed the connection, or is gone")),
        }
    }

    fn loan(&self) -> u8 {
        if self.is_tcp { loan_kind::TCP } else { loan_kind::STREAM }
    }
}
