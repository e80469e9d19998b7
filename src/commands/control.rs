//! Escapes that act on the connection itself.

use crate::error::{Error, Kind, Result};
use crate::session::Session;
use crate::sys::signal;
use crate::user::keyboard::Mode;

pub fn quit(_: &mut Session) -> Result {
    Err(Error::silent(Kind::Quit))
}

pub fn send_break(session: &mut Session) -> Result {
    session.send_break(250)
}

pub fn suspend(session: &mut Session) -> Result {
    let mode = session.keyboard.set_mode(Mode::Released);
    signal::stop_job();
    session.keyboard.set_mode(mode);
    Ok(())
}
