//! Loading a file into a board's memory, by the best command that it has.

use super::memory::{self, BLOCK, crc32};
use super::prompt::{Prompt, is_unknown};
use super::range::format_hex;
use super::{kermit, mw};
use crate::error::Result;
use crate::link::Link;
use crate::transfer::job::Protocol;
use crate::transfer::local::Source;
use crate::transfer::meter::Meter;
use crate::transfer::xmodem;
use crate::{fail, text, warn};
use std::ops::Range;

#[derive(Clone, Copy)]
enum Receiver {
    Xmodem(Protocol),
    Kermit,
}

/// `loady` comes first, as it is told the length, and writes nothing beyond it.
const RECEIVERS: [(&str, Receiver); 3] = [
    ("loady", Receiver::Xmodem(Protocol::Ymodem)),
    ("loadx", Receiver::Xmodem(Protocol::Xmodem1k)),
    ("loadb", Receiver::Kermit),
];
/// About how many bytes go over the wire for one byte of the file, by each way.
const RECEIVER_COST: u64 = 1;
const MW_COST: u64 = 7;
const READING_COST: u64 = 5;

pub fn put(prompt: &mut Prompt, local: &[u8], start: u64) -> Result {
    let source = Source::open(local)?;
    let Some(end) = start.checked_add(source.status.size) else {
        fail!(Failed, "{}: it does not fit above {}", local, format_hex(start));
    };
    // A missing command, or an address that resets the board, is better found before the file goes.
    let has_crc32 = memory::probe(prompt, &(start..end))?;
    if !has_crc32 {
        memory::read(prompt, start, &mut vec![0; source.status.size.min(1) as usize])?;
    }
    let mut meter = Meter::start(source.status.size, prompt.guard.settings());
    meter.set_name(local);
    let receiver = start_receiver(prompt, start)?;
    warn_if_slow(prompt, source.status.size, receiver.is_some(), has_crc32);
    match receiver {
        Some(Receiver::Xmodem(protocol)) => {
            meter = xmodem::send(&mut prompt.guard, protocol, &[local.to_vec()])?
        }
        Some(Receiver::Kermit) => {
            kermit::send(&mut prompt.guard, &source, &mut meter).inspect_err(|error| prompt.cancel(error))?
        }
        None => mw::write(prompt, &source, start, &mut meter)?,
    }
    if receiver.is_some() && !prompt.skip_output(false)? {
        fail!(
            Failed,
            "U-Boot's prompt did not come back after the file; {}",
            prompt.guard.last_line.describe()
        );
    }
    let is_there = memory_matches(prompt, &source, start..end, has_crc32)?;
    if source.has_changed() {
        fail!(Failed, "{}: it changed while it was being sent", local);
    } else if !is_there {
        let hint = match receiver {
            Some(Receiver::Xmodem(Protocol::Xmodem1k)) => {
                "either that is no free RAM, or loadx has taken a ^Z in the file for padding"
            }
            _ => "is that free RAM?",
        };
        fail!(
            Failed,
            "{}: the memory at {} does not hold it after loading; {}",
            local,
            format_hex(start),
            hint
        );
    }
    meter.check = Some(if has_crc32 { "checked by crc32" } else { "checked by reading back" });
    meter.finish();
    Ok(())
}

/// Starts the first of `RECEIVERS` that this U-Boot has.
fn start_receiver(prompt: &mut Prompt, start: u64) -> Result<Option<Receiver>> {
    let is_8_bit = prompt.guard.settings().is_8_bit();
    for (name, receiver) in RECEIVERS.into_iter().filter(|_| is_8_bit) {
        prompt.enter(&text!("{} {}", name, format_hex(start)))?;
        // The command prints one text line when it is ready. The `C` that follows must be left for the sender.
        let (mut line, deadline) = (Vec::new(), prompt.link().deadline());
        while line.len() < 200 {
            match prompt.link().read(deadline)? {
                Some(b'\r' | b'\n') if line.is_empty() => {}
                Some(b'\r' | b'\n') | None => break,
                Some(byte) => line.push(byte),
            }
        }
        if !is_unknown(&line) {
            return Ok(Some(receiver));
        }
        prompt.skip_output(true)?;
    }
    Ok(None)
}

fn warn_if_slow(prompt: &Prompt, size: u64, has_receiver: bool, has_crc32: bool) {
    let lack = match (has_receiver, has_crc32) {
        (true, true) => return,
        (true, false) => "crc32, so the file is read back",
        (false, _) => "loady, loadx or loadb, so the file is typed with mw",
    };
    let cost = if has_receiver { RECEIVER_COST } else { MW_COST } + if has_crc32 { 0 } else { READING_COST };
    let seconds =
        size.saturating_mul(prompt.guard.settings().wire_time(1000 * cost as usize)) / 1_000_000 + 1;
    let (count, unit) = if seconds < 120 { (seconds, "s") } else { (seconds / 60, "minutes") };
    warn!("this U-Boot has no {}, which is slow; it takes about {} {}", lack, count, unit);
}

/// Whether the memory has the file's bytes.
fn memory_matches(prompt: &mut Prompt, source: &Source, range: Range<u64>, has_crc32: bool) -> Result<bool> {
    source.rewind()?;
    let mut sum = 0;
    for block in memory::split_aligned(range.clone(), BLOCK) {
        let mut bytes = Vec::new();
        source.fill_buffer(&mut bytes, (block.end - block.start) as usize)?;
        sum = crc32(sum, &bytes);
        if !has_crc32 && !memory::reads_back(prompt, block.start, &bytes)? {
            return Ok(false);
        }
    }
    Ok(!has_crc32 || memory::has_sum(prompt, &range, sum)?)
}
