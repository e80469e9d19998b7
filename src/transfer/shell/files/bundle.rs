//! Bundles: small files of the far end's `$directory` that are concatenated and moved as one, either way.
//!
//! Their names and sizes go in requests, so no archive is parsed. A bundle that fails is no error. Its files
//! then go one by one, which finds the cause.

use super::batch;
use super::commit::{Steps, commit, durable};
use super::remote::{self, Listing, octal};
use crate::error::{About, Error, Kind, Result};
use crate::list::Gather;
use crate::sys::fs;
use crate::text;
use crate::transfer::meter::Meter;
use crate::transfer::replacement::{self, Replacement};
use crate::transfer::shell::agent::{
    Activity, Agent, LITTLE_WORK, MUCH_WORK, RemoteError, RemotePath, requests,
};
use crate::transfer::shell::pieces::upload::{Sink, Upload};
use crate::transfer::steps::Copied;
use crate::transfer::sum::Algorithm;

/// A larger file goes by itself, so that only the blocks that differ travel.
pub const MAX_FILE: u64 = 16 * 1024;
/// A put needs twice this much room at the far end.
const MAX_BUNDLE: u64 = 64 * 1024;

/// One file of a bundle.
pub struct Member<'a> {
    pub name: &'a [u8],
    /// The local path.
    pub path: Vec<u8>,
    /// The local file's status. In a take there may be no such file.
    pub local: Option<fs::Status>,
    /// The far file's status. In a put there may be no such file.
    pub far: Option<Listing>,
    pub size: u64,
    /// Both ends have the same bytes now.
    pub is_done: bool,
}

impl Member<'_> {
    /// The file at this end, if it has the size that it should.
    fn read(&self) -> Option<Vec<u8>> {
        fs::read(&self.path, self.size as usize + 1).ok().filter(|bytes| bytes.len() as u64 == self.size)
    }
}

/// `put` or `take`, which move one bundle. They return None if its files must go one by one.
pub type TransferFn<'a> = &'a dyn Fn(&mut Agent, &[&mut Member], &mut Meter) -> Result<Option<Copied>>;

/// Moves the members that differ.
pub fn copy(agent: &mut Agent, members: &mut [Member], transfer: TransferFn, meter: &mut Meter) -> Result {
    compare(agent, members, meter)?;
    let mut rest = members.iter_mut().filter(|member| !member.is_done).peekable();
    while rest.peek().is_some() {
        let (mut bundle, mut length) = (Vec::new(), 0);
        while let Some(member) = rest.next_if(|member| length + member.size <= MAX_BUNDLE) {
            length += member.size;
            bundle.push(member);
        }
        let counts = (meter.bytes, meter.lines);
        if transfer(agent, &bundle, meter)?.is_some() {
            bundle.iter_mut().for_each(|member| member.is_done = true);
            meter.count_files(bundle.len());
        } else {
            (meter.bytes, meter.lines) = counts;
        }
    }
    Ok(())
}

/// Marks the members that have the same MD5 at both ends as done.
fn compare(agent: &mut Agent, members: &mut [Member], meter: &mut Meter) -> Result {
    let may_match = |member: &Member| {
        member.local.is_some_and(|local| Some(local.size) == member.far.and_then(|far| far.size))
    };
    let names = members.iter().filter(|member| may_match(member)).map(|member| member.name).gather();
    let sums = batch::collect(agent, requests::sum_files(), &names)?;
    for member in members.iter_mut().filter(|member| may_match(member)) {
        let Some(bytes) = member.read() else { continue };
        let line = batch::sum_line(member.name, &bytes);
        member.is_done = sums.split_inclusive(|&byte| byte == b'\n').any(|far_line| far_line == line);
        if member.is_done {
            meter.count(&bytes, b'\n');
            meter.count_files(1);
        }
    }
    Ok(())
}

/// How a file starts. Without `tr`, text needs another encoding than binary data, and `text_runs` recognises a
/// short text only at the start of a piece or among other text. So the files of a bundle are then sorted by
/// this.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Start {
    AllText,
    Binary,
    /// Text and then binary data, as in a script with an archive at its end.
    TextFirst,
}

fn start_of(bytes: &[u8]) -> Start {
    let (start, rest) =
        text::span(bytes, |byte| !byte.is_ascii_control() || b"\t\n\x0c\r\x1b".contains(byte));
    match start.iter().any(|byte| b"\n\r".contains(byte)) {
        _ if rest.is_empty() => Start::AllText,
        true => Start::TextFirst,
        false => Start::Binary,
    }
}

/// NAME/SIZE/MODE/OWNER:GROUP, for `split_bundle`.
fn record(member: &Member, umask: u32) -> Vec<u8> {
    let new_mode = member.local.map_or(0, |local| local.mode & 0o777 & !umask);
    let (mode, owner) = match member.far {
        Some(old) => (old.mode, text!("{}:{}", old.owner, old.group)),
        None => (new_mode, text!("-")),
    };
    let mode = if mode == 0o666 & !umask { text!("-") } else { octal(mode) };
    text!("{}/{}/{}/{}", member.name, member.size, mode, owner)
}

