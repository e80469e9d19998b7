//! Estimating the wire's rate and latency from the times of replies.
//!
//! A pseudo-terminal or a socket takes a whole piece at once, and what it has taken cannot be discarded. So a
//! piece is written no faster than it leaves. That is the baud rate, unless replies have shown the wire to be
//! faster.

use crate::settings::Settings;
use crate::sys::time::Millis;
use crate::transfer::timing;

const MAX_SAMPLES: usize = 16;

/// `count` bytes were answered `time` after the first of them had gone.
#[derive(Clone, Copy)]
struct Sample {
    count: u64,
    time: Millis,
}

#[derive(Default)]
pub(crate) struct RateEstimator {
    /// The samples that `rate` has not used yet. When there are too many, a new one replaces the last.
    samples: Vec<Sample>,
    /// The sample with the shortest round trip, which stands for the latency.
    quickest: Option<Sample>,
    /// The highest rate seen with the latency taken out, in bytes a second. It never falls, as a slow reply may
    /// be the far end's fault.
    peak_rate: u64,
    /// A lower bound of the wire's rate: the highest seen with the latency left in.
    min_rate: u64,
}

impl RateEstimator {
    /// Notes that `count` bytes have all arrived, and were answered `time` after the first had gone.
    pub(crate) fn note(&mut self, count: usize, time: Millis) {
        let sample = Sample { count: count as u64, time };
        self.note_lower_bound(count, time);
        if self.quickest.is_none_or(|quickest| time < quickest.time) {
            self.quickest = Some(sample);
        }
        if self.samples.len() == MAX_SAMPLES {
            self.samples.pop();
        }
        self.samples.push(sample);
    }

    /// Notes that at least `count` bytes were answered within `time`. That only raises the lower bound.
    pub(super) fn note_lower_bound(&mut self, count: usize, time: Millis) {
        self.min_rate = self.min_rate.max(count as u64 * timing::SECOND / (time + 1)).max(1);
    }

    /// The longest that `count` bytes take, by what has been seen.
    pub(super) fn longest_time(&self, count: usize) -> Millis {
        (count as u64 * timing::SECOND).checked_div(self.min_rate).unwrap_or(0)
    }

    /// How much later than the wire explains even the quickest reply has come.
    pub(super) fn latency(&self, settings: &Settings) -> Millis {
        self.quickest
            .map_or(0, |Sample { count, time }| time.saturating_sub(settings.sending_time(count as usize)))
    }

    /// How many bytes the wire carries before the quickest reply comes. The measured rate counts only behind a
    /// server. A local port that is faster than its baud rate is a pseudo-terminal, where nothing more is in flight
    /// for that.
    pub(super) fn in_flight(&self, settings: &Settings, is_behind_server: bool) -> u64 {
        let rate = nominal_rate(settings).max(if is_behind_server { self.min_rate } else { 0 });
        self.quickest.map_or(0, |quickest| rate * quickest.time / timing::SECOND)
    }

    /// The rate at which to write, in bytes a second.
    pub(super) fn rate(&mut self, settings: &Settings) -> u64 {
        let quickest = self.quickest.unwrap_or(Sample { count: 0, time: 0 });
        for Sample { count, time } in self.samples.drain(..) {
            // The bytes beyond those of the quickest sample took the time beyond it. A quarter of the latency
            // and 2 ms are added, as the latency varies and the clock counts whole milliseconds.
            let extra_time = time - quickest.time + quickest.time / 4 + 2;
            let without_delay = count.saturating_sub(quickest.count) * timing::SECOND / extra_time;
            self.peak_rate = self.peak_rate.max(without_delay).max(count * timing::SECOND / (time + 1));
        }
        let nominal = nominal_rate(settings);
        // An estimate within an eighth of the baud rate is taken for an error of measurement.
        if self.peak_rate > nominal + nominal / 8 { self.peak_rate } else { nominal.max(1) }
    }
}

fn nominal_rate(settings: &Settings) -> u64 {
    (timing::SECOND << 16) / settings.sending_time(1 << 16).max(1)
}
