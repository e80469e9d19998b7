//! A put with `inplace`, which writes straight into the target and so needs no room for a second copy.
//!
//! Each piece is still checked before it is written. It waits for that in the scratch file.

use super::commit::{Steps, commit};
use super::remote::{self, Metadata, octal};
use super::sender::Sender;
use super::times;
use crate::error::Result;
use crate::text;
use crate::transfer::local::Source;
use crate::transfer::meter::Meter;
use crate::transfer::shell::agent::{
    Agent, LITTLE_WORK, MUCH_WORK, RemoteError, RemotePath, Request, requests,
};
use crate::transfer::shell::pieces::compare::BLOCK;
use crate::transfer::shell::pieces::upload::{Sink, Upload};
use crate::transfer::steps::Copied;

/// How often the file is written and read back, before its storage is taken to be faulty.
const MAX_PASSES: u32 = 3;
/// The major number of Linux's raw flash devices, /dev/mtdN.
const MTD_MAJOR: u32 = 90;

/// Sends `source` to `$file`, which is described by `old`.
pub fn put(agent: &mut Agent, source: &Source, old: &Metadata, meter: &mut Meter) -> Result<Copied> {
    check_target(agent, source, old)?;
    let is_kernel_file = agent.query_bool(requests::is_kernel_file())?;
    let size = if source.status.is(libc::S_IFREG) { source.status.size } else { u64::MAX };
    // One more block allows for a piece that is a little over its size, and for the file system's rounding.
    let room = size.min(Upload::window_size(agent) as u64) as usize + BLOCK;
    if !remote::make_scratch_for(agent, room)? {
        return Err(agent.error(remote::NO_SCRATCH));
    }
    let mut upload = Upload::begin(agent, Sink::InPlace)?;
    let outcome = match is_kernel_file {
        true => write_once(agent, source, &mut upload, meter),
        false => write_and_read_back(agent, source, old, &mut upload, meter),
    };
    meter.wire_bytes = Some(agent.channel().counts.sent);
    match outcome {
        Err(_) if agent.remote_error() != Some(RemoteError::WrongChecksum) => outcome,
        Err(_) if is_kernel_file => Err(agent.error(b"the copy differs, so nothing was written")),
        Err(_) => {
            Err(agent.error(b"what is read back differs from what was written; the old contents are lost"))
        }
        copied => copied,
    }
}

fn check_target(agent: &mut Agent, source: &Source, old: &Metadata) -> Result {
    let (device, size) = (old.listing.and_then(|listing| listing.device), source.status.size);
    let (major, minor) = device.unwrap_or_default();
    let reason = match () {
        () if old.is(b'c') && major == MTD_MAJOR => {
            "raw flash must be erased first; put the image in /tmp, and use flashcp or mtd"
        }
        () if old.exists() && !old.is(b'f') && !old.is(b'b') => {
            "neither a regular file nor a disk, so it is not written"
        }
        () if old.exists() && !old.is(b'w') => "not writable",
        () if !agent.tools().has("dd") => "inplace needs dd at the far end",
        () if !old.exists() => return Ok(()),
        () if old.is(b'b') && device.is_none() => {
            "without ls at the far end, no one can tell whether it is mounted"
        }
        () => match text::words(&agent.query(requests::is_in_use(major, minor))?).next() {
            Some(b"unknown") => "without /proc there, no one can tell whether it is mounted",
            Some(_) => "it is mounted or in use, or a partition of it is; unmount that first",
            None if old.is(b'b') && size > 0 && !agent.query_bool(requests::has_byte(size - 1))? => {
                return Err(agent.error(&text!("the disk is smaller than the file's {} bytes", size)));
            }
            None => return Ok(()),
        },
    };
    Err(agent.error(reason.as_bytes()))
}

/// For a file in /proc or /sys. The kernel acts on each write, and may read back something else. So the file is
/// collected and checked first, and then written at once.
fn write_once(agent: &mut Agent, source: &Source, upload: &mut Upload, meter: &mut Meter) -> Result<Copied> {
    agent
        .execute(requests::stage_in_scratch(RemotePath::Empty).and(requests::empty_staged()), LITTLE_WORK)?;
    let checksum = Sender::new(agent, source, meter).send_rest(agent, upload, 0)?;
    let check = requests::check_staged(&checksum.pattern());
    commit(agent, Steps { check, flush: Request::default(), rename: requests::write_once() }, 0)
}

/// Makes the file as long as it will be, before any old byte is lost. If that fails, it is as it was.
fn reserve(agent: &mut Agent, old: &Metadata, size: u64) -> Result {
    let old_size = if old.exists() { old.size().unwrap_or(size) } else { 0 };
    let [first, end] = [old_size, size].map(|length| length.div_ceil(BLOCK as u64));
    if first >= end {
        return Ok(());
    }
    let outcome = agent.execute(requests::reserve_blocks(first, end - first), MUCH_WORK + size);
    if agent.remote_error().is_none() {
        return outcome;
    }
    let error = agent.error(&text!(
        "it cannot grow to {} bytes, so it is not written: {}",
        size,
        agent.error_message()
    ));
    agent.execute(
        if old.exists() { requests::truncate_staged(old_size) } else { requests::remove_staged() },
        LITTLE_WORK,
    )?;
    Err(error)
}

fn write_and_read_back(
    agent: &mut Agent,
    source: &Source,
    old: &Metadata,
    upload: &mut Upload,
    meter: &mut Meter,
) -> Result<Copied> {
    agent.enqueue(requests::stage_in_scratch(RemotePath::File));
    if !old.exists() {
        let mode = octal(source.mode() & !agent.tools().umask | 0o600);
        agent.execute(
            requests::create_file(RemotePath::File).and(requests::set_mode(RemotePath::File, &mode)),
            LITTLE_WORK,
        )?;
    }
    reserve(agent, old, source.status.size)?;
    // Blocks below `old_size` are compared before they are sent. `u64::MAX` has all compared: on a disk, and in
    // a later pass, which mends what was read back wrong.
    let is_disk = old.is(b'b');
    let (mut old_size, mut passes) = (if is_disk { u64::MAX } else { old.size().unwrap_or(0) }, 1);
    loop {
        (meter.bytes, meter.lines) = (0, 0);
        let checksum = Sender::new(agent, source, meter).send_rest(agent, upload, old_size)?;
        let (end, reader, time) = match is_disk {
            true => (
                Request::default(),
                requests::read_start(RemotePath::File, checksum.length()),
                Request::default(),
            ),
            false => (
                requests::truncate_staged(checksum.length()),
                requests::read_whole(RemotePath::File),
                times::step(agent, RemotePath::File, source.status),
            ),
        };
        let steps = Steps {
            // Flushed first, so that what is read back is what the disk has taken.
            check: end
                .and(time)
                .and(requests::flush(RemotePath::File))
                .and(requests::check_sum(&checksum.pattern(), &reader)),
            flush: Request::default(),
            rename: if old.exists() { Request::default() } else { requests::flush(RemotePath::Parent) },
        };
        let outcome = commit(agent, steps, checksum.length());
        if agent.remote_error() != Some(RemoteError::WrongChecksum)
            || source.is_input()
            || passes == MAX_PASSES
        {
            return outcome;
        }
        source.rewind()?;
        (old_size, passes) = (u64::MAX, passes + 1);
    }
}
