//! Finding the blocks of a local file that a file at the far end has at the same offset.

use crate::error::Result;
use crate::text;
use crate::transfer::shell::agent::{Agent, RemotePath, requests};
use crate::transfer::sum::{Algorithm, Checksum};

pub const BLOCK: usize = 4096;
/// So much of a file is held in memory, and compared with one checksum before its blocks are.
pub const WINDOW: usize = 16 * BLOCK;
/// After two windows without a match, only one window in this many is compared block by block.
const BLOCKWISE_INTERVAL: u32 = 4;

pub fn is_possible(agent: &Agent) -> bool {
    agent.tools().algorithm.is_content_hash() && agent.tools().has("dd")
}

/// A bit for each block of a window, which is set if both ends have the same bytes there.
#[derive(Clone, Copy, Default)]
pub struct Matches(u32);

impl Matches {
    /// Whether the block at offset `start` of the window matches, and where the run of such blocks ends.
    pub fn run_at(self, start: usize) -> (bool, usize) {
        let bits = self.0 >> (start / BLOCK);
        let blocks = if bits & 1 == 1 { bits.trailing_ones() } else { bits.trailing_zeros() };
        (bits & 1 == 1, WINDOW.min(start + blocks as usize * BLOCK))
    }

    /// How many bytes match from the start. A last block that is short counts in full.
    pub fn prefix(self) -> usize {
        self.0.trailing_ones() as usize * BLOCK
    }
}

pub struct Comparer {
    far_file: RemotePath,
    /// How many windows in a row have had no block that matches.
    misses: u32,
}

impl Comparer {
    pub fn new(far_file: RemotePath) -> Comparer {
        Comparer { far_file, misses: 0 }
    }

    /// Compares `window`, which is at `offset`. A short last block matches only if the far file ends there too.
    pub fn compare(&mut self, agent: &mut Agent, offset: u64, window: &[u8]) -> Result<Matches> {
        let blocks = window.len().div_ceil(BLOCK);
        let mut bits = 0;
        if blocks > 0 && compare_runs(agent, self.far_file, offset, window, blocks)? == 1 {
            bits = (1 << blocks) - 1;
        } else if blocks > 1 && (self.misses < 2 || self.misses % BLOCKWISE_INTERVAL == 0) {
            bits = compare_runs(agent, self.far_file, offset, window, 1)?;
        }
        self.misses = if bits == 0 { self.misses + 1 } else { 0 };
        Ok(Matches(bits))
    }
}

/// Cuts `window` into runs of `blocks` blocks, and returns a bit for each that matches.
fn compare_runs(
    agent: &mut Agent,
    far_file: RemotePath,
    offset: u64,
    window: &[u8],
    blocks: usize,
) -> Result<u32> {
    let runs = window.chunks(blocks * BLOCK);
    let reply = agent.query(requests::sum_runs(far_file, offset / BLOCK as u64, blocks, runs.len()))?;
    let mut bits = 0;
    for (index, (run, far_sum)) in runs.zip(text::words(&reply)).enumerate() {
        let mut sum = Checksum::new(agent.tools().algorithm);
        sum.add(&text!("{}\n", agent.channel().nonce()));
        sum.add(run);
        bits |= u32::from(Algorithm::shorten(&sum.digest()) == far_sum) << index;
    }
    Ok(bits)
}
