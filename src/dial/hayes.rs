//! Modems that take AT commands.

#[doc(hidden)]
pub use crate::compat::dial_hayes as dial;

use super::outcome::{Outcome, give_up};
use super::reply;
use crate::error::Result;
use crate::link::Link;
use crate::sys::time::Millis;
use crate::text;

/// Replies on, and answer calls, as tip always has.
const SET_UP: &[u8] = b"ATQ0S0=1\r";
/// The digits from 9 on differ by maker.
const USE_WORDS: &[u8] = b"ATV1\r";
/// By their numbers, from 0, for a modem that will not use words. Most of the higher ones are connections.
const REPLIES: &[u8] = b"OK|CONNECT|RING|NO CARRIER|ERROR|CONNECT|NO DIALTONE|BUSY|NO ANSWER|CONNECT";
const REFUSALS: &[u8] = b"NO |BUSY|ERROR|VOICE|DELAYED|BLACKLISTED|FAX";

pub(crate) fn call(link: &mut dyn Link, number: &[u8], by_pulse: bool, deadline: Millis) -> Result<Outcome> {
    link.control().reset_modem()?;
    let Some(mut uses_digits) = wake(link, deadline)? else { return Ok(Outcome::NoModem) };
    if uses_digits {
        link.write(USE_WORDS)?;
        uses_digits = acknowledgement(link, reply::share(deadline, 2))? != Some(false);
    }
    link.write(&command(number, by_pulse))?;
    while let Some(line) = reply::line(link, deadline)? {
        let code = text::number(&line).filter(|&code| uses_digits && code < 256);
        let word = code.map_or(&line[..], |code| text::cell(REPLIES, code.min(9) as usize));
        if word.starts_with(b"CONNECT") {
            if code.is_none() {
                reply::finish_line(link)?;
            }
            return Ok(Outcome::Connected);
        }
        if text::parts(REFUSALS, b"|").any(|refusal| word.starts_with(refusal)) {
            return Ok(Outcome::Refused(word.to_vec()));
        }
    }
    give_up(link)
}

/// Tells if it replies in digits. None, if it does not reply.
fn wake(link: &mut dyn Link, deadline: Millis) -> Result<Option<bool>> {
    for tries_left in (1..=3).rev() {
        link.write(SET_UP)?;
        if let Some(uses_digits) = acknowledgement(link, reply::share(deadline, tries_left))? {
            return Ok(Some(uses_digits));
        }
    }
    Ok(None)
}

/// Waits for OK, and tells if it came as a digit.
fn acknowledgement(link: &mut dyn Link, deadline: Millis) -> Result<Option<bool>> {
    while let Some(line) = reply::line(link, deadline)? {
        if line == b"OK" || line == b"0" {
            return Ok(Some(line == b"0"));
        }
    }
    Ok(None)
}

fn command(number: &[u8], by_pulse: bool) -> Vec<u8> {
    if number.starts_with(b"S") {
        return text!("AT{}\r", number);
    }
    let mut command = text!(if by_pulse { "ATDP" } else { "ATDT" });
    // A service code, such as *99#, has no waits in it.
    if number.ends_with(b"#") {
        return text!("{}{}\r", command, number);
    }
    for &byte in number.iter().filter(|&&byte| byte != b'-') {
        command.push(if b"=*w".contains(&byte) { b'W' } else { byte });
    }
    command.push(b'\r');
    command
}
