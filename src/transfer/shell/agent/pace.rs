//! How fast the wire takes our bytes.
//!
//! A pseudo-terminal or a socket takes a whole piece at once, and gives none of it back. So a piece is handed
//! over no faster than it leaves. That is the line's speed, unless replies have shown the wire to be faster.

use crate::settings::Settings;
use crate::sys::time::Millis;
use crate::transfer::timing;

const MAX_EXCHANGES: usize = 16;

/// So many bytes were answered in so much time.
#[derive(Clone, Copy)]
struct Exchange {
    count: u64,
    time: Millis,
}

#[derive(Default)]
pub(crate) struct Pace {
    /// Those that `proven` does not account for yet.
    exchanges: Vec<Exchange>,
    /// It tells the delay of the wire from its speed.
    quickest: Option<Exchange>,
    /// In bytes a second. It never falls, as a slow reply may be the far end's fault.
    proven: u64,
    /// The best rate of a whole exchange, delay and all. The wire is no slower.
    least: u64,
}

impl Pace {
    /// Notes that `count` bytes have all arrived, and were answered `time` after the first had gone.
    pub(crate) fn note(&mut self, count: usize, time: Millis) {
        let exchange = Exchange { count: count as u64, time };
        self.note_least(count, time);
        if self.quickest.is_none_or(|quickest| time < quickest.time) {
            self.quickest = Some(exchange);
        }
        if self.exchanges.len() == MAX_EXCHANGES {
            self.exchanges.pop();
        }
        self.exchanges.push(exchange);
    }

    /// The same, for a count that is only known to be at least so much.
    pub(super) fn note_least(&mut self, count: usize, time: Millis) {
        self.least = self.least.max(count as u64 * timing::SECOND / (time + 1)).max(1);
    }

    /// The longest that `count` bytes take, by what has been seen.
    pub(super) fn longest_time(&self, count: usize) -> Millis {
        (count as u64 * timing::SECOND).checked_div(self.least).unwrap_or(0)
    }

    /// How much later than the wire explains even the quickest reply has come.
    pub(super) fn delay(&self, settings: &Settings) -> Millis {
        self.quickest
            .map_or(0, |Exchange { count, time }| time.saturating_sub(settings.sending_time(count as usize)))
    }

    /// How many bytes the wire carries before the quickest reply comes. A direct wire that is faster than its
    /// speed says is a pseudo-terminal, which holds none.
    pub(super) fn in_flight(&self, settings: &Settings, is_indirect: bool) -> u64 {
        let rate = nominal_rate(settings).max(if is_indirect { self.least } else { 0 });
        self.quickest.map_or(0, |quickest| rate * quickest.time / timing::SECOND)
    }

    /// In bytes a second.
    pub(super) fn rate(&mut self, settings: &Settings) -> u64 {
        let quickest = self.quickest.unwrap_or(Exchange { count: 0, time: 0 });
        for Exchange { count, time } in self.exchanges.drain(..) {
            // The margin is for a delay that varies.
            let extra_time = time - quickest.time + quickest.time / 4 + 2;
            let without_delay = count.saturating_sub(quickest.count) * timing::SECOND / extra_time;
            self.proven = self.proven.max(without_delay).max(count * timing::SECOND / (time + 1));
        }
        let nominal = nominal_rate(settings);
        if self.proven > nominal + nominal / 8 { self.proven } else { nominal.max(1) }
    }
}

fn nominal_rate(settings: &Settings) -> u64 {
    (timing::SECOND << 16) / settings.sending_time(1 << 16).max(1)
}
