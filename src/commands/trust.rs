//! Decides whether an escape may touch this machine's files or run its programs.

use crate::error;
use crate::error::Error;
use crate::session::Session;
use crate::settings::Var;

/// What an escape touches on this machine.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Nothing,
    Files,
    Programs,
}

pub enum Refusal {
    /// The input is a pipe or a file, and may be data that only looks like an escape.
    Untrusted,
    /// The variable `restricted` is on.
    Restricted,
}

/// Returns why an escape with this access is refused, if it is. With `trusts_input`, which the user gives by naming
/// the escape character on the command line, input that is not a terminal may run programs.
pub fn refusal(session: &mut Session, access: Access, trusts_input: bool) -> Option<Refusal> {
    if access == Access::Programs && !session.keyboard().is_terminal && !trusts_input {
        return Some(Refusal::Untrusted);
    }
    (access != Access::Nothing && session.settings().on(Var::Restricted)).then_some(Refusal::Restricted)
}

impl Refusal {
    /// `subject` is what has been refused, after the escape character.
    pub fn explain(&self, session: &Session, subject: &[u8]) -> Error {
        let escape = session.settings().text(Var::Escape);
        match self {
            Refusal::Untrusted => {
                error!(
                    Failed,
                    "{}{}: input that is not a terminal runs programs only with -E '{}' (tip: --escape)",
                    escape,
                    subject,
                    escape
                )
            }
            Refusal::Restricted => error!(Failed, "{}{}: not allowed in restricted mode", escape, subject),
        }
    }
}
