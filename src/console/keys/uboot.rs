//! The keys that only `--uboot` types.

use super::{Console, Counts, History, INTERRUPT, MAX_INTERRUPTS, MAX_LAG, REACTION_TIME, try_count};
use crate::console::autoboot::{Autoboot, IDLE_TIME};
use crate::console::model::{FarEnd, LastInput};
use crate::console::script::Repeater;
use crate::error::Result;

impl History {
    /// Passes bytes to the two parsers of a boot loader's output. A banner starts `autoboot` afresh, and stays noted
    /// until `follow_boot` takes it.
    pub(super) fn feed_boot(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            let had_banner = self.signs.has_banner;
            self.signs.feed(byte);
            if let Some(autoboot) = self.autoboot.as_mut() {
                if self.signs.has_banner && !had_banner {
                    (**autoboot, self.signs.has_started_kernel) = (Autoboot::default(), false);
                }
                autoboot.screen.feed(byte);
            }
        }
    }
}

impl Console<'_> {
    /// Whether U-Boot has answered our ^C or our probe. Its words from before we typed either are cleared here, so
    /// this must be called before each step. Unlike `FarEnd::BootLoader`, this needs no settled prompt, which the
    /// keys of `--repeat` would prevent.
    pub(in crate::console) fn check_boot_loader_answer(&mut self) -> bool {
        self.history.signs.has_answered &= self.history.interrupted_at > 0 || self.history.probed_at > 0;
        self.history.signs.has_answered
    }

    /// Turns `autoboot` on, and feeds it the current line, since a countdown may have begun before this action. One
    /// in a finished line may be long over.
    pub(in crate::console) fn watch_for_countdown(&mut self) {
        let line = self.link.output().recent().rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
        self.history.autoboot.set(Some(Box::default()));
        self.history.feed_boot(line);
    }

    /// Returns whether a new boot has begun since the last call. If so, all budgets are renewed.
    pub(in crate::console) fn follow_boot(&mut self) -> bool {
        let has_begun = std::mem::take(&mut self.history.signs.has_banner);
        if has_begun {
            self.history.counts = Counts::default();
            self.history.model.forget_shell();
        }
        has_begun
    }

    pub(in crate::console) fn has_probed(&self) -> bool {
        self.history.counts.probes > 0
    }

    /// Whether the prompt is the reaction to our ^C. Typing that cleared the model's line, so any prompt has come
    /// since. One that came much later belongs to a boot that has gone on.
    pub(in crate::console) fn has_prompted_since_interrupt(&self) -> bool {
        let changed_at = self.model().changed_at();
        self.has_interrupted()
            && changed_at <= self.history.interrupted_at + REACTION_TIME + 2 * self.history.max_lag
    }

    fn is_linux(&self) -> bool {
        self.history.signs.has_started_kernel || self.model().shell().is_some()
    }

    /// Whether ^C and the probe must wait, because a boot menu might take them for a choice.
    pub(in crate::console) fn forbids_other_keys(&self) -> bool {
        !self.is_linux()
            && self.history.autoboot.as_ref().is_some_and(|autoboot| autoboot.forbids_other_keys())
    }

    /// Types the next key for a countdown or a menu, if `autoboot` has one.
    pub(in crate::console) fn stop_boot(&mut self) -> Result<bool> {
        let idle_time = IDLE_TIME + self.link.settings().wire_time(4);
        let is_idle = self.since(self.model().activity().received_at) >= idle_time;
        let (is_linux, now) = (self.is_linux(), self.link.now());
        let autoboot = self.history.autoboot.as_mut().filter(|_| is_idle);
        let Some(keys) = autoboot.and_then(|autoboot| autoboot.next_keys(now, is_linux)).map(<[u8]>::to_vec)
        else {
            return Ok(false);
        };
        (self.history.counts.interrupts, self.history.counts.probes) = (0, 0);
        self.history.counts.stopped_countdown_at = Some(self.link.now());
        self.history.model.forget_shell();
        self.submit(&keys, LastInput::Wakeup).map(|()| true)
    }

    pub(in crate::console) fn has_just_stopped_countdown(&self) -> bool {
        self.history.counts.stopped_countdown_at.is_some_and(|moment| self.since(moment) < MAX_LAG)
    }

    /// What follows a countdown at once is U-Boot's prompt, even if it ends as a question does.
    pub(in crate::console) fn interrupt_after_countdown(&mut self) -> Result<bool> {
        self.history.counts.stopped_countdown_at = None;
        self.type_interrupt().map(|()| true)
    }

    /// Types the keys of `--repeat`. Their echo keeps the output from ever settling, so the usual steps never get
    /// their turn. Instead ^C goes with them once no new line has come for a while, to which U-Boot answers
    /// `<INTERRUPT>`.
    pub(in crate::console) fn repeat(&mut self, repeater: &mut Repeater) -> Result {
        let keys = repeater.take_due(&|count| self.link.settings().sending_time(count), self.link.now());
        let Some(keys) = keys else { return Ok(()) };
        self.link.write(keys)?;
        if keys.contains(&0x03) {
            self.history.interrupted_at = self.link.now();
            return Ok(());
        }
        let progress_at = self.model().activity().progress_at;
        // New lines mean that the boot has gone on since the last ^C, so that one came too early.
        let is_new = progress_at > self.history.interrupted_at + REACTION_TIME;
        if is_new {
            self.history.counts.interrupts = 0;
        }
        let is_due = self.since(progress_at.max(self.history.interrupted_at)) >= REACTION_TIME / 2
            && !self.model().prompt().is_empty()
            && !matches!(self.state(), FarEnd::Question(_));
        if is_due && try_count(&mut self.history.counts.interrupts, MAX_INTERRUPTS) {
            // ^C goes twice: if the user's key is Esc, the first ^C is taken for the rest of an escape sequence.
            self.link.write(INTERRUPT)?;
            self.type_interrupt()?;
        }
        Ok(())
    }
}
