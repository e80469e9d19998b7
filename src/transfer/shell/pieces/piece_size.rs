//! The size of the next piece, in bytes on the wire.
//!
//! Each piece costs a request and its replies, and a damaged one must be sent again in full. The best trade
//! between the two is the square root of that fixed cost times the number of bytes between faults.
//!
//! The wire is idle while a reply is awaited, so pieces may be larger where the latency is high.

use crate::sys::time::Millis;
use crate::transfer::shell::agent::Agent;
use crate::transfer::shell::agent::channel::Channel;
use crate::transfer::timing;

/// What a piece costs beyond its own bytes, counting the far end's latencies as bytes.
const OVERHEAD: u64 = 400;
/// A piece may last for this many latencies, up to `MAX_PIECE_TIME`.
const LATENCIES_IN_A_PIECE: u64 = 60;
/// The largest piece on a local port, however late the replies are.
const MAX_LOCAL_PIECE: usize = 256 * 1024;
/// The largest piece behind a server, where what is written cannot be discarded. With its request and padding,
/// it is less than 64 KiB.
const MAX_UNACKNOWLEDGED: usize = 60 * 1024;
/// Fewer faults than this may be bad luck.
const DEGRADED_FAULTS: u64 = 3;
/// Beyond this many faults, the older ones count for less.
const REMEMBERED_FAULTS: u64 = 16;

pub struct PieceSize {
    size: usize,
    largest: usize,
    /// The bytes that have come through, and the faults among them.
    good_bytes: u64,
    faults: u64,
    faults_in_a_row: u32,
    started_at: Millis,
}

/// How long a piece must last for the latency to cost little.
fn worthwhile_time(channel: &Channel) -> Millis {
    let latency = channel.latency();
    if latency < timing::NEGLIGIBLE_LATENCY {
        0
    } else {
        timing::MAX_PIECE_TIME.min(LATENCIES_IN_A_PIECE * latency)
    }
}

/// The size at which pieces stop growing. Without latency it is `usual`.
pub fn largest(agent: &mut Agent, usual: usize) -> usize {
    let most = if !agent.link().control().is_local_port() { MAX_UNACKNOWLEDGED } else { MAX_LOCAL_PIECE };
    agent.channel().bytes_within(worthwhile_time(agent.channel())).min(most).max(usual)
}

impl PieceSize {
    pub const SMALLEST: usize = 128;

    pub fn new(agent: &mut Agent, usual_largest: usize) -> PieceSize {
        let (size, largest) =
            (agent.channel().bytes_within(timing::FIRST_PIECE_TIME), largest(agent, usual_largest));
        PieceSize {
            size: size.clamp(PieceSize::SMALLEST, largest),
            largest,
            good_bytes: 0,
            faults: 0,
            faults_in_a_row: 0,
            started_at: agent.link().now(),
        }
    }

    pub fn get(&self) -> usize {
        self.size
    }

    pub fn largest(&self) -> usize {
        self.largest
    }

    /// Whether faults are so close together that requests take much of the wire.
    pub fn is_degraded(&self) -> bool {
        self.faults >= DEGRADED_FAULTS && self.size as u64 <= 3 * OVERHEAD
    }

    /// Notes whether a piece of `length` bytes has arrived intact, and chooses the next size.
    pub fn note(&mut self, length: usize, is_intact: bool, channel: &Channel) {
        let now = channel.link.now();
        let took = now - std::mem::replace(&mut self.started_at, now);
        if is_intact {
            (self.good_bytes, self.faults_in_a_row) = (self.good_bytes + length as u64, 0);
            // The wait for a reply follows the far end's latency, which smaller pieces would not shorten.
            if took < timing::USUAL_PIECE_TIME.max(channel.timeout.get()).max(worthwhile_time(channel)) {
                // The size at most doubles. A short piece proves nothing about long ones, and the deadline was
                // set for a piece of the old size.
                self.size = (2 * length).clamp(self.size, 2 * self.size);
            }
        } else {
            // On average the fault was in the middle.
            self.good_bytes += length as u64 / 2;
            (self.faults, self.faults_in_a_row) = (self.faults + 1, self.faults_in_a_row + 1);
            // A UART that overruns spoils every burst above some length.
            self.size = self.size.min(length) / if self.faults_in_a_row > 1 { 2 } else { 1 };
        }
        if self.faults > REMEMBERED_FAULTS {
            (self.good_bytes, self.faults) = (self.good_bytes / 2, self.faults / 2);
        }
        let overhead = OVERHEAD + channel.bytes_within(channel.latency()) as u64;
        let best = (overhead * self.good_bytes).checked_div(self.faults).map_or(u64::MAX, u64::isqrt);
        self.size = (best.min(self.size as u64) as usize).clamp(PieceSize::SMALLEST, self.largest);
    }
}
