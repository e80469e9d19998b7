//! put: a local file replaces one at the far end, whole or not at all.

use super::agent::Agent;
use super::remote::{self, Description, octal};
use super::script::{Function, variable};
use super::upload::Upload;
use crate::error::Result;
use crate::session::Link;
use crate::settings::Var;
use crate::transfer::local::{Source, may_replace_read_only};
use crate::transfer::meter::Meter;
use crate::transfer::sum::Sum;
use crate::{fail, path, text, warn};

/// How much of the file is held in memory.
const WINDOW: usize = 64 * 1024;
/// A file this small is sent sooner than the far end is asked whether it fits.
const SMALL_FILE: u64 = 8 * 1024;

pub fn put(link: &mut dyn Link, local: &[u8], remote: &[u8]) -> Result<Meter> {
    let mut meter = Meter::start(0, link.settings());
    Agent::with(link, &mut |agent| put_with(agent, local, remote, &mut meter))?;
    Ok(meter)
}

pub fn put_with(agent: &mut Agent, local: &[u8], remote: &[u8], meter: &mut Meter) -> Result {
    (agent.name, agent.channel.sent) = (remote.to_vec(), 0);
    let source = open_source(agent, local)?;
    meter.total = source.status.size;
    agent.start()?;
    meter.check = Some(agent.tools.check.name());
    let old = locate(agent, remote, path::base(local))?;
    put_file(agent, &source, &old, meter)
}

fn open_source<'a>(agent: &mut Agent, path: &'a [u8]) -> Result<Source<'a>> {
    let (source, settings) = (Source::open(path)?, agent.channel.settings());
    if !settings.is_8_bit() && !settings.on(Var::Printable) {
        source.scan(agent.channel.link, u64::MAX, &mut |bytes| match bytes.is_ascii() {
            true => Ok(()),
            false => fail!(
                Failed,
                "{}: has 8-bit bytes, which this 7-bit line carries only with --printable",
                path
            ),
        })?;
    }
    Ok(source)
}

/// Sets `$file` to the file that will be written. In a directory its name is `base`.
fn locate(agent: &mut Agent, remote: &[u8], base: &[u8]) -> Result<Description> {
    remote::select(agent, remote)?;
    let mut found = remote::describe(agent, variable::FILE, false)?;
    if found.is(b'd') {
        remote::select_in(agent, variable::FILE, base)?;
        found = remote::describe(agent, variable::FILE, false)?;
    }
    if found.is(b'L') {
        let target = agent.call(Function::FollowLinks, b"")?;
        warn!("remote {} is a link, so the file that is written is {}", agent.name, target);
        found = remote::describe(agent, variable::FILE, false)?;
    }
    Ok(found)
}

/// Sends `source` to `$file`, which is described by `old`.
fn put_file(agent: &mut Agent, source: &Source, old: &Description, meter: &mut Meter) -> Result {
    if old.exists() && (old.is(b'L') || !old.is(b'f')) {
        return Err(agent.error(b"not a regular file, so it is not replaced"));
    }
    let mode = old.listing.map_or(source.mode() & !agent.tools.umask, |listing| listing.mode);
    let is_direct = !agent.tools.has("mv") || !agent.tools.has("rm");
    check_target(agent, source, old, is_direct)?;
    let mut upload = Upload::begin(agent, is_direct)?;
    // No one else may read it before it has its mode.
    let umask = if agent.tools.has("chmod") { 0o77 } else { !mode & 0o77 };
    agent.call(if is_direct { Function::BeginDirectly } else { Function::BeginPut }, &octal(umask))?;

    let (mut whole, mut unsent) = (Sum::new(agent.tools.check), Vec::new());
    loop {
        source.top_up(&mut unsent, WINDOW)?;
        if unsent.is_empty() {
            break;
        }
        let length = upload.send(agent, &unsent)?;
        whole.add(&unsent[..length]);
        meter.count(&unsent[..length], b'\n');
        meter.wire_bytes = Some(agent.channel.sent);
        meter.show();
        unsent.drain(..length);
    }
    source.check_unchanged(agent.channel.link, &whole)?;

    // Without ls the old mode is unknown, and a file that was written in place still has it.
    let keeps_mode = is_direct && old.exists();
    agent.push_assignment(variable::MODE, &if keeps_mode { text!("+") } else { octal(mode & 0o777) });
    if let (Some(old), false) = (old.listing, is_direct) {
        agent.push_call(Function::KeepOwner, &text!("{} {} {}", octal(mode), old.owner, old.group));
    }
    let (finish, size) =
        (if is_direct { Function::FinishDirectly } else { Function::InstallFile }, whole.length());
    if !agent.call_slow(finish, &whole.pattern(), size)?.is_empty() {
        fail!(Failed, "remote {}: the copy differs from {}", agent.name, source.path);
    }
    meter.wire_bytes = Some(agent.channel.sent);
    Ok(())
}

/// Finds before the data goes what would else be found at its end.
fn check_target(agent: &mut Agent, source: &Source, old: &Description, is_direct: bool) -> Result {
    let may_replace = old.listing.is_some_and(|old| may_replace_read_only(old.mode, source.mode()));
    if old.exists() && !old.is(b'w') && !may_replace {
        return Err(agent.error(b"not writable"));
    }
    if is_direct {
        return Ok(());
    }
    if old.exists() && !agent.call(Function::IsMountPoint, b"")?.is_empty() {
        return Err(
            agent.error(b"a mount point, which cannot be replaced; put it elsewhere, and copy it with cat")
        );
    }
    if source.status.size > SMALL_FILE
        && let Some(free) = free_space(&agent.call(Function::ReportSpace, b"")?)
        && free < source.status.size / 1024
    {
        let needed = source.status.size.div_ceil(1024);
        return Err(agent.error(&text!(
            "No space left on device: {} KiB are needed, and {} are free",
            needed,
            free
        )));
    }
    Ok(())
}

/// In KiB, from the reply of `report_space`. A file system in RAM may report no size at all.
fn free_space(reply: &[u8]) -> Option<u64> {
    let mut words = text::words(reply);
    let mut number = || text::decimal(words.next()?);
    let (total, used, available) = (number().filter(|&total| total > 0)?, number()?, number()?);
    // root may also use the blocks that are reserved.
    Some(if reply.ends_with(b"root") { available.max(total.saturating_sub(used)) } else { available })
}
