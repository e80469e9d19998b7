//! The fatal error that ends the session. Once it is set, every wait fails with it. This also keeps `duration`'s
//! timer.

use crate::error::{Error, Kind, Result};
use crate::sys::time::{self, Millis, NEVER};

struct Cause {
    error: Error,
    /// The line was lost, or its holder has stalled.
    is_loss: bool,
}

/// The one time that waits go on after a fatal error, so that the far end can be cleaned up.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Cleanup {
    NotBegun,
    /// It must be over by then.
    Until(Millis),
    /// There is no second one, or a caller could put the end off for ever.
    Over,
}

pub struct Latch {
    cause: Option<Cause>,
    /// When `duration` runs out.
    duration_ends_at: Millis,
    is_out_of_time: bool,
    cleanup: Cleanup,
}

fn copy_of(error: &Error) -> Error {
    crate::error!(Failed, "{}", error.message).as_kind(error.kind)
}

impl Latch {
    pub fn new(duration_ends_at: Millis) -> Latch {
        Latch { cause: None, duration_ends_at, is_out_of_time: false, cleanup: Cleanup::NotBegun }
    }

    pub fn set_duration_end(&mut self, duration_ends_at: Millis) {
        self.duration_ends_at = duration_ends_at;
    }

    /// When to call `on_timer`.
    pub fn next_timer(&self) -> Millis {
        if let Cleanup::Until(ends_at) = self.cleanup { ends_at } else { self.duration_ends_at }
    }

    /// Ends the clean-up if one is running, and otherwise latches the end of `duration`, once their time has come.
    pub fn on_timer(&mut self) {
        if time::now() < self.next_timer() {
            return;
        }
        if self.is_cleaning_up() {
            self.end_cleanup();
        } else {
            (self.duration_ends_at, self.is_out_of_time) = (NEVER, true);
            self.set(Error::silent(Kind::Quit));
        }
    }

    pub fn is_out_of_time(&self) -> bool {
        self.is_out_of_time
    }

    /// The first error wins, except that a lost line is overwritten by any other. Any error ends the clean-up, so
    /// that a second signal gets the user out.
    pub fn set(&mut self, error: Error) {
        self.end_cleanup();
        if self.cause.as_ref().is_none_or(|old| old.is_loss) {
            self.cause = Some(Cause { is_loss: matches!(error.kind, Kind::Lost | Kind::InUse), error });
        }
    }

    /// Fails with the latched error, unless a clean-up is running. A lost line gets no clean-up, since nothing could
    /// be sent, but the caller may ignore it.
    pub fn check(&self, ignores_loss: bool) -> Result {
        match &self.cause {
            Some(cause) if cause.is_loss && ignores_loss => Ok(()),
            Some(cause) if cause.is_loss || !self.is_cleaning_up() => Err(copy_of(&cause.error)),
            _ => Ok(()),
        }
    }

    /// Lets waits go on for `length`. Only the first call counts.
    pub fn begin_cleanup(&mut self, length: Millis) {
        if !self.has_cleanup_begun() {
            self.cleanup = Cleanup::Until(time::after(length));
        }
    }

    pub fn end_cleanup(&mut self) {
        if self.has_cleanup_begun() {
            self.cleanup = Cleanup::Over;
        }
    }

    fn is_cleaning_up(&self) -> bool {
        matches!(self.cleanup, Cleanup::Until(_))
    }

    /// From then on SIGHUP and stdout are ignored, since a closed terminal must not cut the clean-up short.
    pub fn has_cleanup_begun(&self) -> bool {
        self.cleanup != Cleanup::NotBegun
    }

    /// For when the session goes on without the line that was lost.
    pub fn clear_loss(&mut self) {
        self.cause.take_if(|cause| cause.is_loss);
    }

    /// For when a script goes on after a match of `--fail-on`. No other error of this kind is ever latched.
    /// The actions that follow may have a clean-up of their own.
    pub fn clear_match(&mut self) {
        self.cleanup = Cleanup::NotBegun;
        self.cause.take_if(|cause| matches!(cause.error.kind, Kind::Remote(_)));
    }

    /// For when the session ends.
    pub fn take(&mut self) -> Result {
        self.end_cleanup();
        self.cause.take().map_or(Ok(()), |cause| Err(cause.error))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn kind(latch: &Latch) -> Option<Kind> {
        latch.check(false).err().map(|error| error.kind)
    }

    #[test]
    fn an_error_comes_again_until_it_is_taken() {
        let mut latch = Latch::new(NEVER);
        latch.set(Error::silent(Kind::Fatal));
        latch.set(Error::silent(Kind::Lost));
        latch.clear_loss();
        assert_eq!([kind(&latch), kind(&latch)], [Some(Kind::Fatal); 2]);
        assert!(latch.take().is_err() && kind(&latch).is_none());
    }

    #[test]
    fn a_cleanup_only_puts_it_off_and_only_once() {
        let mut latch = Latch::new(0);
        latch.on_timer();
        latch.begin_cleanup(0);
        assert_eq!(kind(&latch), None);
        latch.on_timer();
        assert_eq!(kind(&latch), Some(Kind::Quit));
        latch.begin_cleanup(60_000);
        assert_eq!(kind(&latch), Some(Kind::Quit));
    }

    #[test]
    fn another_error_ends_a_cleanup() {
        let mut latch = Latch::new(NEVER);
        latch.set(Error::silent(Kind::Quit));
        latch.begin_cleanup(60_000);
        latch.set(Error::silent(Kind::Fatal));
        assert_eq!(kind(&latch), Some(Kind::Quit));
    }

    #[test]
    fn a_lost_line_gets_no_cleanup_and_gives_way_to_a_signal() {
        let mut latch = Latch::new(NEVER);
        latch.set(Error::silent(Kind::Lost));
        latch.begin_cleanup(60_000);
        assert!(kind(&latch) == Some(Kind::Lost) && latch.check(true).is_ok());
        latch.set(Error::silent(Kind::Fatal));
        assert_eq!(latch.check(true).unwrap_err().kind, Kind::Fatal);
    }
}
