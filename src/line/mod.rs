//! The serial line: opening, locking and setting it.

pub mod holder;
mod lock;
mod modes;
mod refusal;
mod signals;

pub use modes::{Wiring, is_standard_speed};

use crate::error::{About, Result};
use crate::fail;
use crate::settings::Settings;
use crate::sys::cleanup::{Claim, Transient};
use crate::sys::{Errno, Handle, STDIN, fs, tty};

/// The device number of /dev/tty.
const CONTROLLING_TERMINAL: u64 = 5 << 8;

/// An open, locked line. Dropping it frees the locks and leaves the line raw and at its speed:
/// the old speed would garble the last bytes on USB adapters, and the old echo would feed a board
/// its own output.
pub struct Line {
    pub path: Vec<u8>,
    // In this order, so that the line is free by the time the lock file goes.
    claim: Claim,
    _lock_file: Option<Transient>,
}

impl Line {
    pub fn open(path: &[u8], settings: &Settings, wiring: Wiring) -> Result<Line> {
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
        let line = Line { path: path.to_vec(), claim, _lock_file };
        // First, as a board that resets on these signals should see them for the shortest time.
        line.apply_signals(settings);
        line.configure(settings, wiring)?;
        line.check_modes(settings);
        if let Some(discipline) = wiring.discipline {
            let object = crate::text!("{}: line discipline {}", path, discipline);
            line.handle().tell(tty::SET_DISCIPLINE, discipline as _).about(&object)?;
        }
        Ok(line)
    }

    pub fn handle(&self) -> Handle {
        self.claim.handle()
    }

    /// How many written bytes have yet to leave the driver.
    pub fn unsent(&self) -> usize {
        self.handle().ask(tty::UNSENT_BYTES).unwrap_or(0) as usize
    }

    /// Whether the chip, too, has sent all it was given, as far as the driver can tell.
    pub fn is_drained(&self) -> bool {
        self.unsent() == 0 && self.handle().ask(tty::TRANSMITTER_EMPTY) != Ok(0)
    }
}
