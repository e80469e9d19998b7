//! Reading a line from the user, and the words in it.

use crate::error::{Error, Kind, Result};
use crate::session::Session;

use crate::sys::time::NEVER;
use crate::user::keyboard::{Mode, control_key};
use crate::user::report;
use crate::{fail, text};

const LONGEST_ANSWER: usize = 4096;

/// Shows `prompt`, and returns the answer without blanks around it. The line stays on the screen meanwhile.
pub fn ask(session: &mut Session, prompt: &[u8]) -> Result<Vec<u8>> {
    let mode = session.keyboard.set_mode(Mode::Raw);
    let answer = read_line(session, prompt);
    session.keyboard.set_mode(mode);
    answer
}

/// Like `ask`, but an empty answer ends the dialogue.
pub fn require(session: &mut Session, prompt: &[u8]) -> Result<Vec<u8>> {
    Some(ask(session, prompt)?)
        .filter(|answer| !answer.is_empty())
        .ok_or_else(|| Error::silent(Kind::Interrupted))
}

fn read_line(session: &mut Session, prompt: &[u8]) -> Result<Vec<u8>> {
    let (mut answer, mut is_too_long) = (Vec::new(), false);
    let is_terminal = session.keyboard.is_terminal;
    if is_terminal {
        report::echo(prompt);
    }
    // How much of the answer is on the screen: a character is shown when it is whole.
    let mut shown = 0;
    loop {
        let keyboard = &mut session.keyboard;
        let Some(key) = keyboard.typed.pop().or(keyboard.ended.then_some(b'\n')) else {
            if is_terminal {
                report::echo(&answer[std::mem::replace(&mut shown, whole_length(&answer))..shown]);
            }
            session.wait(NEVER)?;
            continue;
        };
        if key == b'\r' || key == b'\n' || keyboard.interrupts(key) {
            if is_terminal {
                report::echo(&answer[shown..]);
                report::end_line();
            }
            if keyboard.interrupts(key) {
                return Err(Error::silent(Kind::Interrupted));
            }
            if key == b'\r' && !is_terminal {
                skip_line_feed(session)?;
            }
            if is_too_long {
                fail!(Failed, "the answer is longer than the limit of {} bytes", LONGEST_ANSWER);
            }
            return Ok(text::trim(&answer).to_vec());
        }
        if let Some(kept) = erased_to(&answer, key).filter(|_| is_terminal) {
            report::erase(&answer[kept.min(shown)..shown]);
            answer.truncate(kept);
            shown = shown.min(kept);
            is_too_long &= kept > 0;
        } else if answer.len() < LONGEST_ANSWER {
            answer.push(key);
        } else {
            is_too_long = true;
        }
    }
}

/// A script saved with CR LF.
fn skip_line_feed(session: &mut Session) -> Result {
    if session.keyboard.typed.is_empty() {
        session.wait(0)?;
    }
    if session.keyboard.typed.first() == Some(&b'\n') {
        session.keyboard.typed.consume(1);
    }
    Ok(())
}

fn start_of_last_character(text: &[u8]) -> usize {
    text.iter().rposition(|byte| !(0x80..0xc0).contains(byte)).unwrap_or(0)
}

/// The length without a last UTF-8 character that is still incomplete.
fn whole_length(text: &[u8]) -> usize {
    let last = start_of_last_character(text);
    let is_incomplete = text.get(last).is_some_and(|lead| lead.leading_ones() as usize > text.len() - last);
    if is_incomplete { last } else { text.len() }
}

/// How much of `answer` an editing key leaves. None for any other key.
fn erased_to(answer: &[u8], key: u8) -> Option<usize> {
    let is = |function, usual| key == usual || key == control_key(function, usual);
    if is(libc::VERASE, 0x7f) || key == 0x08 {
        Some(start_of_last_character(answer))
    } else if is(libc::VWERASE, 0x17) {
        Some(answer.trim_ascii_end().iter().rposition(u8::is_ascii_whitespace).map_or(0, |at| at + 1))
    } else {
        is(libc::VKILL, 0x15).then_some(0)
    }
}

/// Splits at blanks. Quotes and backslashes work as in a shell, but nothing is expanded.
pub fn split_names(mut line: &[u8]) -> Result<Vec<Vec<u8>>> {
    let (mut names, mut name, mut quote) = (Vec::new(), None, None);
    while let [byte, rest @ ..] = line {
        line = rest;
        match (*byte, quote, rest) {
            (b' ' | b'\t', None, _) => names.extend(name.take()),
            (b'\'' | b'"', None, _) => (quote, name) = (Some(*byte), name.or(Some(Vec::new()))),
            _ if quote == Some(*byte) => quote = None,
            (b'\\', None, [next, rest @ ..]) | (b'\\', Some(b'"'), [next @ (b'"' | b'\\'), rest @ ..]) => {
                name.get_or_insert_default().push(*next);
                line = rest;
            }
            _ => name.get_or_insert_default().push(*byte),
        }
    }
    if quote.is_some() {
        fail!(Failed, "a quote is not closed");
    }
    names.extend(name);
    Ok(names)
}

/// An answer that is one local path. Blanks in it need no quotes.
pub fn one_path(session: &Session, answer: &[u8]) -> Vec<u8> {
    session.settings.local_path(match split_names(answer).as_deref() {
        Ok([name]) => name,
        _ => answer,
    })
}
