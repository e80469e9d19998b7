//! Reading a board's memory into a file.
//!
//! `md` takes four bytes on the wire for each byte of memory, so checksums come first. A range is not read if
//! its checksum is that of all 0xff, all zeroes, or the same range of the old file. Otherwise it is split, from
//! windows to pieces to blocks, and what is still unknown is read.

use super::memory::{self, BLOCK, SMALLEST_PART, WORD, crc32, split_aligned};
use super::prompt::Prompt;
use super::range::format_hex;
use crate::error::{About, Result};
use crate::fail;
use crate::link::Link;
use crate::list::Gather;
use crate::path;
use crate::settings::Var;
use crate::sys::{Handle, STDOUT};
use crate::transfer::local;
use crate::transfer::meter::Meter;
use crate::transfer::replacement::{self, Replacement};
use std::ops::Range;

/// Both sizes are aligned as the erase blocks of flash are.
const WINDOW: u64 = 64 * 1024;
const PIECE: u64 = 16 * 1024;
/// Many U-Boots leak memory with each `crc32`, and die of some thousands. So a piece is split into blocks only
/// within a budget: this many checksums for each window so far, and `SPARE_SUMS` more.
const SUMS_FOR_A_WINDOW: u64 = 1 + WINDOW / PIECE;
const SPARE_SUMS: u64 = 8;
const MAX_TRIES: usize = 6;

struct Take<'a, 'b> {
    prompt: &'a mut Prompt<'b>,
    start: u64,
    /// Files that may have the bytes already: NAME.part, and the old file.
    known: Vec<Handle>,
    output: Handle,
    target: &'a [u8],
    /// The CRC-32 of all that has been delivered.
    sum: u32,
    sum_count: u64,
    meter: Meter,
}

/// `name` is the copy's, if `local` is a directory.
pub fn take(prompt: &mut Prompt, range: Range<u64>, local: &[u8], name: &[u8]) -> Result {
    if local == local::OUTPUT {
        return fetch(prompt, range, &[], local);
    }
    let target = local::locate(local, name)?;
    replacement::remove_stale_files(path::split(&target).0);
    let replacement = Replacement::begin(&target, 0o666, prompt.guard.settings().on(Var::Partial))?;
    replacement.check_writable()?;
    fetch(prompt, range, &[replacement], &target)
}

/// Without a file, the bytes go to standard output.
fn fetch(prompt: &mut Prompt, range: Range<u64>, file: &[Replacement], target: &[u8]) -> Result {
    let output = file.first().map_or(STDOUT, |replacement| *replacement.file);
    let old = file.first().and_then(Replacement::open_old);
    let known = file.iter().map(|_| output).chain(old.as_deref().copied()).gather();
    let mut meter = Meter::start(range.end - range.start, prompt.guard.settings());
    meter.set_name(target);
    let has_crc32 = memory::probe(prompt, &range)?;
    meter.check = Some(if has_crc32 { "checked by crc32" } else { "checked by reading twice" });
    let mut take = Take { prompt, start: range.start, known, output, target, sum: 0, sum_count: 0, meter };
    for part in split_aligned(range.clone(), if has_crc32 { WINDOW } else { BLOCK }) {
        if has_crc32 {
            take.fetch(part, WINDOW)?;
        } else {
            let mut bytes = vec![0; (part.end - part.start) as usize];
            memory::read_twice(take.prompt, part.start, &mut bytes)?;
            take.deliver(&bytes)?;
        }
    }
    if !file.is_empty() {
        output.truncate(range.end - range.start).about(target)?;
    }
    let copied = replacement::commit(file, false, &mut || {
        if has_crc32 && !memory::has_sum(take.prompt, &range, take.sum)? {
            fail!(Failed, "the memory at {} changed while it was being taken", format_hex(range.start));
        }
        Ok(())
    })?;
    take.meter.report(copied);
    Ok(())
}

/// Returns whether the bytes have that checksum in either byte order, and leaves them in that order.
fn matches_in_either_order(start: u64, bytes: &mut [u8], sum: u32) -> bool {
    (0..2).any(|_| {
        let fits = crc32(0, bytes) == sum;
        if !fits {
            memory::swap_words(start, bytes);
        }
        fits
    })
}

impl Take<'_, '_> {
    /// Delivers `range`, which lies within one window, piece or block, as `size` says.
    fn fetch(&mut self, range: Range<u64>, size: u64) -> Result {
        let smaller = size / (WINDOW / PIECE);
        if size > BLOCK && range.end - range.start <= smaller {
            return self.fetch(range, smaller);
        }
        let Some(sum) = self.guess(&range)? else { return Ok(()) };
        let allowance = SPARE_SUMS + (self.meter.bytes / WINDOW + 1) * SUMS_FOR_A_WINDOW;
        if size == WINDOW || size == PIECE && self.sum_count + PIECE / BLOCK <= allowance {
            return split_aligned(range, smaller).try_for_each(|part| self.fetch(part, smaller));
        }
        self.read(&range, sum)
    }

    /// Delivers `range` if its checksum is that of bytes that we know. Otherwise it returns the checksum.
    fn guess(&mut self, range: &Range<u64>) -> Result<Option<u32>> {
        self.sum_count += 1;
        let (sum, length) = (memory::sum(self.prompt, range)?, (range.end - range.start) as usize);
        let in_files = self.known.iter().map(|&file| local::read_at(file, range.start - self.start, length));
        let mut guesses = [0xff, 0].into_iter().map(|byte| vec![byte; length]).chain(in_files);
        match guesses.find(|guess| guess.len() == length && crc32(0, guess) == sum) {
            Some(bytes) => self.deliver(&bytes).map(|()| None),
            None => Ok(Some(sum)),
        }
    }

    fn read(&mut self, block: &Range<u64>, sum: u32) -> Result {
        let mut bytes = vec![0; (block.end - block.start) as usize];
        memory::read(self.prompt, block.start, &mut bytes)?;
        if !matches_in_either_order(block.start, &mut bytes, sum) {
            self.repair(block.start, &mut bytes)?;
        }
        self.deliver(&bytes)
    }

    /// Finds the damage by bisecting with checksums, and reads just that part again.
    fn repair(&mut self, start: u64, bytes: &mut [u8]) -> Result {
        let range = start..start + bytes.len() as u64;
        for _ in 0..MAX_TRIES {
            if matches_in_either_order(start, bytes, memory::sum(self.prompt, &range)?) {
                return Ok(());
            }
            if bytes.len() > SMALLEST_PART {
                let middle = (start + bytes.len() as u64 / 2) / WORD * WORD;
                let (first, second) = bytes.split_at_mut((middle - start) as usize);
                return self.repair(start, first).and_then(|()| self.repair(middle, second));
            }
            memory::read(self.prompt, start, bytes)?;
        }
        fail!(
            Failed,
            "what md shows at {} never fits its sum; is the line noisy, or the memory changing?",
            format_hex(start)
        )
    }

    fn deliver(&mut self, bytes: &[u8]) -> Result {
        if self.output == STDOUT {
            local::write_output(&mut self.prompt.guard, bytes)?;
        } else {
            self.output
                .seek(self.meter.bytes)
                .and_then(|()| self.output.write_all(bytes))
                .about(self.target)?;
        }
        self.sum = crc32(self.sum, bytes);
        self.meter.count(bytes, b'\n');
        self.meter.wire_bytes = Some(self.prompt.guard.received);
        self.meter.show();
        Ok(())
    }
}
