//! Escapes that act on the connection itself.

use super::messages::{confirm, describe};
use crate::error::{About, Error, Kind, Result};
use crate::local::suspend;
use crate::session::Session;
use crate::settings::Var;
use crate::sys::STDIN;
use crate::sys::time;
use crate::sys::time::Millis;
use crate::user::keyboard::Mode;
use crate::{append, error, fail, say, text};
use std::ffi::c_int;

/// The length of a break or a pulse, unless the user says otherwise.
const DEFAULT_PULSE: Millis = 250;

pub fn quit(_: &mut Session, _: &[u8]) -> Result {
    Err(Error::silent(Kind::Quit))
}

/// Reads a length of time. One that the user chose may be long, and so can be interrupted.
fn length(session: &mut Session, millis: &[u8]) -> Result<Millis> {
    if millis.is_empty() {
        return Ok(DEFAULT_PULSE);
    }
    session.keyboard().set_mode(Mode::Busy);
    text::number(millis).map(Millis::from).ok_or_else(|| error!(Failed, "{}: expected milliseconds", millis))
}

pub fn send_break(session: &mut Session, millis: &[u8]) -> Result {
    let length = length(session, millis)?;
    hold_break(session, length)?;
    confirm(session, b"break sent")
}

pub fn send_plain_break(session: &mut Session) -> Result {
    hold_break(session, DEFAULT_PULSE)
}

/// This does not wait long for queued bytes, because a stalled line is when a break is wanted most.
fn hold_break(session: &mut Session, length: Millis) -> Result {
    session.line()?;
    session.flush_briefly()?;
    session.line()?.set_break(true)?;
    let waited = pause(session, length);
    let _ = session.line().and_then(|line| line.set_break(false));
    waited
}

fn invert_signal(session: &mut Session, signal: c_int, length: Millis) -> Result {
    let levels = session.line()?.signals()?;
    session.line()?.set_signals(signal, !levels)?;
    let waited = pause(session, length);
    waited.and(session.line().and_then(|line| line.set_signals(signal, levels)))
}

/// What comes meanwhile stays in the inbox, for a later `--expect`.
fn pause(session: &mut Session, length: Millis) -> Result {
    let deadline = time::after(length);
    while time::now() < deadline {
        session.poll(&mut [], deadline)?;
    }
    Ok(())
}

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
    let length = length(session, text::trim(millis))?;
    invert_signal(session, signal, length)?;
    confirm(session, &text!("{} pulsed", name.to_ascii_uppercase()))
}

pub fn suspend(session: &mut Session, _: &[u8]) -> Result {
    suspend::suspend(session, false)
}

pub fn stop_keys(session: &mut Session, _: &[u8]) -> Result {
    suspend::suspend(session, true)
}

/// At a terminal this does not wait for room, as a stalled line would trap the user.
fn send_or_refuse(session: &mut Session, bytes: &[u8]) -> Result {
    if session.keyboard().is_terminal && session.outbox().room() < bytes.len() {
        fail!(Failed, "{}: the line is stalled; nothing was sent", session.connection().path());
    }
    session.send(bytes)
}

pub fn send(session: &mut Session, written: &[u8]) -> Result {
    send_or_refuse(session, &text::decode(written))
}

pub fn resize(session: &mut Session, _: &[u8]) -> Result {
    let (rows, columns) = STDIN.window_size().about(b"the size of the window")?;
    if rows == 0 || columns == 0 {
        fail!(Failed, "this terminal does not know its own size");
    }
    send_or_refuse(session, &text!("stty rows {} cols {}\r", rows, columns))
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
