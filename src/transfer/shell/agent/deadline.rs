//! When to give up on the far end.
//!
//! Two timers run during a request. When the short `ReplyTimeout` expires, the request is sent again. When this
//! deadline passes, the transfer fails. Progress moves the deadline to the user's `timeout` from now.

use crate::link::Link;
use crate::sys::time::{Millis, NEVER};
use crate::transfer::timing;

#[derive(Default)]
pub(super) struct Deadline {
    at: Millis,
    /// `set` goes no earlier than this. Callers put back a deadline that they have saved, and one that was saved
    /// before a boost failed would have passed during the wait for the old speed.
    floor: Millis,
    /// Until then a heartbeat counts as progress. The bound keeps a tool that hangs from holding us for ever.
    heartbeats_until: Millis,
    /// A boost is in use. The deadline comes sooner, and ends only the boost.
    guards_boost: bool,
}

impl Deadline {
    pub(super) fn at(&self) -> Millis {
        self.at
    }

    pub(super) fn has_passed(&self, now: Millis) -> bool {
        now >= self.at
    }

    /// Starts `timeout` anew, for an exchange that is on the wire for `wire_time`.
    pub(super) fn restart(&mut self, link: &dyn Link, wire_time: Millis) {
        let boost_ends_at = if self.guards_boost { link.after(timing::BOOST_STALL_TIMEOUT) } else { NEVER };
        self.at = link.deadline().min(boost_ends_at).saturating_add(wire_time);
    }

    pub(super) fn set(&mut self, at: Millis) {
        self.at = at.max(self.floor);
    }

    /// Keeps `set` from going back before the current deadline.
    pub(super) fn raise_floor(&mut self) {
        self.floor = self.at;
    }

    pub(super) fn accept_heartbeats_until(&mut self, time: Millis) {
        self.heartbeats_until = time;
    }

    pub(super) fn accepts_heartbeat(&self, now: Millis) -> bool {
        now < self.heartbeats_until
    }

    pub(super) fn guard_boost(&mut self) {
        self.guards_boost = true;
    }

    /// Returns whether this deadline was only that of a boost. The next one ends the transfer.
    pub(super) fn take_boost_guard(&mut self) -> bool {
        std::mem::take(&mut self.guards_boost)
    }

    /// For the shutdown, which neither a heartbeat nor a boost may prolong.
    pub(super) fn forbid_extensions(&mut self) {
        *self = Deadline { at: self.at, ..Deadline::default() };
    }
}
