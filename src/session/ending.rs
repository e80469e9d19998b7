//! The reason to end. Once there is one, it is kept until the session has acted on it.

use crate::error::{Error, Kind, Result};
use crate::sys::time::{self, Millis, NEVER};

struct Reason {
    error: Error,
    /// Another line, or the same one when it is back, puts an end to this reason.
    is_loss: bool,
}

pub struct Ending {
    reason: Option<Reason>,
    /// When `duration` runs out.
    due_at: Millis,
    is_out_of_time: bool,
    /// While the far end is being tidied up, when that must be over.
    grace_ends_at: Option<Millis>,
}

fn copy_of(error: &Error) -> Error {
    crate::error!(Failed, "{}", error.message).as_kind(error.kind)
}

impl Ending {
    pub fn new(due_at: Millis) -> Ending {
        Ending { reason: None, due_at, is_out_of_time: false, grace_ends_at: None }
    }

    pub fn set_due_at(&mut self, due_at: Millis) {
        self.due_at = due_at;
    }

    /// When to call `follow_clock`.
    pub fn next_timer(&self) -> Millis {
        self.grace_ends_at.unwrap_or(self.due_at)
    }

    pub fn follow_clock(&mut self) {
        if time::now() < self.next_timer() {
            return;
        }
        if self.grace_ends_at.take().is_none() {
            (self.due_at, self.is_out_of_time) = (NEVER, true);
            self.keep(Error::silent(Kind::Quit));
        }
    }

    pub fn is_out_of_time(&self) -> bool {
        self.is_out_of_time
    }

    /// The first reason stays, but any other counts for more than a lost line. A new one ends the grace.
    pub fn keep(&mut self, error: Error) {
        self.grace_ends_at = None;
        if self.reason.as_ref().is_none_or(|old| old.is_loss) {
            self.reason = Some(Reason { is_loss: matches!(error.kind, Kind::Lost | Kind::InUse), error });
        }
    }

    /// Fails with the reason, if there is one that holds now.
    pub fn check(&self, outlasts_loss: bool) -> Result {
        match &self.reason {
            Some(reason) if reason.is_loss && outlasts_loss => Ok(()),
            Some(reason) if reason.is_loss || self.grace_ends_at.is_none() => Err(copy_of(&reason.error)),
            _ => Ok(()),
        }
    }

    /// Lets waits go on for `length`. Asking again does not make it longer.
    pub fn grant_grace(&mut self, length: Millis) {
        self.grace_ends_at.get_or_insert(time::after(length));
    }

    pub fn end_grace(&mut self) {
        self.grace_ends_at = None;
    }

    /// For when a lost line is about to be replaced or waited for.
    pub fn forget_loss(&mut self) {
        self.reason.take_if(|reason| reason.is_loss);
    }

    /// For when a script goes on after a text of `--fail-on`.
    pub fn forget_failure(&mut self) {
        self.end_grace();
        self.reason.take_if(|reason| matches!(reason.error.kind, Kind::Remote(_)));
    }

    /// For when the session ends.
    pub fn take(&mut self) -> Result {
        self.end_grace();
        self.reason.take().map_or(Ok(()), |reason| Err(reason.error))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn kind(ending: &Ending) -> Option<Kind> {
        ending.check(false).err().map(|error| error.kind)
    }

    #[test]
    fn a_reason_comes_again_until_it_is_taken() {
        let mut ending = Ending::new(NEVER);
        ending.keep(Error::silent(Kind::Fatal));
        ending.keep(Error::silent(Kind::Lost));
        ending.forget_loss();
        assert_eq!([kind(&ending), kind(&ending)], [Some(Kind::Fatal); 2]);
        assert!(ending.take().is_err() && kind(&ending).is_none());
    }

    #[test]
    fn a_grace_only_puts_it_off() {
        let mut ending = Ending::new(0);
        ending.follow_clock();
        ending.grant_grace(0);
        assert_eq!(kind(&ending), None);
        ending.follow_clock();
        assert_eq!(kind(&ending), Some(Kind::Quit));
        ending.grant_grace(60_000);
        ending.keep(Error::silent(Kind::Fatal));
        assert_eq!(kind(&ending), Some(Kind::Quit));
    }

    #[test]
    fn a_lost_line_gets_no_grace_and_gives_way_to_a_signal() {
        let mut ending = Ending::new(NEVER);
        ending.keep(Error::silent(Kind::Lost));
        ending.grant_grace(60_000);
        assert!(kind(&ending) == Some(Kind::Lost) && ending.check(true).is_ok());
        ending.keep(Error::silent(Kind::Fatal));
        assert_eq!(ending.check(true).unwrap_err().kind, Kind::Fatal);
    }
}
