//! Dialling with a Ventel MD-212+ modem, which must be typed at as slowly as a person would.

#[doc(hidden)]
pub use crate::compat::dial_ventel as dial;

use super::outcome::{Outcome, give_up};
use super::reply;
use crate::error::Result;
use crate::link::Link;
use crate::sys::time::Millis;
use crate::text;

const KEY_GAP: Millis = 100;

pub(crate) fn call(link: &mut dyn Link, number: &[u8], deadline: Millis) -> Result<Outcome> {
    link.control().reset_modem()?;
    if !wake(link, deadline)? {
        return Ok(Outcome::NoModem);
    }
    link.write(b"k")?;
    let answer_by = reply::attempt_deadline(link, deadline, 1);
    if !reply::prompt(link, b"DIAL: ", answer_by)? {
        return Ok(Outcome::NoModem);
    }
    for &byte in number {
        // `&` is this modem's wait for a dial tone. A service code, such as *99#, has no waits in it.
        link.write(&[if b"=*w".contains(&byte) && !number.ends_with(b"#") { b'&' } else { byte }])?;
        link.discard_until(link.after(KEY_GAP))?;
    }
    link.write(b"\r")?;
    while let Some(line) = reply::line(link, deadline)? {
        if line.contains(&b'!') {
            reply::finish_line(link)?;
            return Ok(Outcome::Connected);
        }
        // The reason for a failure follows the modem's `DIALING...`, on the same text line or the next.
        let word = text::find(&line, b"...").map_or(&line[..], |at| text::trim(&line[at + 3..]));
        if word.iter().any(u8::is_ascii_alphabetic)
            && !word.starts_with(b"DIAL")
            && !word.starts_with(b"RING")
        {
            return Ok(Outcome::Refused(word.to_vec()));
        }
    }
    give_up(link)
}

/// Sends two CRs with a gap, from which the modem learns the speed. Returns whether its `$` prompt came.
fn wake(link: &mut dyn Link, deadline: Millis) -> Result<bool> {
    for tries_left in (1..=5).rev() {
        let deadline = reply::attempt_deadline(link, deadline, tries_left);
        link.write(b"\r")?;
        let answer_by = link.after(2 * KEY_GAP).min(deadline);
        let is_awake = reply::prompt(link, b"$", answer_by)?;
        if is_awake || link.write(b"\r").and_then(|()| reply::prompt(link, b"$", deadline))? {
            return Ok(true);
        }
    }
    Ok(false)
}
