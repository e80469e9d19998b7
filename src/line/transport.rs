//! What each kind of line provides. The defaults describe a plain stream of bytes, such as a socket.

use crate::error::Result;
use crate::fail;
use crate::settings::Settings;
use crate::sys::time::{Millis, NEVER};
use crate::sys::{self, Errno, Handle};
use std::ffi::c_int;

/// The most that a USB adapter's chip holds, unseen by its driver.
pub(crate) const MAX_CHIP_BUFFER: usize = 640;

/// What the line's flags depend on besides the variables.
#[derive(Clone, Copy, Default)]
pub struct Wiring {
    /// Loss of carrier ends the connection.
    pub needs_carrier: bool,
    /// A transfer is running, to which XON and XOFF are data.
    pub is_transparent: bool,
    pub discipline: Option<u32>,
}

/// The kinds of line, as `Transport::loan` gives them.
pub mod loan_kind {
    pub const STREAM: u8 = b'-';
    pub const SERIAL: u8 = b's';
    pub const TCP: u8 = b'c';
    /// The lower bits tell which options are on.
    pub const TELNET: u8 = 0x80;
}

/// Why a line has ended.
pub enum Loss {
    /// The device is gone, or its carrier is.
    Device,
    /// A server has turned us away with these words.
    Busy(Vec<u8>),
    Because(Vec<u8>),
}

pub trait Transport {
    /// The descriptor to poll. It does not block.
    fn handle(&self) -> Handle;

    /// Appends at most `most` bytes to `buffer`. A count of 0 means that the line is gone.
    fn read(&self, buffer: &mut Vec<u8>, most: usize) -> sys::Result<usize> {
        self.handle().read(buffer, most)
    }

    /// Writes what there is room for, which may be nothing.
    fn write(&self, bytes: &[u8]) -> sys::Result<usize> {
        self.handle().offer(bytes)
    }

    /// The poll(2) events to wait for, given those that the send queue wants, and when to call `write` even
    /// without one. That is called even if the queue is empty. `POLLIN` says that the transport awaits an answer.
    fn poll_needs(&self, wanted: i16) -> (i16, Millis) {
        (wanted, NEVER)
    }

    /// While a change of its modes is under way, when its next step will be over at the latest.
    fn settles_at(&self) -> Millis {
        NEVER
    }

    /// Whether the descriptor carries a protocol, and not just the line's bytes.
    fn is_encoded(&self) -> bool {
        false
    }

    /// Whether it has a speed, a format and flow control that can be set.
    fn has_modes(&self) -> bool {
        false
    }

    /// Whether it is a serial device of this machine. Only those get the variables' defaults: a server's port keeps
    /// its own settings, but for those that the user has chosen.
    fn is_local_port(&self) -> bool {
        false
    }

    fn loss(&self) -> Loss {
        Loss::Device
    }

    /// What another process needs to know, besides the descriptor, to go on with this line.
    fn loan(&self) -> u8 {
        loan_kind::STREAM
    }

    /// Another process has had the line, and may have changed its settings.
    fn end_loan(&self) {}

    /// How many written bytes are still on this machine.
    fn unsent(&self) -> usize {
        0
    }

    fn is_drained(&self) -> bool {
        self.unsent() == 0
    }

    fn discard_unsent(&self) {}

    fn configure(&self, _: &Settings, _: Wiring) -> Result {
        Ok(())
    }

    fn check_modes(&self, _: &Settings) {}

    fn set_discipline(&self, _: u32) -> Result {
        fail!(Failed, "only a serial device has a line discipline")
    }

    /// 0, if it has no speed.
    fn speed(&self) -> u32 {
        0
    }

    fn set_break(&self, _: bool) -> sys::Result<()> {
        Err(Errno(libc::EOPNOTSUPP))
    }

    /// `TIOCM_` bits. None, if it has no modem signals.
    fn signals(&self) -> Option<c_int> {
        None
    }

    fn set_signals(&self, _: c_int) {}

    /// Tells whether RS-485 is on afterwards.
    fn set_rs485(&self, _: bool) -> bool {
        false
    }

    /// The driver's counts of framing errors, overruns, parity errors, breaks and buffer overruns.
    fn error_counts(&self) -> Option<[u32; 5]> {
        None
    }
}
