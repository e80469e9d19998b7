//! Escapes: the commands, such as `~.` and `~%put`, that the user types after the escape character. The relay spots
//! one and calls `run`, which reads its argument, checks that it is allowed, and calls its handler.
//!
//! | File | Job |
//! |---|---|
//! | `table` | Every escape, and `~?`. Start here to add one |
//! | `control`, `files`, `local`, `signals`, `variables` | The handlers |
//! | `trust` | Which escapes are refused in restricted mode, or from piped input |
//! | `prompt`, `editor` | Reading an argument, and the line editor for that |
//! | `messages` | Messages that several handlers share |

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

/// Runs the escape that `key` names. Returns None if the keys are to be sent as data, because there is no such
/// escape or the input is not trusted with it. With `trusts_input`, input that is not a terminal may run programs.
pub(crate) fn run(session: &mut Session, key: u8, trusts_input: bool) -> Option<Result> {
    let read = if key == b'%' {
        read_named(session)
    } else {
        let command = table::find(session, &[key])?;
        // Nothing after the key has been read yet, so all of it can still go to the line.
        if let Some(refusal @ Refusal::Untrusted) = trust::refusal(session, command.access, trusts_input) {
            report::error(&refusal.explain(session, &text!("{} was sent as data", [key])));
            return None;
        }
        read_argument(session, command).map(|argument| (command, argument))
    };
    Some(read.and_then(|(command, argument)| execute(session, command, &argument, trusts_input)))
}

/// Prompts for the argument of a one-key escape, if it has a prompt.
fn read_argument(session: &mut Session, command: Command) -> Result<Vec<u8>> {
    if command.prompt().is_empty() {
        return Ok(Vec::new());
    }
    let question = text!("{}{}", session.settings().text(Var::Escape), command.prompt());
    if command.accepts_empty { prompt::ask(session, &question) } else { prompt::require(session, &question) }
}

/// Reads the word after `~%`, and its argument.
fn read_named(session: &mut Session) -> Result<(Command, Vec<u8>)> {
    let escape = session.settings().text(Var::Escape).to_vec();
    let line = prompt::require(session, &text!("{}%", escape))?;
    let (word, argument) = text::span(&line, |byte| !byte.is_ascii_whitespace());
    let command = table::find(session, &text!("%{}", word))
        .ok_or_else(|| error!(Failed, "{}%{}: no such command; {}? lists them", escape, word, escape))?;
    let is_missing = argument.is_empty() && !command.accepts_empty;
    let is_unwanted = !argument.is_empty() && command.arguments().is_empty();
    if is_missing || is_unwanted {
        fail!(Failed, "usage: {}%{} {}", escape, word, command.arguments());
    }
    Ok((command, text::trim(argument).to_vec()))
}

/// Calls the handler, unless the escape is refused. The argument has been read by now, so that a refusal does not
/// leave it to be sent to the line. Afterwards it ends any local program, and makes the keyboard raw again.
fn execute(session: &mut Session, command: Command, argument: &[u8], trusts_input: bool) -> Result {
    if let Some(refusal) = trust::refusal(session, command.access, trusts_input) {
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
