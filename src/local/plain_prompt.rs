//! Reads a text line at a terminal, with no editing but the erase and kill keys.

use crate::error::{Error, Kind, Result};
use crate::session::Session;
use crate::sys::time::NEVER;
use crate::user::keyboard::{BACKSPACE, CTRL_U, DEL, control_key};
use crate::user::report;
use crate::user::special_keys::{Event, SpecialKeys};

/// Returns up to `max_length + 1` bytes; the extra one tells the caller that the answer was too long. For a
/// password, `echoes` is false.
pub fn read(session: &mut Session, max_length: usize, echoes: bool) -> Result<Vec<u8>> {
    let (mut answer, mut special_keys) = (Vec::new(), SpecialKeys::default());
    loop {
        session.keyboard().check_interrupt()?;
        let Some(key) = session.keyboard().typed.pop() else {
            // While a password is typed, received bytes stay in the inbox for the caller.
            if echoes {
                session.wait(&mut [], NEVER)?
            } else {
                session.poll(&mut [], NEVER)?
            };
            continue;
        };
        if special_keys.feed(key) != Event::Plain {
            continue;
        }
        let is = |function, usual| key == usual || key == control_key(function, usual);
        let kept_length = match key {
            b'\r' | b'\n' => return Ok(answer),
            _ if session.keyboard().interrupts(key) => return Err(Error::silent(Kind::Interrupted)),
            _ if is(libc::VKILL, CTRL_U) => 0,
            // An answer that overflowed has lost bytes, so it stays too long until the kill key erases all of it.
            _ if answer.len() > max_length => continue,
            // Erase all the bytes of the last UTF-8 character.
            _ if is(libc::VERASE, DEL) || key == BACKSPACE => {
                answer.iter().rposition(|byte| !(0x80..0xc0).contains(byte)).unwrap_or(0)
            }
            _ => {
                answer.push(key);
                if echoes {
                    echo_last_character(&answer);
                }
                continue;
            }
        };
        if echoes {
            report::erase(&answer[kept_length..]);
        }
        answer.truncate(kept_length);
    }
}

/// Echoes the last UTF-8 character, once all its bytes have come.
fn echo_last_character(answer: &[u8]) {
    let last = &answer[answer.iter().rposition(|byte| !(0x80..0xc0).contains(byte)).unwrap_or(0)..];
    if last.len() == (last[0].leading_ones() as usize).max(1) {
        report::echo(last);
    }
}
