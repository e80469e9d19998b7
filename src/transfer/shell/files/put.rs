//! put: a local file replaces one at the far end, whole or not at all.

use super::reading::{Reading, carries_8_bits};
use super::remote::{self, Description};
use super::target::Target;
use super::times::Times;
use super::{disk, inplace};
use crate::error::Result;
use crate::settings::Var;
use crate::transfer::local::{Source, refuse_8_bits};
use crate::transfer::meter::Meter;
use crate::transfer::shell::agent::Agent;
use crate::transfer::shell::agent::script::{Function, variable};
use crate::{path, text, warn};

/// Sends the file `local` to `remote`, or into it if that is a directory.
pub fn put(agent: &mut Agent, local: &[u8], remote: &[u8], meter: &mut Meter) -> Result {
    let source = open_source(agent, local)?;
    meter.total = source.status.size;
    agent.start()?;
    agent.require_cat()?;
    let old = locate(agent, remote, path::base(local))?;
    if agent.settings().on(Var::Inplace) {
        inplace::put(agent, &source, &old, meter)?;
    } else {
        // Before the question whether it fits.
        disk::sweep(agent, &text!("${{}%/*}", variable::FILE));
        put_file(agent, &source, &old, agent.settings().on(Var::Partial), meter)?;
    }
    // A stream or a device has no time to keep.
    if source.status.is(libc::S_IFREG) && (old.is(b'f') || !old.exists()) {
        Times::new(agent).put(agent, source.status)?;
    }
    Ok(())
}

pub fn open_source<'a>(agent: &mut Agent, path: &'a [u8]) -> Result<Source<'a>> {
    let source = Source::open_file_or_input(path)?;
    if !source.is_input() && !carries_8_bits(agent) {
        source.scan(agent.link(), u64::MAX, &mut |bytes| refuse_8_bits(bytes, path))?;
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
        warn!("remote {} is a link, so the file that is written is {}", agent.name(), target);
        found = remote::describe(agent, variable::FILE, false)?;
    }
    Ok(found)
}

/// Sends `source` to `$file`, which is described by `old`.
pub fn put_file(
    agent: &mut Agent,
    source: &Source,
    old: &Description,
    is_partial: bool,
    meter: &mut Meter,
) -> Result {
    let mut target = Target::new(agent, source, old, is_partial)?;
    let mut reading = Reading::new(agent, source, meter);
    if let Some(size) = target.reopen_partial(agent)? {
        let length = reading.resume(agent, size)?;
        target.resume_at(agent, length, size)?;
    }
    let old_size = old.size().filter(|_| !target.is_direct()).unwrap_or(0);
    let outcome =
        reading.send_rest(agent, &mut target, old_size).and_then(|whole| target.finish(agent, &whole));
    meter.wire_bytes = Some(agent.channel().sent);
    outcome.map_err(|error| {
        if text::contains(&error.message, b"No space left") { target.explain(agent, error) } else { error }
    })
}
