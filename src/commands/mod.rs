//! Escapes: what they are and how one is run.

mod control;
mod editor;
mod files;
mod local;
mod messages;
pub mod prompt;
mod signals;
mod table;
mod trust;
mod variables;

use crate::error::Result;
use crate::session::Session;
use crate::settings::Var;
use crate::user::{keyboard::Mode, report};
use crate::{error, fail, text};
pub(crate) use control::send_plain_break;
pub(crate) use messages::describe;
use table::Command;
use trust::Refusal;
pub(crate) use variables::{invert, set};

/// Runs the escape that `key` names. None, if it names none, and so is meant for the line.
/// With `is_script`, input that is not a terminal may run programs.
pub(crate) fn run(session: &mut Session, key: u8, is_script: bool) -> Option<Result> {
    let read = if key == b'%' {
        read_named(session)
    } else {
        let command = table::find(session, &[key])?;
        // Nothing after the key has been read yet, so all of it can still go to the line.
        if let Some(refusal @ Refusal::Untrusted) = trust::refusal(session, command.reach, is_script) {
            report::error(&refusal.explain(session, &text!("{} was sent as data", [key])));
            return None;
        }
        read_argument(session, command).map(|argument| (command, argument))
    };
    Some(read.and_then(|(command, argument)| carry_out(session, command, &argument, is_script)))
}

fn read_argument(session: &mut Session, command: Command) -> Result<Vec<u8>> {
    if command.prompt().is_empty() {
        return Ok(Vec::new());
    }
    let question = text!("{}{}", session.settings().text(Var::Escape), command.prompt());
    if command.takes_empty { prompt::ask(session, &question) } else { prompt::require(session, &question) }
}

/// Reads the word after `~%`, and its argument.
fn read_named(session: &mut Session) -> Result<(Command, Vec<u8>)> {
    let escape = session.settings().text(Var::Escape).to_vec();
    let line = prompt::require(session, &text!("{}%", escape))?;
    let (word, argument) = text::span(&line, |byte| !byte.is_ascii_whitespace());
    let command = table::find(session, &text!("%{}", word))
        .ok_or_else(|| error!(Failed, "{}%{}: no such command; {}? lists them", escape, word, escape))?;
    let is_missing = argument.is_empty() && !command.takes_empty;
    let is_unwanted = !argument.is_empty() && command.arguments().is_empty();
    if is_missing || is_unwanted {
        fail!(Failed, "usage: {}%{} {}", escape, word, command.arguments());
    }
    Ok((command, text::trim(argument).to_vec()))
}

/// A refusal comes only after the argument has been read, so that the argument does not go to the line.
fn carry_out(session: &mut Session, command: Command, argument: &[u8], is_script: bool) -> Result {
    if let Some(refusal) = trust::refusal(session, command.reach, is_script) {
        return Err(refusal.explain(session, command.name()));
    }
    let Some(run) = command.run else {
        return Err(command.feature.absence(&text!(
            "{}{}",
            session.settings().text(Var::Escape),
            command.name()
        )));
    };
    let outcome = run(session, argument);
    session.keyboard().end_job();
    session.keyboard().set_mode(Mode::Raw);
    outcome
}
