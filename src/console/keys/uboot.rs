//! The keys that only `--uboot` types.

use super::{Console, Counts, MAX_INTERRUPTS, MAX_LAG, Memory, REACTION_TIME, spend};
use crate::console::autoboot::{Autoboot, STILLNESS};
use crate::console::model::{FarEnd, LastInput};
use crate::console::script::Repeater;
use crate::error::Result;

impl Memory {
    pub(super) fn hear_boot(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            let had_banner = self.signs.has_banner;
            self.signs.feed(byte);
            if let Some(autoboot) = self.autoboot.as_mut() {
                if self.signs.has_banner && !had_banner {
                    (**autoboot, self.signs.has_started_kernel) = (Autoboot::default(), false);
                }
                autoboot.screen.hear(byte);
            }
        }
    }
}

impl Console<'_> {
    /// Its words count only as an answer to our keys.
    pub(in crate::console) fn has_boot_loader_answered(&mut self) -> bool {
        self.memory.signs.has_answered &= self.memory.interrupted_at > 0 || self.memory.probed_at > 0;
        self.memory.signs.has_answered
    }

    /// A countdown may have begun before this action. One in a finished line may be long over.
    pub(in crate::console) fn recall_countdown(&mut self) {
        let line = self.link.output().recent().rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
        self.memory.autoboot.set(Some(Box::default()));
        self.memory.hear_boot(line);
    }

    /// A new boot is a new console, which may be asked anew. Tells if one has begun.
    pub(in crate::console) fn follow_boot(&mut self) -> bool {
        let has_begun = std::mem::take(&mut self.memory.signs.has_banner);
        if has_begun {
            self.memory.counts = Counts::default();
            self.memory.model.forget_answerer();
        }
        has_begun
    }

    pub(in crate::console) fn has_probed(&self) -> bool {
        self.memory.counts.probes > 0
    }

    /// Whether the prompt at hand is what our ^C has brought.
    pub(in crate::console) fn has_prompted_since_interrupt(&self) -> bool {
        let changed_at = self.model().changed_at();
        self.has_interrupted()
            && changed_at <= self.memory.interrupted_at + REACTION_TIME + 2 * self.memory.lag
    }

    fn is_linux(&self) -> bool {
        self.memory.signs.has_started_kernel || self.model().answerer().is_some()
    }

    pub(in crate::console) fn forbids_other_keys(&self) -> bool {
        !self.is_linux()
            && self.memory.autoboot.as_ref().is_some_and(|autoboot| autoboot.forbids_other_keys())
    }

    pub(in crate::console) fn stop_countdown(&mut self) -> Result<bool> {
        let stillness = STILLNESS + self.link.settings().wire_time(4);
        let is_still = self.since(self.model().activity().heard_at) >= stillness;
        let (is_linux, now) = (self.is_linux(), self.link.now());
        let autoboot = self.memory.autoboot.as_mut().filter(|_| is_still);
        let Some(keys) = autoboot.and_then(|autoboot| autoboot.next_keys(now, is_linux)).map(<[u8]>::to_vec)
        else {
            return Ok(false);
        };
        (self.memory.counts.interrupts, self.memory.counts.probes) = (0, 0);
        self.memory.counts.stopped_countdown_at = Some(self.link.now());
        self.memory.model.forget_answerer();
        self.press(&keys, LastInput::Wakeup).map(|()| true)
    }

    pub(in crate::console) fn has_just_stopped_countdown(&self) -> bool {
        self.memory.counts.stopped_countdown_at.is_some_and(|moment| self.since(moment) < MAX_LAG)
    }

    /// What follows a countdown at once is U-Boot's prompt, even if it ends as a question does.
    pub(in crate::console) fn interrupt_after_countdown(&mut self) -> Result<bool> {
        self.memory.counts.stopped_countdown_at = None;
        self.type_interrupt().map(|()| true)
    }

    /// Types the user's keys. They keep the output from standing still, so ^C follows them once nothing new has
    /// come for a while.
    pub(in crate::console) fn repeat(&mut self, repeater: &mut Repeater) -> Result {
        let keys = repeater.take_due(&|count| self.link.settings().sending_time(count), self.link.now());
        let Some(keys) = keys else { return Ok(()) };
        self.link.write(keys)?;
        if keys.contains(&0x03) {
            self.memory.interrupted_at = self.link.now();
            return Ok(());
        }
        let progress_at = self.model().activity().progress_at;
        let is_new = progress_at > self.memory.interrupted_at + REACTION_TIME;
        if is_new {
            self.memory.counts.interrupts = 0;
        }
        let is_due = self.since(progress_at.max(self.memory.interrupted_at)) >= REACTION_TIME / 2
            && !self.model().prompt().is_empty()
            && !matches!(self.state(), FarEnd::Question(_));
        if is_due && spend(&mut self.memory.counts.interrupts, MAX_INTERRUPTS) {
            // After an ESC, the first is taken for a part of a sequence.
            self.link.write(b"\x03")?;
            self.type_interrupt()?;
        }
        Ok(())
    }
}
