//! `--exec` and `~%exec`: closes the line for a local command, such as a flasher, and reopens it afterwards.

use super::program::{self, Program};
use crate::error::{Kind, Result};
use crate::feature::Feature;
use crate::session::Session;
use crate::settings::Var;
use crate::sys::process::{Placement, State};
use crate::user::keyboard::Mode;
use crate::{error, fail, line, text};
use std::ffi::CStr;

/// Names the line in the command's environment, so that a cu or tip started by the command opens it directly, and
/// does not wait to borrow it from us. `LINE` cannot serve for that, as people set it themselves.
pub(super) const EXEC_LINE_VARIABLE: &CStr = c"NO_FRILLS_LENT";

/// Runs `command` with the line's name in `$LINE` and `$LINE_URL`. If it fails, the error carries its exit status,
/// and the line is reopened only with `keeps_line`.
pub fn exec(session: &mut Session, command: &[u8], keeps_line: bool) -> Result {
    Feature::Exec.require(b"--exec")?;
    if session.settings().on(Var::Restricted) {
        fail!(Failed, "--exec: not allowed in restricted mode");
    }
    session.line()?;
    session.drain()?;
    session.release_line()?;
    let name = session.connection().absolute_name();
    // A name without `=` removes the variable, for a line that has no URL.
    let url = line::url(name).map_or_else(|| text!("LINE_URL"), |url| text!("LINE_URL={}", url));
    let assignments = &[text!("LINE={}", name), url, text!("{}={}", EXEC_LINE_VARIABLE.to_bytes(), name)];
    let outcome = Program { assignments, ..Program::new(command, Placement::Foreground) }.start(session);
    let outcome =
        outcome.and_then(|()| program::await_end(session)).and_then(|state| check_exit(command, state));
    session.keyboard().end_job();
    session.keyboard().set_mode(if keeps_line { Mode::Busy } else { Mode::Released });
    let is_ending = |kind| matches!(kind, Kind::Fatal | Kind::Quit | Kind::OutputClosed);
    if outcome.as_ref().is_err_and(|error| !keeps_line || is_ending(error.kind)) {
        return outcome;
    }
    match session.take_line_back() {
        Err(error) if error.kind == Kind::Lost => Err(error),
        taken_back => outcome.and(taken_back),
    }
}

/// Fails with the command's exit status. As in a shell, death by signal N gives 128 + N.
fn check_exit(command: &[u8], state: State) -> Result {
    let status = match state {
        State::Exited(0) => return Ok(()),
        State::Exited(status) => status,
        State::Killed(signal) => 128 + signal as u8,
        _ => 1,
    };
    Err(error!(Failed, "{}: exit status {}", command, u32::from(status)).as_kind(Kind::Remote(status)))
}
