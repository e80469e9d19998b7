//! Prompts for an escape's argument, and splits the answer into names.

use super::editor::{self, MAX_ANSWER};
use crate::error::{Error, Kind, Result};
use crate::feature::Feature;
use crate::list::Gather;
use crate::local::plain_prompt;
use crate::session::Session;
use crate::sys::time::NEVER;
use crate::user::{keyboard::Mode, report};
use crate::{fail, text, words};

/// Shows `prompt`, and returns the trimmed answer. The far end's output is still shown meanwhile.
pub fn ask(session: &mut Session, prompt: &[u8]) -> Result<Vec<u8>> {
    let mode = session.keyboard().set_mode(Mode::Raw);
    let answer = read_line(session, prompt);
    session.keyboard().set_mode(mode);
    answer
}

/// Like `ask`, but an empty answer cancels the escape, as ^C does.
pub fn require(session: &mut Session, prompt: &[u8]) -> Result<Vec<u8>> {
    Some(ask(session, prompt)?)
        .filter(|answer| !answer.is_empty())
        .ok_or_else(|| Error::silent(Kind::Interrupted))
}

fn read_line(session: &mut Session, prompt: &[u8]) -> Result<Vec<u8>> {
    let answer = if !session.keyboard().is_terminal {
        read_from_script(session)?
    } else if Feature::Terminal.is_built() {
        editor::read(session, prompt)?
    } else {
        report::echo(prompt);
        let answer = plain_prompt::read(session, MAX_ANSWER, true);
        report::end_line();
        answer?
    };
    if answer.len() > MAX_ANSWER {
        fail!(Failed, "the answer is longer than the limit of {} bytes", MAX_ANSWER);
    }
    Ok(text::trim(&answer).to_vec())
}

/// Reads a text line from a pipe or a file, without prompt or echo. The end of the input ends it too.
fn read_from_script(session: &mut Session) -> Result<Vec<u8>> {
    let mut answer = Vec::new();
    loop {
        match session.keyboard().typed.pop().or(session.keyboard().ended.then_some(b'\n')) {
            None => drop(session.wait(&mut [], NEVER)?),
            Some(b'\n') => return Ok(answer),
            Some(b'\r') => return skip_line_feed(session).map(|()| answer),
            Some(byte) if answer.len() <= MAX_ANSWER => answer.push(byte),
            Some(_) => {}
        }
    }
}

/// Consumes the LF after a CR, for a script that was saved with CR LF.
fn skip_line_feed(session: &mut Session) -> Result {
    if session.keyboard().typed.is_empty() {
        session.wait(&mut [], 0)?;
    }
    if session.keyboard().typed.first() == Some(&b'\n') {
        session.keyboard().typed.consume(1);
    }
    Ok(())
}

/// Splits at white space. Quotes and backslashes work as in a shell, but nothing is expanded.
pub fn split_names(line: &[u8]) -> Result<Vec<Vec<u8>>> {
    let mut words = words::split(line);
    if words.quote.is_some() {
        fail!(Failed, "a quote is not closed");
    }
    words.last.into_iter().push_onto(&mut words.ended);
    Ok(words.ended)
}

/// Reads an answer as one local path, in which `~/` is `HOME`. Spaces in it need no quotes.
pub fn one_path(session: &Session, answer: &[u8]) -> Vec<u8> {
    session.settings().local_path(match split_names(answer).as_deref() {
        Ok([name]) => name,
        _ => answer,
    })
}
