//! A telnet connection as the line. This file does the I/O. `client` is the protocol, `parser` and `options` are
//! its parts, and `port` is RFC 2217, the extension that controls a server's serial port.

pub mod client;
mod options;
pub mod parser;
mod port;

use super::socket::Socket;
use super::transport::{Loss, Transport, Wiring, loan_kind};
use crate::error::Result;
use crate::settings::Settings;
use crate::sys::time::{self, Millis, NEVER};
use crate::sys::{self, Errno, Handle};
use crate::warn;
use client::Client;
use std::cell::RefCell;
use std::ffi::c_int;

pub struct Telnet {
    socket: Socket,
    client: RefCell<Client>,
}

impl Telnet {
    pub fn start(name: &[u8], socket: Socket, wants_port: bool) -> Telnet {
        Telnet { socket, client: RefCell::new(Client::start(name, wants_port, time::now())) }
    }

    /// Takes over a connection that the holder of a shared line has set up. `kind` is what `loan` returned there.
    pub fn resume(name: &[u8], socket: Socket, kind: u8) -> Telnet {
        Telnet { socket, client: RefCell::new(Client::resume(name, kind)) }
    }

    fn flush(&self, client: &mut Client) -> sys::Result<()> {
        while let Some(output) = client.output(time::now()) {
            let count = self.socket.send(output)?;
            output.drain(..count);
            if !output.is_empty() {
                break;
            }
        }
        Ok(())
    }

    /// Changes the state, and sends what that calls for. A failure shows at the next read or write.
    fn update(&self, change: &dyn Fn(&mut Client)) {
        let mut client = self.client.borrow_mut();
        change(&mut client);
        let _ = self.flush(&mut client);
    }
}

impl Drop for Telnet {
    fn drop(&mut self) {
        if self.client.get_mut().port.has_unsent_change() {
            warn!("the line has closed before the change of its speed or format could be made");
        }
    }
}

impl Transport for Telnet {
    fn handle(&self) -> Handle {
        self.socket.handle()
    }

    fn is_encoded(&self) -> bool {
        true
    }

    fn read(&self, buffer: &mut Vec<u8>, max_length: usize) -> sys::Result<usize> {
        let (mut raw, start) = (Vec::new(), buffer.len());
        if self.socket.receive(&mut raw, max_length)? == 0 {
            return Ok(0);
        }
        let mut client = self.client.borrow_mut();
        client.receive(&raw, buffer);
        self.socket.connection_start().note_received(&buffer[start..]);
        let _ = self.flush(&mut client);
        if buffer.len() > start { Ok(buffer.len() - start) } else { Err(Errno(libc::EAGAIN)) }
    }

    fn write(&self, bytes: &[u8]) -> sys::Result<usize> {
        let mut client = self.client.borrow_mut();
        self.socket.check_server()?;
        self.flush(&mut client)?;
        let count = client.send(bytes, time::now());
        self.socket.connection_start().note_sent(count);
        self.flush(&mut client).map(|()| count)
    }

    fn poll_needs(&self, wanted: i16) -> (i16, Millis) {
        let (client, now) = (self.client.borrow(), time::now());
        let negotiation_deadline = client.negotiation_deadline(now);
        let write = match client.has_output() {
            true => libc::POLLOUT,
            false if client.is_ready(now) => wanted,
            false => 0,
        };
        let read = if negotiation_deadline != NEVER || client.port.is_suspended { libc::POLLIN } else { 0 };
        (write | read, negotiation_deadline.min(self.socket.poll_needs(0).1))
    }

    fn negotiation_deadline(&self) -> Millis {
        self.client.borrow().negotiation_deadline(time::now())
    }

    fn unsent(&self) -> usize {
        self.client.borrow().pending() + self.socket.unsent()
    }

    fn is_drained(&self) -> bool {
        self.unsent() == 0
            && self.negotiation_deadline() == NEVER
            && !self.client.borrow().port.has_commands()
    }

    fn has_modes(&self) -> bool {
        self.client.borrow().has_port()
    }

    fn configure(&self, settings: &Settings, wiring: Wiring) -> Result {
        self.update(&|client| client.port.configure(settings, wiring));
        Ok(())
    }

    fn speed(&self) -> u32 {
        self.client.borrow().port.speed
    }

    fn set_break(&self, on: bool) -> sys::Result<()> {
        self.update(&|client| client.set_break(on));
        Ok(())
    }

    fn signals(&self) -> Option<c_int> {
        self.has_modes().then(|| self.client.borrow().port.signals)
    }

    fn set_signals(&self, levels: c_int) {
        self.update(&|client| client.port.set_signals(levels));
    }

    fn loss(&self) -> Loss {
        // A write may have failed before the server's last message was read.
        let _ = self.read(&mut Vec::new(), 1024);
        self.socket.loss()
    }

    fn loan(&self) -> u8 {
        loan_kind::TELNET | self.client.borrow().summary()
    }

    fn end_loan(&self) {
        self.update(&|client| client.port.resynchronize());
    }
}
