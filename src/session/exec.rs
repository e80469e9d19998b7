//! Letting go of the line for a local command, such as a flasher, and taking it back.

use super::Session;
use crate::error::{Kind, Result};
use crate::settings::Var;
use crate::sys::STDERR;
use crate::sys::process::State;
use crate::user::keyboard::Mode;
use crate::{error, fail, text};
use std::ffi::CStr;

/// Tells a cu or tip that the command starts that this line is its own already, and no turn is needed.
/// `LINE` cannot serve for that, as people set it themselves.
pub(super) const EXEC_LINE_VARIABLE: &CStr = c"NO_FRILLS_LENT";

impl Session {
    /// Closes the line and frees its locks, but leaves DTR up, which keeps a board from resetting.
    pub(super) fn let_go(&mut self) -> Result {
        // What has come so far is shown, as closing would lose it.
        self.wait(0)?;
        let mut without_hangup = self.settings.clone();
        without_hangup.set_flag(Var::Hangup, false);
        self.line()?.configure(&without_hangup, self.connection.wiring())?;
        self.connection.close();
        Ok(())
    }

    /// Runs `command` with the line's name in `$LINE`. Its status becomes ours, unless it is 0.
    /// With `goes_on`, the line is taken back even then.
    pub(crate) fn exec(&mut self, command: &[u8], goes_on: bool) -> Result {
        if self.settings.on(Var::Restricted) {
            fail!(Failed, "--exec: not allowed in restricted mode");
        }
        self.line()?;
        self.drain()?;
        self.let_go()?;
        let name = self.connection.lasting_name();
        let assignments = [text!("LINE={}", name), text!("{}={}", EXEC_LINE_VARIABLE.to_bytes(), name)];
        let outcome = self.start_program_with(command, None, STDERR, true, &assignments);
        let outcome =
            outcome.and_then(|()| self.await_program(false)).and_then(|state| judge(command, state));
        self.end_program();
        self.keyboard.set_mode(if goes_on { Mode::Busy } else { Mode::Released });
        if outcome.as_ref().is_err_and(|error| {
            !goes_on || matches!(error.kind, Kind::Fatal | Kind::Quit | Kind::OutputClosed)
        }) {
            return outcome;
        }
        self.connection.start_taking_back();
        match self.await_line() {
            Err(error) if error.kind == Kind::Failed && !self.reconnects() => Err(error.as_kind(Kind::Lost)),
            taken_back => outcome.and(taken_back),
        }
    }
}

fn judge(command: &[u8], state: State) -> Result {
    let status = match state {
        State::Exited(0) => return Ok(()),
        State::Exited(status) => status,
        State::Killed(signal) => 128 + signal as u8,
        _ => 1,
    };
    Err(error!(Failed, "{}: exit status {}", command, u32::from(status)).as_kind(Kind::Remote(status)))
}
