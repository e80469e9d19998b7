//! take: a file at the far end replaces a local one, whole or not at all.

use super::download::{Download, Output};
use super::links;
use super::remote::{self, Description};
use super::times::Times;
use crate::error::Result;
use crate::settings::Var;
use crate::sys::STDOUT;
use crate::transfer::local;
use crate::transfer::meter::Meter;
use crate::transfer::replacement::{self, Replacement};
use crate::transfer::shell::agent::script::{Function, variable};
use crate::transfer::shell::agent::{Activity, Agent};
use crate::{path, text};

/// The sizes that files in /proc and in /sys claim.
const MADE_UP_SIZES: [u64; 4] = [0, 4096, 16384, 65536];
const NO_ROOM_FOR_A_COPY: &str =
    "every piece arrives damaged; if the file keeps changing, make room for a copy in $TMPDIR or /tmp there";

/// Fetches `$file`, which is described by `found`, to `local`, or into it as `base` if that is a directory.
pub fn take(
    agent: &mut Agent,
    found: &Description,
    (local, base): (&[u8], &[u8]),
    keeps_backup: bool,
    meter: &mut Meter,
) -> Result {
    check_readable(agent, found)?;
    meter.total = found.size().unwrap_or(0);
    if local == local::OUTPUT {
        return fetch(agent, found, Output::Stream(STDOUT), meter).map(drop);
    }
    links::check(&text!("{}/{}", local, base))?;
    let target = local::locate(local, base);
    replacement::sweep(path::split(&target).0);
    let mut times = Times::new(agent);
    let time = times.ask(agent)?;
    take_file(agent, found, &target, (keeps_backup, agent.settings().on(Var::Partial)), meter)?;
    times.apply(agent, &time, &target);
    Ok(())
}

fn check_readable(agent: &mut Agent, found: &Description) -> Result {
    if found.is(b'p') {
        return Err(agent.error(b"is a pipe or terminal"));
    }
    if !found.is(b'r') {
        // cat gives the cause in the usual words.
        agent.call(Function::Attempt, &text!("cat {}", remote::argument(variable::FILE)))?;
    }
    if found.is(b'c') {
        agent.call(Function::RefuseTerminal, b"")?;
    }
    Ok(())
}

/// Fetches `$file`, which is described by `found`.
pub fn take_file(
    agent: &mut Agent,
    found: &Description,
    target: &[u8],
    (keeps_backup, may_resume): (bool, bool),
    meter: &mut Meter,
) -> Result {
    // Without ls the mode is unknown, and the copy must not be more open than it.
    let mode = found.listing.map_or(if found.is(b'x') { 0o700 } else { 0o600 }, |listing| listing.mode);
    // Without dd, bytes are written before they are checked.
    let is_partial = may_resume && agent.tools().has("dd");
    let (replacement, before) = (Replacement::begin(target, mode, is_partial)?, meter.bytes);
    let differs = fetch(agent, found, Output::File(&replacement), meter)?;
    if !differs && replacement.old_size() == Some(meter.bytes - before) {
        replacement.discard();
        return Ok(());
    }
    replacement.check_writable()?;
    replacement.commit(keeps_backup)
}

/// Tells if the file differs from the old one.
fn fetch(agent: &mut Agent, found: &Description, output: Output, meter: &mut Meter) -> Result<bool> {
    agent.push_assignment(variable::ORIGIN, &text!("${}", variable::FILE));
    let is_made_up = found.is(b'f') && found.size().is_none_or(|size| MADE_UP_SIZES.contains(&size));
    let mut download = Download::begin(agent, output, found.size().filter(|_| !is_made_up), meter);
    if is_made_up && !take_snapshot(agent)? {
        download.fetcher.suspicion = NO_ROOM_FOR_A_COPY;
    }
    download.run(agent)
}

/// Tells whether `$origin` is now a copy of the file.
fn take_snapshot(agent: &mut Agent) -> Result<bool> {
    if !remote::make_scratch(agent)? {
        return Ok(false);
    }
    // The copying may block, as it does on /proc/kmsg.
    agent.set_activity(Activity::Running);
    let is_copied = agent.call(Function::TakeSnapshot, b"")?.is_empty();
    agent.set_activity(Activity::Idle);
    Ok(is_copied)
}
