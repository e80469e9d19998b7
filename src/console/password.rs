//! The password for `--login`.

use crate::error::Result;
use crate::local::plain_prompt;
use crate::session::Session;
use crate::sys::{self, process};
use crate::user::{keyboard::Mode, report};
use crate::{fail, text};

const MAX_PASSWORD: usize = 1024;

pub fn from_environment() -> Option<Vec<u8>> {
    sys::env_even_if_empty(process::PASSWORD_VARIABLE)
}

/// From the environment, or else from the terminal.
pub fn obtain(session: &mut Session, user: &[u8]) -> Result<Vec<u8>> {
    if let Some(password) = from_environment() {
        return Ok(password);
    }
    if !session.keyboard().is_terminal {
        fail!(Failed, "login: a password is asked for; put it in NO_FRILLS_PASSWORD");
    }
    // This mode turns the terminal's echo off, which must happen before the question shows.
    let mode = session.keyboard().set_mode(Mode::Busy);
    report::end_line();
    report::echo(&text!("Password for {}: ", user));
    let password = plain_prompt::read(session, MAX_PASSWORD, false);
    session.keyboard().set_mode(mode);
    report::end_line();
    password
}

/// Refuses a password that cannot be typed as one line. What follows a CR in it would be typed at the shell.
pub fn check(password: &[u8]) -> Result {
    if password.iter().any(u8::is_ascii_control) || password.len() > MAX_PASSWORD {
        fail!(Failed, "login: the password is too long, or holds a control character");
    }
    Ok(())
}
