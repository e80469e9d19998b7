//! Deciding that the far end has restarted, from the stray output that the `Monitor` has picked out.
//!
//! `command/follow.rs` has other rules, for a user's command, whose output may be anything.

use super::monitor::Monitor;
use crate::console::FarEnd;
use crate::settings::Settings;
use crate::sys::time::Millis;
use crate::text;

/// What should be reading our input at the far end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Peer {
    /// Output is not monitored, since it means nothing, as while the two ends' speeds may differ.
    Unmonitored,
    /// The login shell, which noise may bring back to its prompt.
    Shell,
    Agent,
}

pub(super) struct RestartDetector {
    pub(super) peer: Peer,
    pub(super) monitor: Monitor,
    /// The prompt that has shown the restart. It is never cleared.
    prompt: Option<Vec<u8>>,
}

impl RestartDetector {
    pub(super) fn new(settings: &Settings) -> RestartDetector {
        RestartDetector { peer: Peer::Unmonitored, monitor: Monitor::new(settings), prompt: None }
    }

    pub(super) fn is_monitoring(&self) -> bool {
        self.peer != Peer::Unmonitored
    }

    /// Whether something else than the peer may have printed last, and so may be reading our input.
    pub(super) fn is_out_of_sync(&self) -> bool {
        self.is_monitoring() && self.monitor.is_out_of_sync()
    }

    pub(super) fn has_restarted(&self) -> bool {
        self.prompt.is_some()
    }

    /// The prompt that shows a restart, if one does or ever has. With `may_be_data`, a file could look like one.
    pub(super) fn detect(&mut self, now: Millis, may_be_data: bool) -> Option<&[u8]> {
        if self.prompt.is_none() && self.is_out_of_sync() {
            // Before there is an agent, a command prompt is in order. A login prompt never is.
            let is_unexpected = |state| self.peer == Peer::Agent || !matches!(state, FarEnd::Prompt(_));
            let prompt = self.monitor.prompt(now, may_be_data).filter(|&(state, _)| is_unexpected(state));
            self.prompt = prompt.map(|(_, line)| text::trim(line).to_vec());
        }
        self.prompt.as_deref()
    }
}
