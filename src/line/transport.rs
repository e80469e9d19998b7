//! What each kind of line provides. The defaults describe a plain stream of bytes, such as a socket.

use crate::error::Result;
use crate::fail;
use crate::settings::Settings;
use crate::sys::time::{Millis, NEVER};
use crate::sys::{self, Errno, Handle};
use std::ffi::c_int;

/// The most that a USB adapter's chip holds, unseen by its driver.
pub(crate) const MAX_CHIP_BUFFER: usize = 640;

/// The options of a line that come from how it is being used, and not from variables. Despite the name, they are
/// termios settings, and have nothing to do with cables.
#[derive(Clone, Copy, Default)]
pub struct Wiring {
    /// Loss of carrier ends the connection.
    pub needs_carrier: bool,
    /// A transfer is running, to which XON and XOFF are data.
    pub is_transparent: bool,
    /// The number of a line discipline to set, with TIOCSETD.
    pub discipline: Option<u32>,
}

/// The byte that tells a borrower which kind of line it has got. `Transport::loan` returns it.
pub mod loan_kind {
    pub const STREAM: u8 = b'-';
    pub const SERIAL: u8 = b's';
    pub const TCP: u8 = b'c';
    /// The lower seven bits hold the state of the telnet options.
    pub const TELNET: u8 = 0x80;
}

/// Why a line has ended.
pub enum Loss {
    /// The device is gone, or its carrier is.
    Device,
    /// A server has turned us away with this message.
    Busy(Vec<u8>),
    /// Any other cause, as a clause for the error message.
    Because(Vec<u8>),
}

pub trait Transport {
    /// The descriptor to poll. It does not block.
    fn handle(&self) -> Handle;

    /// Appends at most `max_length` bytes to `buffer`. A count of 0 means that the line is gone.
    fn read(&self, buffer: &mut Vec<u8>, max_length: usize) -> sys::Result<usize> {
        self.handle().read(buffer, max_length)
    }

    /// Writes what there is room for, which may be nothing.
    fn write(&self, bytes: &[u8]) -> sys::Result<usize> {
        self.handle().offer(bytes)
    }

    /// Returns the poll(2) events to wait for, given those that the send queue wants, and a deadline. At that
    /// deadline `write` must be called, even with nothing to send. `POLLIN` in the result says that the transport
    /// awaits a server's answer, and so needs to be read.
    fn poll_needs(&self, wanted: i16) -> (i16, Millis) {
        (wanted, NEVER)
    }

    /// While telnet negotiation or an RFC 2217 change is under way, the deadline of its current step. Else `NEVER`.
    fn negotiation_deadline(&self) -> Millis {
        NEVER
    }

    /// Whether the descriptor carries a protocol, which is telnet, and not just the line's bytes.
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

    /// Why the line has ended. Call it after a read or write has failed.
    fn loss(&self) -> Loss {
        Loss::Device
    }

    /// What a borrower needs to know, besides the descriptor, to use this line: one of `loan_kind`.
    fn loan(&self) -> u8 {
        loan_kind::STREAM
    }

    /// Called when a borrower has given the line back. It may have changed the settings.
    fn end_loan(&self) {}

    /// How many written bytes are still on this machine.
    fn unsent(&self) -> usize {
        0
    }

    /// Whether all that was written has been transmitted, as far as can be told.
    fn is_drained(&self) -> bool {
        self.unsent() == 0
    }

    fn discard_unsent(&self) {}

    /// Sets the speed, the format and the flow control.
    fn configure(&self, _: &Settings, _: Wiring) -> Result {
        Ok(())
    }

    /// Warns of settings that `configure` asked for and did not get.
    fn check_modes(&self, _: &Settings) {}

    fn set_discipline(&self, _: u32) -> Result {
        fail!(Failed, "only a serial device has a line discipline")
    }

    /// The speed that the line reports, or 0 if it has none.
    fn speed(&self) -> u32 {
        0
    }

    fn set_break(&self, _: bool) -> sys::Result<()> {
        Err(Errno(libc::EOPNOTSUPP))
    }

    /// The modem signals as `TIOCM_` bits, or `None` if the line has none.
    fn signals(&self) -> Option<c_int> {
        None
    }

    fn set_signals(&self, _: c_int) {}

    /// Returns whether RS-485 is on afterwards.
    fn set_rs485(&self, _: bool) -> bool {
        false
    }

    /// The driver's counts of framing errors, overruns, parity errors, breaks and buffer overruns.
    fn error_counts(&self) -> Option<[u32; 5]> {
        None
    }
}
