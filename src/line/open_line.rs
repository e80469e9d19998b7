//! `Line`: an open line of any kind. Most methods pass straight on to `Transport`, where they are described.

use super::transport::{Loss, Transport, Wiring};
use crate::error::{Error, Result};
use crate::settings::{Settings, Var};
use crate::sys::time::Millis;
use crate::sys::{self, Errno, Handle};
use crate::user::report;
use crate::{error, fail, warn};
use std::ffi::c_int;

/// An open line. Dropping it closes it and frees its locks.
pub struct Line {
    pub path: Vec<u8>,
    transport: Box<dyn Transport>,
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

    pub(crate) fn loan(&self) -> u8 {
        self.transport.loan()
    }

    /// Undoes what a borrower may have left behind. `signals` are the modem signals from before the loan.
    pub(crate) fn end_loan(&self, signals: Option<c_int>) {
        self.handle().set_blocking(false);
        self.transport.end_loan();
        let _ = self.transport.set_break(false);
        signals.inspect(|&levels| self.transport.set_signals(levels));
    }

    pub(super) fn set_up(
        path: &[u8],
        transport: Box<dyn Transport>,
        settings: &Settings,
        wiring: Wiring,
    ) -> Result<Line> {
        let line = Line { path: path.to_vec(), transport };
        // DTR and RTS come first: opening has raised them, and some boards reset on that, so keep it brief.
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

    pub(crate) fn read(&self, buffer: &mut Vec<u8>, max_length: usize) -> sys::Result<usize> {
        self.transport.read(buffer, max_length)
    }

    pub(crate) fn write(&self, bytes: &[u8]) -> sys::Result<usize> {
        self.transport.write(bytes)
    }

    pub(crate) fn poll_needs(&self, wanted: i16) -> (i16, Millis) {
        self.transport.poll_needs(wanted)
    }

    pub(crate) fn negotiation_deadline(&self) -> Millis {
        self.transport.negotiation_deadline()
    }

    /// Whether `handle` carries telnet, so that a local program cannot be given it as it is.
    pub(crate) fn is_encoded(&self) -> bool {
        self.transport.is_encoded()
    }

    /// Whether it has a speed, a format and flow control that can be set.
    pub(crate) fn has_modes(&self) -> bool {
        self.transport.has_modes()
    }

    pub(crate) fn is_local_port(&self) -> bool {
        self.transport.is_local_port()
    }

    /// The error for a line that has failed.
    pub(crate) fn loss(&self, name: &[u8], wiring: Wiring) -> Error {
        match self.transport.loss() {
            Loss::Device => {
                let carrier = if wiring.needs_carrier { "no carrier, or " } else { "" };
                error!(Lost, "{}: line lost; {}the device is gone", name, carrier)
            }
            Loss::Busy(words) => error!(InUse, "{}: the port is busy; its server says: {}", name, words),
            Loss::Because(cause) => error!(Lost, "{}: line lost; {}", name, cause),
        }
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

    /// Warns of a format or flow control that the line did not accept. The line may work all the same.
    pub fn check_modes(&self, settings: &Settings) {
        self.transport.check_modes(settings);
        let is_wanted = |var| settings.is_chosen(var) && (var == Var::Format || settings.on(var));
        let wants_modes = is_wanted(Var::Baudrate) && !settings.keeps_speed()
            || is_wanted(Var::Format)
            || is_wanted(Var::Hardwareflow);
        if wants_modes && !self.has_modes() {
            warn!(
                "{}: this line has no speed, format or flow control to set; set them at its other end",
                self.path
            );
        }
    }

    /// The speed that the line reports, or 0 if it has none.
    pub fn speed(&self) -> u32 {
        self.transport.speed()
    }

    pub(crate) fn set_break(&self, on: bool) -> Result {
        self.transport.set_break(on).map_err(|errno| match errno {
            Errno(libc::EOPNOTSUPP) => error!(Failed, "{}: this line cannot send a break", self.path),
            _ => Error::os(b"break", errno),
        })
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

    /// Sets those of DTR, RTS and RS-485 that the user has set explicitly. A failure is reported, but is no error.
    pub fn apply_signals(&self, settings: &Settings) {
        let (mut mask, mut levels) = (0, 0);
        for &(var, bit) in &[(Var::Dtr, libc::TIOCM_DTR), (Var::Rts, libc::TIOCM_RTS)] {
            mask |= if settings.is_chosen(var) { bit } else { 0 };
            levels |= if settings.on(var) { bit } else { 0 };
        }
        if mask != 0 {
            let _ = self.set_signals(mask, levels).inspect_err(report::error);
        }
        let wanted = settings.on(Var::Rs485);
        if settings.is_chosen(Var::Rs485) && self.transport.set_rs485(wanted) != wanted {
            warn!("{}: asked for rs485 {}", self.path, if wanted { "on, got off" } else { "off, got on" });
        }
    }
}
