//! Escapes that act on the connection itself.

use super::confirm;
use crate::error::{About, Error, Kind, Result};
use crate::session::Session;
use crate::settings::Var;
use crate::sys::STDIN;
use crate::sys::time::Millis;
use crate::user::keyboard::Mode;
use crate::{append, error, fail, say, text};

pub fn quit(_: &mut Session, _: &[u8]) -> Result {
    Err(Error::silent(Kind::Quit))
}

/// Reads a length of time. One that the user chose may be long, and so can be interrupted.
fn length(session: &mut Session, millis: &[u8]) -> Result<Millis> {
    if millis.is_empty() {
        return Ok(Session::DEFAULT_PULSE);
    }
    session.keyboard.set_mode(Mode::Busy);
    text::number(millis).map(Millis::from).ok_or_else(|| error!(Failed, "{}: expected milliseconds", millis))
}

pub fn send_break(session: &mut Session, millis: &[u8]) -> Result {
    let length = length(session, millis)?;
    session.send_break(length)?;
    confirm(session, b"break sent")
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
    session.pulse(signal, length)?;
    confirm(session, &text!("{} pulsed", name.to_ascii_uppercase()))
}

pub fn suspend(session: &mut Session, _: &[u8]) -> Result {
    session.suspend(false)
}

pub fn stop_keys(session: &mut Session, _: &[u8]) -> Result {
    session.suspend(true)
}

pub fn send(session: &mut Session, written: &[u8]) -> Result {
    session.send_or_refuse(&text::decode(written))
}

pub fn resize(session: &mut Session, _: &[u8]) -> Result {
    let (rows, columns) = STDIN.window_size().about(b"the size of the window")?;
    if rows == 0 || columns == 0 {
        fail!(Failed, "this terminal does not know its own size");
    }
    session.send_or_refuse(&text!("stty rows {} cols {}\r", rows, columns))
}

pub fn status(session: &mut Session, _: &[u8]) -> Result {
    let mut settings = session.describe();
    for &var in
        &[Var::Hardwareflow, Var::Softflow, Var::Tandem, Var::Rs485, Var::Hangup, Var::Reconnect, Var::Script]
    {
        append!(&mut settings, " {}", session.settings.describe(var));
    }
    say!("{}", settings);
    let counts = session.counts();
    say!("{} bytes sent, {} received, {} parity errors", counts.sent, counts.received, counts.parity_errors);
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
