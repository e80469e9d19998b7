//! Dialling out through a modem, trying each route and each number in turn.
//!
//! `hayes` and `ventel` are the dialers, one for each kind of modem. They read its answers with `reply`, and return
//! an `outcome`. `log` writes the call log. A call unit (ACU) is a separate device that dials for a line.

pub mod hayes;
mod log;
mod outcome;
mod reply;
pub mod ventel;

use crate::directory::{Route, Target};
use crate::error::{Kind, Result};
use crate::line::Wiring;
use crate::link::Link;
use crate::session::Session;
use crate::settings::Var;
use crate::sys::time::Millis;
use crate::user::report;
use crate::{error, fail, note, say, text};
pub use log::Call;
pub use outcome::Outcome;

const DIALERS: &str = "hayes at courier hayestone hayespulse ventel";

fn dial(link: &mut dyn Link, dialer: &[u8], number: &[u8], deadline: Millis) -> Result<Outcome> {
    match dialer {
        b"ventel" => ventel::call(link, number, deadline),
        _ => hayes::call(link, number, dialer == b"hayespulse", deadline),
    }
}

/// Dials `target`. On success the session's line is open and connected.
pub(crate) fn call(session: &mut Session, target: &Target, wiring: Wiring) -> Result<Call> {
    if target.numbers.is_empty() {
        fail!(
            Failed,
            "{}: no phone number in its pn capability or in {}",
            target.system,
            session.settings().text(Var::Phones)
        );
    }
    // A control character would end the dial command, and start another.
    if let Some(number) =
        target.numbers.iter().find(|number| number.iter().any(|byte| !(b' '..=b'~').contains(byte)))
    {
        fail!(Failed, "{}: not a phone number", number);
    }
    let mut failure = None;
    for route in &target.routes {
        failure.as_ref().inspect(|failure| report::error(failure));
        match call_by(session, target, route, wiring) {
            Ok(Some(call)) => return Ok(call),
            // The modem works but no number answered, so another route would do no better.
            Ok(None) => fail!(Failed, "call failed"),
            Err(error) if matches!(error.kind, Kind::Failed | Kind::InUse | Kind::Lost) => {
                failure = Some(error)
            }
            Err(error) => return Err(error),
        }
    }
    Err(failure.unwrap_or_else(|| error!(Failed, "call failed")))
}

/// Tries each number on one route. Returns `None` if none of them answered.
fn call_by(session: &mut Session, target: &Target, route: &Route, wiring: Wiring) -> Result<Option<Call>> {
    let named = if route.dialer.is_empty() { &target.dialer } else { &route.dialer };
    let dialer = if named.is_empty() { text!("hayes") } else { named.to_ascii_lowercase() };
    if text::position(DIALERS, &dialer).is_none() {
        fail!(Failed, "{}: unknown dialer; the known ones are {}", dialer, DIALERS);
    }
    // There is no carrier until the far end answers.
    let dialling = Wiring { needs_carrier: false, discipline: None, ..wiring };
    session.open(&route.line, dialling)?;
    let (call_unit, mut data_line) = (target.call_unit_of(route), None);
    let is_separate = !call_unit.is_empty() && !crate::sys::fs::is_same_file(call_unit, &route.line);
    if is_separate {
        data_line = session.swap_line(None, dialling);
        session.open(call_unit, dialling)?;
    }
    for number in &target.numbers {
        let mut call = Call::new(session.settings(), &target.system, number, &dialer);
        if session.settings().on(Var::Verbose) {
            note!("dialing {}...", number);
        }
        let deadline = session.settings().deadline(Var::Dialtimeout);
        let outcome = dial(session, &dialer, number, deadline);
        call.log(match &outcome {
            Ok(Outcome::Connected) => "completed",
            Err(error) if matches!(error.kind, Kind::Interrupted | Kind::Fatal) => "aborted",
            _ => "failed",
        });
        match outcome {
            Ok(Outcome::Connected) => {
                call.unit = data_line.and_then(|line| session.swap_line(Some(line), dialling));
                return session.reconfigure(wiring).map(|()| Some(call));
            }
            Ok(Outcome::Refused(word)) => say!("{}: {}", number, word),
            Ok(Outcome::NoModem) => {
                fail!(
                    Failed,
                    "{}: no {} modem answers; check its power and speed",
                    session.connection().path(),
                    dialer
                )
            }
            Err(error) => {
                // Any key makes a modem give up dialling.
                let _ = session.write(b"\r");
                return Err(error);
            }
        }
    }
    Ok(None)
}
