//! The one rule for what an escape may touch on this machine.

use crate::error;
use crate::error::Error;
use crate::session::Session;
use crate::settings::Var;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    Nothing,
    Files,
    Programs,
}

pub enum Refusal {
    /// The input is a pipe or a file, and may be data that only looks like an escape.
    Untrusted,
    Restricted,
}

/// `is_script` is the user's word that input which is not a terminal may run programs.
pub fn refusal(session: &mut Session, reach: Reach, is_script: bool) -> Option<Refusal> {
    if reach == Reach::Programs && !session.keyboard().is_terminal && !is_script {
        return Some(Refusal::Untrusted);
    }
    (reach != Reach::Nothing && session.settings().on(Var::Restricted)).then_some(Refusal::Restricted)
}

impl Refusal {
    /// `subject` is what has been refused, after the escape character.
    pub fn explain(&self, session: &Session, subject: &[u8]) -> Error {
        let escape = session.settings().text(Var::Escape);
        match self {
            Refusal::Untrusted => {
                error!(
                    Failed,
                    "{}{}: input that is not a terminal runs programs only with -E '{}'",
                    escape,
                    subject,
                    escape
                )
            }
            Refusal::Restricted => error!(Failed, "{}{}: not allowed in restricted mode", escape, subject),
        }
    }
}
