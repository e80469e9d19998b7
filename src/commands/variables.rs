//! Escapes that set variables.

use super::messages::{confirm, describe};
use super::prompt;
use crate::error::{Error, Kind, Result};
use crate::feature::Feature;
use crate::session::Session;
use crate::settings::{self, Var};
use crate::user::report;
use crate::{say, text};

/// `~s` and `--set`. A wrong word is reported and skipped; the others take effect, and then this fails.
pub fn set(session: &mut Session, words: &[u8]) -> Result {
    let (words, mut outcome) = (settings::split(words, false)?, Ok(()));
    let before = session.settings().clone();
    session.change(&mut |settings| {
        for word in &words {
            if settings.obey(word).inspect_err(report::error).is_err() {
                outcome = Err(Error::silent(Kind::Failed));
            }
        }
        Ok(())
    })?;
    // As options these two also turn their flag on, but here they do not. Point that out.
    for var in [Var::Record, Var::Timeformat] {
        let flag = var.implied_flag().filter(|&flag| !session.settings().on(flag));
        if let Some(flag) =
            flag.filter(|_| Feature::Help.is_built() && before.differ(session.settings(), &[var]))
        {
            confirm(session, &text!("{} has no effect until ~s {}", var.name(), flag.name()))?;
        }
    }
    outcome
}

pub fn speed(session: &mut Session, speed: &[u8]) -> Result {
    session.change(&mut |settings| settings.set(Var::Baudrate, speed))?;
    confirm(session, &describe(session))
}

pub fn record(session: &mut Session, answer: &[u8]) -> Result {
    let path = prompt::one_path(session, answer);
    session.change(&mut |settings| {
        settings.set_flag(Var::Script, !answer.is_empty());
        if answer.is_empty() { Ok(()) } else { settings.set_exactly(Var::Record, &path) }
    })?;
    let file = session.settings().text(Var::Record);
    confirm(session, &if answer.is_empty() { text!("not recording") } else { text!("recording to {}", file) })
}

/// Gives all of `vars` the opposite of the first one's value. Returns whether the first was on.
pub fn invert(session: &mut Session, vars: &[Var]) -> Result<bool> {
    let was_on = session.settings().on(vars[0]);
    session.change(&mut |settings| vars.iter().try_for_each(|&var| settings.switch(var, !was_on)))?;
    Ok(was_on)
}

fn toggle(session: &mut Session, vars: &[Var]) -> Result {
    let was_on = invert(session, vars)?;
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
