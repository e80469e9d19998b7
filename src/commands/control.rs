//! Escapes that act on the connection itself.

use super::messages::confirm;
use crate::error::{About, Error, Kind, Result};
use crate::local::suspend;
use crate::notation;
use crate::session::Session;
use crate::sys::STDIN;
use crate::sys::time;
use crate::sys::time::Millis;
use crate::user::keyboard::Mode;
use crate::{error, fail, text};

/// The length of a break or a pulse, unless the user says otherwise.
const DEFAULT_PULSE: Millis = 250;

pub fn quit(_: &mut Session, _: &[u8]) -> Result {
    Err(Error::silent(Kind::Quit))
}

/// Parses the milliseconds of a break or a pulse. A length that the user chose may be long, so this also lets ^C
/// interrupt the wait.
pub fn parse_length(session: &mut Session, millis: &[u8]) -> Result<Millis> {
    if millis.is_empty() {
        return Ok(DEFAULT_PULSE);
    }
    session.keyboard().set_mode(Mode::Busy);
    text::number(millis).map(Millis::from).ok_or_else(|| error!(Failed, "{}: expected milliseconds", millis))
}

pub fn send_break(session: &mut Session, millis: &[u8]) -> Result {
    let length = parse_length(session, millis)?;
    hold_break(session, length)?;
    confirm(session, b"break sent")
}

/// For `--break`: the default length, and no confirmation.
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

/// Waits without showing what is received. That stays in the inbox, for a later `--expect`.
pub fn pause(session: &mut Session, length: Millis) -> Result {
    let deadline = time::after(length);
    while time::now() < deadline {
        session.poll(&mut [], deadline)?;
    }
    Ok(())
}

pub fn suspend(session: &mut Session, _: &[u8]) -> Result {
    suspend::suspend(session, false)
}

/// `~^Y`: suspends us, but goes on showing what is received.
pub fn stop_keys(session: &mut Session, _: &[u8]) -> Result {
    suspend::suspend(session, true)
}

/// Sends `bytes`. At a terminal it fails if the outbox has no room, as waiting on a stalled line would trap the
/// user.
fn send_or_refuse(session: &mut Session, bytes: &[u8]) -> Result {
    if session.keyboard().is_terminal && session.outbox().room() < bytes.len() {
        fail!(Failed, "{}: the line is stalled; nothing was sent", session.connection().path());
    }
    session.send(bytes)
}

pub fn send(session: &mut Session, written: &[u8]) -> Result {
    send_or_refuse(session, &notation::decode_keys(written))
}

pub fn send_hex(session: &mut Session, written: &[u8]) -> Result {
    send_or_refuse(session, &notation::decode_hex(written)?)
}

/// Types an `stty` command that tells the far end the size of our window.
pub fn resize(session: &mut Session, _: &[u8]) -> Result {
    let (rows, columns) = STDIN.window_size().about(b"the size of the window")?;
    if rows == 0 || columns == 0 {
        fail!(Failed, "this terminal does not know its own size");
    }
    send_or_refuse(session, &text!("stty rows {} cols {}\r", rows, columns))
}