pub fn put(agent: &mut Agent, members: &[&mut Member], meter: &mut Meter) -> Result<Option<Copied>> {
    let mut files = Vec::new();
    for member in members {
        let Some(bytes) = member.read() else { return Ok(None) };
        // With `tr`, all bytes are remapped and nothing need be sorted, so every file is treated as binary.
        files.push((if agent.tools().has("tr") { Start::Binary } else { start_of(&bytes) }, bytes, member));
    }
    // A run is files that are joined, and each run starts a new piece. The text files make one run, the binary
    // files another, and each `TextFirst` file its own.
    let (mut runs, mut records, mut sums) = (Vec::<Vec<u8>>::new(), Vec::new(), Vec::new());
    let umask = agent.tools().umask;
    for kind in [Start::AllText, Start::Binary, Start::TextFirst] {
        let mut run = Vec::new();
        for (_, bytes, member) in files.iter().filter(|file| file.0 == kind) {
            run.extend_from_slice(bytes);
            records.push(record(member, umask));
            sums.extend_from_slice(&batch::sum_line(member.name, bytes));
            if kind == Start::TextFirst {
                runs.push(std::mem::take(&mut run));
            }
        }
        runs.push(run);
    }
    let outcome = upload(agent, &runs, meter).and_then(|()| batch::select(agent, &records)).and_then(|()| {
        let split = requests::make_stage_directory().and(requests::split_bundle(&octal(umask)));
        let check = split.and(requests::check_bundle(&Algorithm::Md5.pattern_for(&sums)));
        commit(
            agent,
            Steps { check, flush: requests::flush_bundle(), rename: durable(requests::rename_bundle()) },
            0,
        )
    });
    // After an error reply the files go one by one, unless the flush has failed. That is never retried, since a
    // second fsync can succeed although the first has lost data.
    if matches!(agent.remote_error(), None | Some(RemoteError::FlushFailed)) {
        return outcome.map(Some);
    }
    agent.link().control().set_expiring(false);
    agent.enqueue(requests::discard_stage());
    agent.stop_activity().map(|()| None)
}

fn upload(agent: &mut Agent, runs: &[Vec<u8>], meter: &mut Meter) -> Result {
    let mut upload = Upload::begin(agent, Sink::Append)?;
    remote::select_in(agent, RemotePath::InDirectory, b"")?;
    agent.execute(
        requests::begin_stage(b"77", RemotePath::Empty).and(requests::create_file(RemotePath::Staged)),
        LITTLE_WORK,
    )?;
    for mut rest in runs.iter().map(Vec::as_slice) {
        while !rest.is_empty() {
            let sent;
            (sent, rest) = rest.split_at(upload.send(agent, 0, rest)?);
            meter.count(sent, b'\n');
            meter.wire_bytes = Some(agent.channel().counts.sent);
            meter.show();
        }
    }
    Ok(())
}

pub fn take(
    agent: &mut Agent,
    members: &[&mut Member],
    keeps_backup: bool,
    meter: &mut Meter,
) -> Result<Option<Copied>> {
    let length = members.iter().map(|member| member.size as usize).sum::<usize>();
    batch::select(agent, &members.iter().map(|member| member.name).gather())?;
    // A file that claims to be empty may block its reader, as /proc/kmsg does.
    let may_block = members.iter().any(|member| member.size == 0);
    if may_block {
        agent.set_activity(Activity::Running);
    }
    let far_sum = agent.query_with_heartbeat(
        requests::join_bundle(length),
        if may_block { LITTLE_WORK } else { MUCH_WORK },
    )?;
    agent.set_activity(Activity::Idle);
    let bytes = batch::fetch_scratch(agent, length, meter)?;

    let (mut rest, mut sums, mut replacements) = (&bytes[..], Vec::new(), Vec::new());
    for member in members {
        let Some((contents, after)) = rest.split_at_checked(member.size as usize) else { return Ok(None) };
        rest = after;
        sums.extend_from_slice(&batch::sum_line(member.name, contents));
        let mode = member.far.map_or(0o600, |listing| listing.mode);
        let Ok(replacement) = Replacement::begin(&member.path, mode, false) else { return Ok(None) };
        replacement.check_writable()?;
        replacement.file.write_all(contents).about(&member.path)?;
        replacements.push(replacement);
    }
    // They differ if a file has changed since it was listed, or is a pseudo-file with a false size.
    let is_intact = Algorithm::shorten(&Algorithm::Md5.of(&sums)) == far_sum;
    let check = &mut || if is_intact { Ok(()) } else { Err(Error::silent(Kind::Failed)) };
    replacement::commit(&replacements, keeps_backup, check)
        .map(Some)
        .or_else(|error| if is_intact { Err(error) } else { Ok(None) })
}
