//! A serial device, or anything else that is a terminal to the kernel.
//!
//! `modes` sets its termios, `lock` locks it, `holder` finds out who else has it, and `refusal` words the errors.

pub mod holder;
mod lock;
mod modes;
mod refusal;

pub use modes::{is_standard_speed, looks_like_a_speed};

use super::transport::{MAX_CHIP_BUFFER, Transport, Wiring, loan_kind};
use crate::error::{About, Result};
use crate::settings::{Settings, Var};
use crate::sys::cleanup::{Claim, Transient};
use crate::sys::{self, Errno, Fd, Handle, STDIN, fs, time, tty};
use crate::{fail, text};
use std::cell::Cell;
use std::ffi::c_int;

/// The device number of /dev/tty.
const CONTROLLING_TERMINAL: u64 = 5 << 8;
/// A start bit, eight data bits, parity and two stop bits.
const MAX_BITS_PER_BYTE: u64 = 12;

/// An open, locked device. Dropping it frees the locks and leaves the device raw and at its speed:
/// the old speed would garble the last bytes on USB adapters, and the old echo would feed a board
/// its own output.
pub struct Serial {
    path: Vec<u8>,
    // Fields drop in this order, so the device is free by the time the lock file goes.
    claim: Claim,
    carrier: CarrierReset,
    _lock_file: Option<Transient>,
    needs_carrier: Cell<bool>,
    /// The speed that `configure` has last set and checked.
    speed: Cell<u32>,
    /// When the bytes written so far will have left the wire, in microseconds. It is kept only for an adapter whose
    /// driver lacks TIOCSERGETLSR, and so cannot tell when the chip's buffer is empty.
    wire_busy_until: Option<Cell<u64>>,
}

/// When dropped with a path, reopens that device and sets `CLOCAL`, so that the next program's open(2) does not
/// wait for a carrier. It must reopen because the loss of carrier has hung up our own descriptor.
#[derive(Default)]
struct CarrierReset(Option<Vec<u8>>);

impl Drop for CarrierReset {
    fn drop(&mut self) {
        if let Some(Ok(device)) = self.0.as_ref().map(|path| fs::open(path, libc::O_RDWR)) {
            let _ = device.tell(tty::IGNORE_CARRIER, 1);
        }
    }
}

impl Drop for Serial {
    fn drop(&mut self) {
        // While the descriptor still works, dropping the `Claim` sets `CLOCAL`.
        if self.handle().is_terminal() || !self.needs_carrier.get() {
            return;
        }
        self.carrier.0 = Some(std::mem::take(&mut self.path));
    }
}

impl Serial {
    pub fn open(path: &[u8]) -> Result<Serial> {
        let refuse = |errno| refusal::explain(path, errno);
        let status = fs::status(path).map_err(refuse)?;
        if !status.is(libc::S_IFCHR) {
            return Err(refuse(Errno(libc::ENOTTY)));
        }
        // Check before opening: open(2) raises DTR and RTS, which would reset the board of whoever holds the line.
        lock::check_lock_file(path)?;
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
        Ok(Serial::new(path, claim, _lock_file))
    }

    /// A device whose locks another process holds.
    pub fn borrowed(path: &[u8], device: Fd) -> Serial {
        Serial::new(path, Claim::new(device), None)
    }

    fn new(path: &[u8], claim: Claim, _lock_file: Option<Transient>) -> Serial {
        let is_pty = claim.handle().status().is_ok_and(|status| lock::is_pty(status.device));
        let cannot_report_empty = !is_pty && claim.handle().ask(tty::TRANSMITTER_EMPTY).is_err();
        Serial {
            path: path.to_vec(),
            claim,
            carrier: CarrierReset::default(),
            _lock_file,
            needs_carrier: Cell::new(false),
            speed: Cell::new(0),
            wire_busy_until: cannot_report_empty.then(Cell::default),
        }
    }

    /// How long `count` bytes take to transmit at most, in microseconds.
    fn wire_time(&self, count: usize) -> u64 {
        count as u64 * MAX_BITS_PER_BYTE * 1_000_000 / u64::from(self.speed.get().max(1))
    }
}

impl Transport for Serial {
    fn handle(&self) -> Handle {
        self.claim.handle()
    }

    fn write(&self, bytes: &[u8]) -> sys::Result<usize> {
        let count = self.handle().offer(bytes)?;
        if let Some(busy_until) = &self.wire_busy_until {
            busy_until.set(busy_until.get().max(time::now() * 1000) + self.wire_time(count));
        }
        Ok(count)
    }

    fn unsent(&self) -> usize {
        self.handle().ask(tty::UNSENT_BYTES).unwrap_or(0) as usize
    }

    /// The chip has a buffer of its own, behind the driver's.
    fn is_drained(&self) -> bool {
        if self.unsent() > 0 {
            return false;
        }
        let Some(busy_until) = &self.wire_busy_until else {
            return self.handle().ask(tty::TRANSMITTER_EMPTY) != Ok(0);
        };
        let now = time::now() * 1000;
        busy_until.set(busy_until.get().min(now + self.wire_time(MAX_CHIP_BUFFER)));
        now >= busy_until.get()
    }

    fn discard_unsent(&self) {
        // A pty has no output queue. There TCOFLUSH would discard bytes that the other side has yet to read.
        if self.unsent() > 0 {
            self.handle().discard_output();
        }
    }

    fn configure(&self, settings: &Settings, wiring: Wiring) -> Result {
        self.needs_carrier.set(wiring.needs_carrier);
        modes::configure(self.handle(), &self.path, settings, wiring)?;
        let speed =
            if settings.keeps_speed() { modes::speed(self.handle()) } else { settings.number(Var::Baudrate) };
        if self.speed.replace(speed) != speed && !settings.keeps_speed() {
            modes::check_speed(self.handle(), &self.path, speed);
        }
        Ok(())
    }

    fn has_modes(&self) -> bool {
        true
    }

    fn is_local_port(&self) -> bool {
        true
    }

    fn loan(&self) -> u8 {
        loan_kind::SERIAL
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
