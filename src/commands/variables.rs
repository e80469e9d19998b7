//! Escapes that set variables.

use super::{confirm, prompt};
use crate::error::{Error, Kind, Result};
use crate::session::Session;
use crate::settings::Var;
use crate::user::report;
use crate::{say, text};

pub fn set(session: &mut Session, words: &[u8]) -> Result {
    let old = session.settings.clone();
    let mut outcome = Ok(());
    for word in text::words(words) {
        if let Err(error) = session.settings.obey(word) {
            report::error(&error);
            outcome = Err(Error::silent(Kind::Failed));
        }
    }
    session.apply_settings(old).and(outcome)
}

pub fn speed(session: &mut Session, speed: &[u8]) -> Result {
    let old = session.settings.clone();
    session.settings.set(Var::Baudrate, speed)?;
    session.apply_settings(old)?;
    confirm(session, &session.describe())
}

pub fn record(session: &mut Session, answer: &[u8]) -> Result {
    let old = session.settings.clone();
    if !answer.is_empty() {
        let path = prompt::one_path(session, answer);
        session.settings.set_exactly(Var::Record, &path)?;
    }
    session.settings.set_flag(Var::Script, !answer.is_empty());
    session.apply_settings(old)?;
    let file = session.settings.text(Var::Record);
    confirm(session, &if answer.is_empty() { text!("not recording") } else { text!("recording to {}", file) })
}

/// Gives all of `vars` the opposite of the first one's value.
fn toggle(session: &mut Session, vars: &[Var]) -> Result {
    let old = session.settings.clone();
    let was_on = old.on(vars[0]);
    vars.iter().for_each(|&var| session.settings.set_flag(var, !was_on));
    session.apply_settings(old)?;
    say!("{} was {}", vars[0].name(), if was_on { "ON" } else { "OFF" });
    Ok(())
}

pub fn anytilda(session: &mut Session, _: &[u8]) -> Result {
    toggle(session, &[Var::Anytilda])
}

pub fn xclude(session: &mut Session, _: &[u8]) -> Result {
    toggle(session, &[Var::Xclude])
}

pub fn tandem(session: &mut Session, _: &[u8]) -> Result {
    toggle(session, &[Var::Tandem, Var::Softflow])
}

pub fn divert(session: &mut Session, _: &[u8]) -> Result {
    toggle(session, &[Var::Divert])
}
