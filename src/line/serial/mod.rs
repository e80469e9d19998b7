//! A serial device, or anything else that is a terminal to the kernel.

pub mod holder;
mod lock;
mod modes;
mod refusal;

pub use modes::is_standard_speed;

use super::transport::{Transport, Wiring};
use crate::error::{About, Result};
use crate::settings::Settings;
use crate::sys::cleanup::{Claim, Transient};
use crate::sys::{self, Errno, Handle, STDIN, fs, tty};
use crate::{fail, text};
use std::ffi::c_int;

/// The device number of /dev/tty.
const CONTROLLING_TERMINAL: u64 = 5 << 8;

/// An open, locked device. Dropping it frees the locks and leaves the device raw and at its speed:
/// the old speed would garble the last bytes on USB adapters, and the old echo would feed a board
/// its own output.
pub struct Serial {
    path: Vec<u8>,
    // In this order, so that the device is free by the time the lock file goes.
    claim: Claim,
    _lock_file: Option<Transient>,
}

impl Serial {
    pub fn open(path: &[u8]) -> Result<Serial> {
        let refuse = |errno| refusal::explain(path, errno);
        let status = fs::status(path).map_err(refuse)?;
        if !status.is(libc::S_IFCHR) {
            return Err(refuse(Errno(libc::ENOTTY)));
        }
        let device = fs::open(path, libc::O_RDWR).map_err(refuse)?;
        device.modes().map_err(refuse)?;
        let real = device.ask(tty::REAL_DEVICE);
        if status.device == CONTROLLING_TERMINAL
            || real.is_ok() && real == STDIN.ask(tty::REAL_DEVICE)
            || STDIN.status().is_ok_and(|input| input.device == status.device)
        {
            fail!(Failed, "{}: this is your own terminal; name the serial line", path);
        }
        let (claim, _lock_file) = lock::take(device, path, status.device)?;
        Ok(Serial { path: path.to_vec(), claim, _lock_file })
    }
}

impl Transport for Serial {
    fn handle(&self) -> Handle {
        self.claim.handle()
    }

    fn unsent(&self) -> usize {
        self.handle().ask(tty::UNSENT_BYTES).unwrap_or(0) as usize
    }

    /// The chip has a buffer of its own, behind the driver's.
    fn is_drained(&self) -> bool {
        self.unsent() == 0 && self.handle().ask(tty::TRANSMITTER_EMPTY) != Ok(0)
    }

    fn discard_unsent(&self) {
        // A pty has no queue of its own, and there a flush takes back what was sent.
        if self.unsent() > 0 {
            self.handle().discard_output();
        }
    }

    fn configure(&self, settings: &Settings, wiring: Wiring) -> Result {
        modes::configure(self.handle(), &self.path, settings, wiring)
    }

    fn check_modes(&self, settings: &Settings) {
        modes::check(self.handle(), &self.path, settings);
    }

    fn set_discipline(&self, discipline: u32) -> Result {
        let object = text!("{}: line discipline {}", self.path, discipline);
        self.handle().tell(tty::SET_DISCIPLINE, discipline as _).map(drop).about(&object)
    }

    fn speed(&self) -> u32 {
        modes::speed(self.handle())
    }

    fn set_break(&self, on: bool) -> sys::Result<()> {
        self.handle().set_break(on)
    }

    fn signals(&self) -> Option<c_int> {
        self.handle().ask(tty::MODEM_SIGNALS).ok()
    }

    fn set_signals(&self, levels: c_int) {
        let _ = self.handle().tell(tty::SET_MODEM_SIGNALS, levels);
    }

    fn set_rs485(&self, on: bool) -> bool {
        self.handle().set_rs485(on).unwrap_or(false)
    }

    fn error_counts(&self) -> Option<[u32; 5]> {
        self.handle().error_counts().ok()
    }
}
