//! Reading a line at a terminal, with no more than the erase and kill keys.

use crate::error::{Error, Kind, Result};
use crate::session::Session;
use crate::sys::time::NEVER;
use crate::user::keyboard::control_key;
use crate::user::report;
use crate::user::special_keys::{Event, SpecialKeys};

/// It takes one byte more than `longest`, which shows that the answer was too long.
pub fn read(session: &mut Session, longest: usize, echoes: bool) -> Result<Vec<u8>> {
    let (mut answer, mut special_keys) = (Vec::new(), SpecialKeys::default());
    loop {
        session.keyboard().check_interrupt()?;
        let Some(key) = session.keyboard().typed.pop() else {
            // What comes while a password is typed is for whoever asked for it.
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
        let kept = match key {
            b'\r' | b'\n' => return Ok(answer),
            _ if session.keyboard().interrupts(key) => return Err(Error::silent(Kind::Interrupted)),
            _ if is(libc::VKILL, 0x15) => 0,
            // It has lost bytes, and so stays too long until all of it is erased.
            _ if answer.len() > longest => continue,
            // A UTF-8 character goes as a whole.
            _ if is(libc::VERASE, 0x7f) || key == 0x08 => {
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
            report::erase(&answer[kept..]);
        }
        answer.truncate(kept);
    }
}

/// A character is shown when it is whole.
fn echo_last_character(answer: &[u8]) {
    let last = &answer[answer.iter().rposition(|byte| !(0x80..0xc0).contains(byte)).unwrap_or(0)..];
    if last.len() == (last[0].leading_ones() as usize).max(1) {
        report::echo(last);
    }
}
