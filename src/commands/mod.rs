//! Escapes: what they are and how one is run.

mod control;
mod editor;
mod files;
mod local;
mod messages;
pub mod prompt;
mod table;
mod variables;

use crate::error::{Error, Kind, Result};
use crate::session::Session;
use crate::settings::Var;
use crate::user::keyboard::Mode;
use crate::{error, fail, text, warn};
pub(crate) use control::send_plain_break;
pub(crate) use messages::describe;
use table::{Command, Reach};
pub(crate) use variables::{invert, set};

/// Runs the escape that `key` names. None, if it names none, and so is meant for the line.
pub(crate) fn run(session: &mut Session, key: u8, trusts_input: bool) -> Option<Result> {
    if key == b'%' {
        return Some(run_named(session, trusts_input));
    }
    let command = table::find(session, &[key])?;
    if command.reach == Reach::Programs && !trusts_input {
        let escape = session.settings().text(Var::Escape);
        warn!(
            "{}{} was sent as data: input that is not a terminal runs programs only with -E '{}'",
            escape,
            [key],
            escape
        );
        return None;
    }
    Some(run_key(session, command))
}

fn run_key(session: &mut Session, command: &Command) -> Result {
    let mut argument = Vec::new();
    if !command.prompt().is_empty() {
        argument =
            prompt::ask(session, &text!("{}{}", session.settings().text(Var::Escape), command.prompt()))?;
        if argument.is_empty() && !command.takes_empty {
            return Err(Error::silent(Kind::Interrupted));
        }
    }
    carry_out(session, command, &argument)
}

fn run_named(session: &mut Session, trusts_input: bool) -> Result {
    let escape = session.settings().text(Var::Escape).to_vec();
    let line = prompt::require(session, &text!("{}%", escape))?;
    let (word, argument) = text::span(&line, |byte| !byte.is_ascii_whitespace());
    let command = table::find(session, &text!("%{}", word))
        .ok_or_else(|| error!(Failed, "{}%{}: no such command; {}? lists them", escape, word, escape))?;
    if command.reach == Reach::Programs && !trusts_input {
        fail!(
            Failed,
            "{}%{}: input that is not a terminal runs programs only with -E '{}'",
            escape,
            word,
            escape
        );
    }
    let is_missing = argument.is_empty() && !command.takes_empty;
    let is_unwanted = !argument.is_empty() && command.arguments().is_empty();
    if is_missing || is_unwanted {
        fail!(Failed, "usage: {}%{} {}", escape, word, command.arguments());
    }
    carry_out(session, command, text::trim(argument))
}

fn carry_out(session: &mut Session, command: &Command, argument: &[u8]) -> Result {
    // Only now, so that the argument does not go to the line.
    if command.reach != Reach::Nothing && session.settings().on(Var::Restricted) {
        fail!(
            Failed,
            "{}{}: not allowed in restricted mode",
            session.settings().text(Var::Escape),
            command.name()
        );
    }

    let outcome = (command.run)(session, argument);
    session.keyboard().end_job();
    session.keyboard().set_mode(Mode::Raw);
    outcome
}
