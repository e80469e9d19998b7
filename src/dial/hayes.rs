//! Dialling with a Hayes-compatible modem, which takes AT commands.

#[doc(hidden)]
pub use crate::compat::dial_hayes as dial;

use super::outcome::{Outcome, give_up};
use super::reply;
use crate::error::Result;
use crate::link::Link;
use crate::sys::time::Millis;
use crate::text;

/// Turns result codes on (`Q0`), and answers calls at the first ring (`S0=1`), as tip always has.
const SET_UP: &[u8] = b"ATQ0S0=1\r";
/// Asks for result codes as words, since the numeric ones from 9 on differ by maker.
const USE_WORDS: &[u8] = b"ATV1\r";
/// The words for the numeric result codes from 0 on, for a modem that will not use words. Most higher codes report
/// a connection, so the last entry stands for them all.
const RESULT_CODES: &[u8] = b"OK|CONNECT|RING|NO CARRIER|ERROR|CONNECT|NO DIALTONE|BUSY|NO ANSWER|CONNECT";
/// How the result codes for a failed call start.
const FAILURE_CODES: &[u8] = b"NO |BUSY|ERROR|VOICE|DELAYED|BLACKLISTED|FAX";

pub(crate) fn call(link: &mut dyn Link, number: &[u8], by_pulse: bool, deadline: Millis) -> Result<Outcome> {
    link.control().reset_modem()?;
    let Some(mut uses_digits) = wake(link, deadline)? else { return Ok(Outcome::NoModem) };
    if uses_digits {
        link.write(USE_WORDS)?;
        let answer_by = reply::attempt_deadline(link, deadline, 2);
        uses_digits = await_ok(link, answer_by)? != Some(false);
    }
    link.write(&dial_command(number, by_pulse))?;
    while let Some(line) = reply::line(link, deadline)? {
        let code = text::number(&line).filter(|&code| uses_digits && code < 256);
        let word = code.map_or(&line[..], |code| text::cell(RESULT_CODES, code.min(9) as usize));
        if word.starts_with(b"CONNECT") {
            if code.is_none() {
                reply::finish_line(link)?;
            }
            return Ok(Outcome::Connected);
        }
        if text::parts(FAILURE_CODES, b"|").any(|failure| word.starts_with(failure)) {
            return Ok(Outcome::Refused(word.to_vec()));
        }
    }
    give_up(link)
}

/// Sends `SET_UP` until the modem answers. Returns whether its result codes are numeric, or `None` if it is silent.
fn wake(link: &mut dyn Link, deadline: Millis) -> Result<Option<bool>> {
    for tries_left in (1..=3).rev() {
        link.write(SET_UP)?;
        let answer_by = reply::attempt_deadline(link, deadline, tries_left);
        if let Some(uses_digits) = await_ok(link, answer_by)? {
            return Ok(Some(uses_digits));
        }
    }
    Ok(None)
}

/// Waits for OK. Returns whether it came as the numeric code 0, or `None` at the deadline.
fn await_ok(link: &mut dyn Link, deadline: Millis) -> Result<Option<bool>> {
    while let Some(line) = reply::line(link, deadline)? {
        if line == b"OK" || line == b"0" {
            return Ok(Some(line == b"0"));
        }
    }
    Ok(None)
}

/// The AT command that dials `number`. A `=`, `*` or `w` in the number becomes `W`, which waits for a dial tone.
fn dial_command(number: &[u8], by_pulse: bool) -> Vec<u8> {
    // Such a "number" sets registers and dials by itself, as in S0=0DT5550100.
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
