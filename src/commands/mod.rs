//! Escapes: what they are and how one is run.

mod control;
mod table;

use crate::error::Result;
use crate::session::Session;

/// What the applet and its command line say about escapes.
#[derive(Clone, Copy, Default)]
pub struct Manner {}

/// Runs the escape that `key` names. None, if it names none.
pub(crate) fn run(session: &mut Session, key: u8, _manner: Manner) -> Option<Result> {
    let command = table::COMMANDS.iter().find(|command| command.key == key)?;
    Some((command.run)(session))
}
