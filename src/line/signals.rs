//! Modem signals, and RS-485, in which the driver works RTS.

use super::Line;
use crate::error::Result;
use crate::settings::{Settings, Var};
use crate::sys::tty;
use crate::user::report;
use crate::{error, warn};
use std::ffi::c_int;

impl Line {
    /// The variables that `apply_signals` reads.
    pub const SIGNAL_VARIABLES: &[Var] = &[Var::Dtr, Var::Rts, Var::Rs485];

    /// `TIOCM_` bits.
    pub fn signals(&self) -> Result<c_int> {
        let refusal = |_| error!(Failed, "{}: this line has no modem signals", self.path);
        self.handle().ask(tty::MODEM_SIGNALS).map_err(refusal)
    }

    /// Gives the signals in `mask` their values in `levels`, all in one step.
    pub fn set_signals(&self, mask: c_int, levels: c_int) -> Result {
        let wanted = self.signals()? & !mask | levels & mask;
        let _ = self.handle().tell(tty::SET_MODEM_SIGNALS, wanted);
        if (self.signals()? ^ wanted) & mask != 0 {
            return Err(error!(Failed, "{}: asked to change DTR or RTS, got no change", self.path));
        }
        Ok(())
    }

    /// Sets what was chosen, and leaves the rest as the driver has it. A refusal is only a warning.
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
        if settings.is_chosen(Var::Rs485) && self.handle().set_rs485(wanted).unwrap_or(false) != wanted {
            warn!("{}: asked for rs485 {}", self.path, if wanted { "on, got off" } else { "off, got on" });
        }
    }
}
