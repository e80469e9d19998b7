//! One direction of a serial line: its speed, its delay and its faults.

use super::{Micros, NEVER, SECOND};
use crate::random::Random;
use std::collections::VecDeque;

/// Noise is most often one of the bytes that a terminal or a shell acts on.
const HARMFUL: &[u8] = b"\n\r\x03\x04\x11\x13\x15\x16\x1a\x7f'\"\\#();\0";
/// XMODEM has no defence against noise that forges an ACK.
const ACK: u8 = 0x06;
const LONGEST_BURST: usize = 40;
const LONGEST_PAUSE: Micros = 2 * SECOND;

#[derive(Clone, Copy, Debug)]
pub struct Wire {
    pub speed: u32,
    pub delay: Micros,
    /// The mean number of bytes from one fault to the next. A fault loses, changes or adds bytes.
    pub fault_distance: Option<usize>,
    /// The same for pauses, after which all that was held up arrives at once.
    pub pause_distance: Option<usize>,
}

impl Wire {
    pub fn time_for(&self, count: usize) -> Micros {
        count as Micros * 10 * SECOND / Micros::from(self.speed)
    }
}

pub struct Lane {
    pub wire: Wire,
    random: Random,
    /// When the last byte will have left the sender.
    busy_until: Micros,
    held_until: Micros,
    /// How many of the next bytes are lost.
    pub to_lose: usize,
    under_way: VecDeque<(Micros, u8)>,
}

impl Lane {
    pub fn new(wire: Wire, seed: u64) -> Lane {
        Lane {
            wire,
            random: Random(seed),
            busy_until: 0,
            held_until: 0,
            to_lose: 0,
            under_way: VecDeque::new(),
        }
    }

    pub fn mend(&mut self) {
        (self.wire.fault_distance, self.wire.pause_distance, self.to_lose) = (None, None, 0);
    }

    pub fn is_free(&self, now: Micros) -> bool {
        now >= self.busy_until
    }

    pub fn send(&mut self, byte: u8, now: Micros) {
        self.busy_until = now + self.wire.time_for(1);
        if self.strikes(self.wire.pause_distance) {
            self.held_until = self.held_until.max(now + self.random.word() % LONGEST_PAUSE);
        }
        if self.strikes(self.wire.fault_distance) {
            let (lost, added) = match self.random.below(8) {
                0 => (1 + self.random.below(LONGEST_BURST), 0),
                1 | 2 => (1, 0),
                3 | 4 => (0, 1),
                _ => (1, 1),
            };
            self.to_lose = self.to_lose.max(lost);
            for _ in 0..added {
                let noise = self.noise();
                self.carry(noise);
            }
        }
        match self.to_lose {
            0 => self.carry(byte),
            _ => self.to_lose -= 1,
        }
    }

    fn strikes(&mut self, distance: Option<usize>) -> bool {
        distance.is_some_and(|distance| self.random.below(distance) == 0)
    }

    fn noise(&mut self) -> u8 {
        match self.random.word() as u8 {
            any if any != ACK && self.random.below(3) == 0 => any,
            _ => self.random.pick(HARMFUL),
        }
    }

    fn carry(&mut self, byte: u8) {
        self.under_way.push_back((self.busy_until.max(self.held_until) + self.wire.delay, byte));
    }

    pub fn receive(&mut self, now: Micros) -> Option<u8> {
        self.under_way.front().filter(|&&(arrival, _)| arrival <= now)?;
        self.under_way.pop_front().map(|(_, byte)| byte)
    }

    /// When a byte arrives next, or another can be sent.
    pub fn next_event(&self, now: Micros) -> Micros {
        let arrival = self.under_way.front().map_or(NEVER, |&(arrival, _)| arrival);
        if self.is_free(now) { arrival } else { arrival.min(self.busy_until) }
    }
}
