//! A put with `inplace`, which writes straight into the target and so needs no room for a second copy.
//!
//! Each piece is still checked before it is written. It waits for that in the scratch file.

use super::disk;
use super::reading::{Reading, Receiver};
use super::remote::{self, Description, octal};
use crate::error::Result;
use crate::text;
use crate::transfer::local::Source;
use crate::transfer::meter::Meter;
use crate::transfer::shell::agent::Agent;
use crate::transfer::shell::agent::script::{Function, variable};
use crate::transfer::shell::pieces::compare::BLOCK;
use crate::transfer::shell::pieces::upload::Upload;
use crate::transfer::sum::Sum;

/// How often the file is written and read back, before its storage is taken to be faulty.
const MOST_PASSES: u32 = 3;
const MTD_MAJOR: u32 = 90;

/// Writes each piece at its offset in `$temporary`.
struct InPlace(Upload);

impl Receiver for InPlace {
    fn send(&mut self, agent: &mut Agent, offset: u64, bytes: &[u8]) -> Result<usize> {
        agent.push_assignment(variable::BLOCKS, &text!("{}", offset / BLOCK as u64));
        agent.push_assignment(variable::BYTES, &text!("{}", offset % BLOCK as u64));
        self.0.send(agent, bytes)
    }
}

/// Sends `source` to `$file`, which is described by `old`.
pub fn put(agent: &mut Agent, source: &Source, old: &Description, meter: &mut Meter) -> Result {
    check(agent, source, old)?;
    let is_kernel_file = !agent.call(Function::IsKernelFile, b"")?.is_empty();
    if !remote::make_scratch(agent)? {
        return Err(agent.error(remote::NO_SCRATCH.as_bytes()));
    }
    let mut target = InPlace(Upload::begin(agent, false)?);
    let (append, write) = (agent.name_of(Function::AppendPiece), agent.name_of(Function::WriteInPlace));
    agent.push(&text!("{}(){ {};}", append, write));
    agent.push_assignment(variable::PIECE, &text!("${}", variable::SCRATCH));
    if is_kernel_file {
        write_once(agent, source, &mut target, meter)?;
    } else {
        write_and_read_back(agent, source, old, &mut target, meter)?;
    }
    meter.wire_bytes = Some(agent.channel().sent);
    Ok(())
}

fn check(agent: &mut Agent, source: &Source, old: &Description) -> Result {
    let device = old.listing.and_then(|listing| listing.device);
    let refusal = match device {
        Some((MTD_MAJOR, _)) if old.is(b'c') => {
            "raw flash must be erased first; put the image in /tmp, and use flashcp or mtd"
        }
        _ if old.exists() && !old.is(b'f') && !old.is(b'b') => {
            "neither a regular file nor a disk, so it is not written"
        }
        _ if old.exists() && !old.is(b'w') => "not writable",
        _ if !agent.tools().has("dd") => "inplace needs dd at the far end",
        None if old.is(b'b') => "without ls at the far end, no one can tell whether it is mounted",
        Some(numbers) if old.is(b'b') => return check_disk(agent, numbers, source.status.size),
        _ => return Ok(()),
    };
    Err(agent.error(refusal.as_bytes()))
}

fn check_disk(agent: &mut Agent, (major, minor): (u32, u32), size: u64) -> Result {
    match text::words(&agent.call(Function::IsInUse, &text!("{}:{}", major, minor))?).next() {
        None => {}
        Some(b"unknown") => {
            return Err(agent.error(b"without /proc there, no one can tell whether it is mounted"));
        }
        Some(_) => {
            return Err(agent.error(b"it is mounted or in use, or a partition of it is; unmount that first"));
        }
    }
    if size > 0 && agent.call(Function::HasByte, &text!("{}", size - 1))?.is_empty() {
        return Err(agent.error(&text!("the disk is smaller than the file's {} bytes", size)));
    }
    Ok(())
}

/// The kernel acts on each write, and need not read back what it was given. So the file is collected first.
fn write_once(agent: &mut Agent, source: &Source, target: &mut InPlace, meter: &mut Meter) -> Result {
    for name in [variable::TEMPORARY, variable::LEFTOVER] {
        agent.push_assignment(name, &text!("${}.t", variable::SCRATCH));
    }
    agent.attempt(Function::EmptyFile, b"")?;
    let whole = Reading::new(agent, source, meter).send_rest(agent, target, 0)?;
    if !agent.call(Function::WriteOnce, &whole.pattern())?.is_empty() {
        return Err(agent.error(b"the copy differs, so nothing was written"));
    }
    Ok(())
}

fn write_and_read_back(
    agent: &mut Agent,
    source: &Source,
    old: &Description,
    target: &mut InPlace,
    meter: &mut Meter,
) -> Result {
    agent.push_assignment(variable::TEMPORARY, &text!("${}", variable::FILE));
    if !old.exists() {
        let file = remote::argument(variable::FILE);
        agent.attempt(Function::Create, &file)?;
        agent.push(&text!("chmod {} {}", octal(source.mode() & !agent.tools().umask | 0o600), file));
    }
    let mut old_size = if old.is(b'b') { u64::MAX } else { old.size().unwrap_or(0) };
    for _ in 0..MOST_PASSES {
        (meter.bytes, meter.lines) = (0, 0);
        let whole = Reading::new(agent, source, meter).send_rest(agent, target, old_size)?;
        if reads_back(agent, old, &whole)? {
            return Ok(());
        }
        if source.is_input() {
            break;
        }
        source.rewind()?;
        old_size = u64::MAX;
    }
    Err(agent.error(b"what is read back differs from what was written; the old contents are lost"))
}

fn reads_back(agent: &mut Agent, old: &Description, whole: &Sum) -> Result<bool> {
    if !old.is(b'b') {
        agent.attempt(Function::CutFile, &text!("{}", whole.length()))?;
    }
    let file = remote::argument(variable::FILE);
    // A new name is on the disk only when its directory is.
    if !old.exists() {
        agent.push_call(Function::Flush, &text!("\"${{}%/*}/\"", variable::FILE));
    }
    let reply = agent.call_slow(Function::ReplyFlushed, &file, whole.length())?;
    disk::is_done(agent, &reply);
    agent.push_assignment(variable::ORIGIN, &text!("${}", variable::FILE));
    let reader = agent.name_of(if old.is(b'b') { Function::ReadStart } else { Function::ReadWhole });
    let arguments = text!("{} {} {}", whole.pattern(), reader, whole.length());
    Ok(agent.call_slow(Function::CheckOrigin, &arguments, whole.length())?.is_empty())
}
