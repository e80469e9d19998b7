//! Escapes for the modem signals, and for the state of the line.

use super::control::{parse_length, pause};
use super::messages::{confirm, describe};
use crate::error::Result;
use crate::session::Session;
use crate::settings::Var;
use crate::sys::time::Millis;
use crate::{append, fail, say, text};
use std::ffi::c_int;

pub fn pulse_dtr(session: &mut Session, _: &[u8]) -> Result {
    pulse(session, b"dtr")
}

pub fn pulse(session: &mut Session, argument: &[u8]) -> Result {
    let (name, millis) = text::cut(argument, b' ');
    let signal = match &name.to_ascii_lowercase()[..] {
        b"dtr" => libc::TIOCM_DTR,
        b"rts" => libc::TIOCM_RTS,
        _ => fail!(Failed, "{}: expected dtr or rts", name),
    };
    let length = parse_length(session, text::trim(millis))?;
    invert_signal(session, signal, length)?;
    confirm(session, &text!("{} pulsed", name.to_ascii_uppercase()))
}

/// Inverts a modem signal for `length`, and restores it even if the wait is interrupted.
fn invert_signal(session: &mut Session, signal: c_int, length: Millis) -> Result {
    let levels = session.line()?.signals()?;
    session.line()?.set_signals(signal, !levels)?;
    let waited = pause(session, length);
    waited.and(session.line().and_then(|line| line.set_signals(signal, levels)))
}

pub fn status(session: &mut Session, _: &[u8]) -> Result {
    let mut settings = describe(session);
    for &var in
        &[Var::Hardwareflow, Var::Softflow, Var::Tandem, Var::Rs485, Var::Hangup, Var::Reconnect, Var::Script]
    {
        append!(&mut settings, " {}", session.settings().describe(var));
    }
    say!("{}", settings);
    let (sent, inbox) = (session.outbox().sent(), session.inbox());
    say!("{} bytes sent, {} received, {} parity errors", sent, inbox.received(), inbox.parity_errors());
    let line = session.line()?;
    if let Some([framing, overruns, parity, breaks, lost]) = line.error_counts() {
        let overruns = overruns.saturating_add(lost);
        say!(
            "driver: {} framing errors, {} parity errors, {} overruns, {} breaks",
            framing,
            parity,
            overruns,
            breaks
        );
    }
    let Ok(levels) = line.signals() else {
        say!("no modem signals");
        return Ok(());
    };
    let mut signals = text!("signals:");
    let bits =
        [libc::TIOCM_DTR, libc::TIOCM_RTS, libc::TIOCM_CTS, libc::TIOCM_DSR, libc::TIOCM_CD, libc::TIOCM_RI];
    for (name, bit) in text::words(b"DTR RTS CTS DSR DCD RI").zip(&bits) {
        append!(&mut signals, " {}{}", if levels & bit == 0 { "!" } else { "" }, name);
    }
    say!("{}", signals);
    Ok(())
}
