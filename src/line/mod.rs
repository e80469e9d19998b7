//! The line: whatever the bytes travel over. Only this module knows which kinds there are.

mod serial;
mod transport;

pub use serial::{holder, is_standard_speed};
pub(crate) use transport::LARGEST_CHIP_BUFFER;
pub use transport::Wiring;

use crate::error::{Error, Result};
use crate::settings::{Settings, Var};
use crate::sys::{self, Handle, fs};
use crate::user::report;
use crate::{error, fail, path};
use serial::Serial;
use std::ffi::c_int;
use transport::Transport;

/// An open line. Dropping it closes it and frees its locks.
pub struct Line {
    pub path: Vec<u8>,
    transport: Box<dyn Transport>,
}

/// A name for the same line that stays right when the current directory changes.
pub(crate) fn lasting_name(name: &[u8]) -> Vec<u8> {
    path::absolute(name)
}

/// Whether it is worth trying to open this line now. The answer costs microseconds.
pub(crate) fn is_present(name: &[u8]) -> bool {
    fs::status(name).is_ok()
}

/// Whether waiting could make this line open: it is missing, or is not ours yet.
pub(crate) fn may_open_later(name: &[u8]) -> bool {
    fs::check_writable(name).is_err()
}

impl Line {
    /// The variables that `configure` reads.
    pub const VARIABLES: &[Var] = &[
        Var::Baudrate,
        Var::Format,
        Var::Hangup,
        Var::Hardwareflow,
        Var::Softflow,
        Var::Tandem,
        Var::Xclude,
    ];
    /// The variables that `apply_signals` reads.
    pub const SIGNAL_VARIABLES: &[Var] = &[Var::Dtr, Var::Rts, Var::Rs485];

    pub fn open(path: &[u8], settings: &Settings, wiring: Wiring) -> Result<Line> {
        let line = Line { path: path.to_vec(), transport: Box::new(Serial::open(path)?) };
        // First, as a board that resets on these signals should see them for the shortest time.
        line.apply_signals(settings);
        line.configure(settings, wiring)?;
        line.check_modes(settings);
        if let Some(discipline) = wiring.discipline {
            line.transport.set_discipline(discipline)?;
        }
        Ok(line)
    }

    /// The descriptor to poll, or to give to a local program.
    pub fn handle(&self) -> Handle {
        self.transport.handle()
    }

    pub(crate) fn read(&self, buffer: &mut Vec<u8>, most: usize) -> sys::Result<usize> {
        self.transport.read(buffer, most)
    }

    pub(crate) fn write(&self, bytes: &[u8]) -> sys::Result<usize> {
        self.transport.write(bytes)
    }

    /// How many written bytes have yet to leave the driver.
    pub fn unsent(&self) -> usize {
        self.transport.unsent()
    }

    /// Whether all that was written is on the wire, as far as the driver can tell.
    pub fn is_drained(&self) -> bool {
        self.transport.is_drained()
    }

    pub(crate) fn discard_unsent(&self) {
        self.transport.discard_unsent();
    }

    /// Sets the speed, the format and the flow control.
    pub fn configure(&self, settings: &Settings, wiring: Wiring) -> Result {
        self.transport.configure(settings, wiring)
    }

    /// Warns of a format or flow control that the line did not take. It may work all the same.
    pub fn check_modes(&self, settings: &Settings) {
        self.transport.check_modes(settings);
    }

    /// The speed that the line reports, or 0 if it has none.
    pub fn speed(&self) -> u32 {
        self.transport.speed()
    }

    pub(crate) fn set_break(&self, on: bool) -> Result {
        self.transport.set_break(on).map_err(|errno| Error::os(b"break", errno))
    }

    pub(crate) fn error_counts(&self) -> Option<[u32; 5]> {
        self.transport.error_counts()
    }

    /// The modem signals, as `TIOCM_` bits.
    pub fn signals(&self) -> Result<c_int> {
        self.transport
            .signals()
            .ok_or_else(|| error!(Failed, "{}: this line has no modem signals", self.path))
    }

    /// Gives the signals in `mask` their values in `levels`, all in one step.
    pub fn set_signals(&self, mask: c_int, levels: c_int) -> Result {
        let wanted = self.signals()? & !mask | levels & mask;
        self.transport.set_signals(wanted);
        if (self.signals()? ^ wanted) & mask != 0 {
            fail!(Failed, "{}: asked to change DTR or RTS, got no change", self.path);
        }
        Ok(())
    }

    /// Sets DTR, RTS and RS-485 if the user chose them, and leaves the rest alone. A refusal is only a warning.
    pub fn apply_signals(&self, settings: &Settings) {
        let (mut mask, mut levels) = (0, 0);
        for &(var, bit) in &[(Var::Dtr, libc::TIOCM_DTR), (Var::Rts, libc::TIOCM_RTS)] {
            mask |= if settings.is_chosen(var) { bit } else { 0 };
            levels |= if settings.on(var) { bit } else { 0 };
        }
        if mask != 0
            && let Err(error) = self.set_signals(mask, levels)
        {
            report::error(&error);
        }
        let wanted = settings.on(Var::Rs485);
        if settings.is_chosen(Var::Rs485) && self.transport.set_rs485(wanted) != wanted {
            crate::warn!(
                "{}: asked for rs485 {}",
                self.path,
                if wanted { "on, got off" } else { "off, got on" }
            );
        }
    }
}
