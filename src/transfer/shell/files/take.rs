//! take: a file at the far end replaces a local one, whole or not at all.

use super::download::{Download, Output};
use super::remote::{self, Metadata};
use super::times;
use crate::error::Result;
use crate::path;
use crate::settings::Var;
use crate::sys::STDOUT;
use crate::transfer::local;
use crate::transfer::meter::Meter;
use crate::transfer::replacement::{self, Replacement};
use crate::transfer::shell::agent::{Activity, Agent, LITTLE_WORK, RemotePath, requests};
use crate::transfer::steps::Copied;

/// The sizes that pseudo-files in /proc and /sys claim, whatever they hold.
const PSEUDO_FILE_SIZES: [u64; 4] = [0, 4096, 16384, 65536];
const NO_ROOM_FOR_A_COPY: &str =
    "every piece arrives damaged; if the file keeps changing, make room for a copy in $TMPDIR or /tmp there";

/// Fetches `$file`, which is described by `found`, to `local`, or into it as `base` if that is a directory.
pub fn take(
    agent: &mut Agent,
    found: &Metadata,
    (local, base): (&[u8], &[u8]),
    keeps_backup: bool,
    meter: &mut Meter,
) -> Result<Copied> {
    if found.is(b'p') || found.is(b'c') && agent.query_bool(requests::is_terminal())? {
        return Err(agent.error(b"is a pipe or terminal"));
    }
    if !found.is(b'r') {
        agent.execute(requests::try_reading(), LITTLE_WORK)?;
    }
    meter.total = found.size().unwrap_or(0);
    if local == local::OUTPUT {
        let mut download = begin(agent, found, Output::Stream(STDOUT), meter)?;
        download.fetch(agent)?;
        return replacement::commit(&[], false, &mut || download.check(agent));
    }
    let target = local::locate(local, base)?;
    replacement::remove_stale_files(path::split(&target).0);
    take_file(agent, found, &target, keeps_backup, meter)
}

/// Fetches `$file`, which is described by `found`.
pub fn take_file(
    agent: &mut Agent,
    found: &Metadata,
    target: &[u8],
    keeps_backup: bool,
    meter: &mut Meter,
) -> Result<Copied> {
    let time = times::query(agent)?;
    // Without ls the mode is unknown, and the copy must not be more open than it.
    let mode = found.listing.map_or(if found.is(b'x') { 0o700 } else { 0o600 }, |listing| listing.mode);
    // Without dd, bytes are written before they are checked.
    let is_partial = agent.settings().on(Var::Partial) && agent.tools().has("dd");
    let replacement = Replacement::begin(target, mode, is_partial)?;
    let mut download = begin(agent, found, Output::File(&replacement), meter)?;
    let is_same = replacement.old_size() == Some(download.fetch(agent)?) && !download.differs;
    let check = &mut || download.check(agent);
    let copied = match is_same {
        true => replacement.keep_old(check),
        false => replacement
            .check_writable()
            .and_then(|()| replacement::commit(std::slice::from_ref(&replacement), keeps_backup, check)),
    }?;
    times::apply(agent, &time, target).map(|()| copied)
}

/// Begins the download. A pseudo-file may differ each time that it is read, so a snapshot of it is read
/// instead.
fn begin<'a>(
    agent: &mut Agent,
    found: &Metadata,
    output: Output<'a>,
    meter: &'a mut Meter,
) -> Result<Download<'a>> {
    let is_pseudo_file = found.is(b'f') && found.size().is_none_or(|size| PSEUDO_FILE_SIZES.contains(&size));
    let mut download =
        Download::begin(agent, RemotePath::File, output, found.size().filter(|_| !is_pseudo_file), meter);
    if is_pseudo_file && remote::make_scratch(agent)? {
        // The copying may block, as it does on /proc/kmsg.
        agent.set_activity(Activity::Running);
        if agent.query_bool(requests::take_snapshot())? {
            download.fetcher.origin = RemotePath::Scratch;
        }
        agent.set_activity(Activity::Idle);
    }
    if is_pseudo_file && download.fetcher.origin == RemotePath::File {
        download.fetcher.failure_hint = NO_ROOM_FOR_A_COPY;
    }
    Ok(download)
}
