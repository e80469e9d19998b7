//! put: a local file replaces one at the far end, whole or not at all. Only where that has no mv or rm, or with
//! `inplace`, is the target itself written.

use super::inplace;
use super::remote::{self, Links, Metadata};
use super::sender::carries_8_bits;
use super::target;
use crate::error::Result;
use crate::settings::Var;
use crate::transfer::local::{Source, refuse_8_bits};
use crate::transfer::meter::Meter;
use crate::transfer::shell::agent::{Agent, RemotePath, requests};
use crate::transfer::steps::Copied;
use crate::{path, text, warn};

/// Sends the file `local` to `remote`, or into it if that is a directory.
pub fn put(agent: &mut Agent, local: &[u8], remote: &[u8], meter: &mut Meter) -> Result<Copied> {
    let source = open_source(agent, local)?;
    meter.total = source.status.size;
    agent.start()?;
    agent.require_cat()?;
    let old = locate(agent, remote, path::base(local))?;
    if agent.settings().on(Var::Inplace) {
        return inplace::put(agent, &source, &old, meter);
    }
    target::put(agent, &source, &old, meter)
}

pub fn open_source<'a>(agent: &mut Agent, path: &'a [u8]) -> Result<Source<'a>> {
    let source = Source::open_file_or_input(path)?;
    if !source.is_input() && !carries_8_bits(agent) {
        source.scan(agent.link(), u64::MAX, &mut |bytes| refuse_8_bits(bytes, path))?;
    }
    Ok(source)
}

/// Sets `$file`, and the agent's name for it, to the file that will be written. In a directory that is `base`.
fn locate(agent: &mut Agent, remote: &[u8], base: &[u8]) -> Result<Metadata> {
    remote::select(agent, remote)?;
    let mut found = remote::describe(agent, RemotePath::File, Links::NoFollow)?;
    if found.is(b'd') {
        remote::select_in(agent, RemotePath::InFile, base)?;
        agent.set_name(text!("{}/{}", remote.strip_suffix(b"/").unwrap_or(remote), base));
        found = remote::describe(agent, RemotePath::File, Links::NoFollow)?;
    }
    if found.is(b'L') {
        let target = agent.query(requests::follow_links())?;
        found = remote::describe(agent, RemotePath::File, Links::NoFollow)?;
        if found.is(b'L') {
            return Err(
                agent.error(b"a link that leads in a circle, or that cannot be read without readlink there")
            );
        }
        warn!("remote {} is a link, so the file that is written is {}", agent.name(), target);
        agent.set_name(target);
    }
    Ok(found)
}
