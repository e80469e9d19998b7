//! put and take as the user asks for them: of a file, a directory or a pattern.

use super::remote::Links;
use super::take_tree::Take;
use super::tree::{NEEDS_RECURSIVE, Walk};
use super::{put, put_tree, remote, take};
use crate::error::Result;
use crate::feature::Feature;
use crate::link::Link;
use crate::settings::Var;
use crate::sys::fs;
use crate::transfer::job::Job;
use crate::transfer::meter::Meter;
use crate::transfer::shell::agent::{Agent, RemotePath};
use crate::transfer::shell::pieces::fetch::check_channel;
use crate::transfer::steps::Copied;
use crate::transfer::{local, names};
use crate::{fail, path, pattern, text};

/// A put by itself, with no report. Only `compat` calls this and `take`; the program uses `copy_all`.
pub fn put(link: &mut dyn Link, local: &[u8], remote: &[u8]) -> Result<Meter> {
    let mut meter = Meter::start(0, link.settings());
    Agent::with(link, &mut |agent| put_with(agent, local, remote, &mut meter).map(drop))?;
    Ok(meter)
}

pub fn take(link: &mut dyn Link, remote: &[u8], local: &[u8]) -> Result<Meter> {
    let mut meter = Meter::start(0, link.settings());
    Agent::with(link, &mut |agent| take_with(agent, remote, local, false, &mut meter).map(drop))?;
    Ok(meter)
}

/// Does the puts and takes among `jobs` with one agent, and reports each.
pub fn copy_all(link: &mut dyn Link, jobs: &[&Job]) -> Result {
    Agent::with(link, &mut |agent| {
        for job in jobs {
            let mut meter = Meter::start(0, agent.settings());
            let copied = match job {
                Job::Put { local, remote } => put_with(agent, local, remote, &mut meter)?,
                Job::Take { remote, local } => take_with(agent, remote, local, false, &mut meter)?,
                Job::TakeWithBackup { remote, local } => take_with(agent, remote, local, true, &mut meter)?,
                _ => continue,
            };
            meter.report(copied);
        }
        Ok(())
    })
}

fn begin(agent: &mut Agent, remote: &[u8], source: &[u8], meter: &mut Meter) {
    names::begin_copy();
    agent.set_name(remote.to_vec());
    agent.reset_counts();
    meter.set_name(source);
}

/// For a `source` such as `logs/*.txt`, returns its directory and the directory to copy into. If the user gave
/// no target, `target` ends in the same pattern, which is then cut off.
#[inline(always)]
fn directories<'a>(source: &'a [u8], target: &'a [u8]) -> Result<[&'a [u8]; 2]> {
    // `require` ends the sentence with what the build lacks.
    Feature::Transfer.require(&text!("{}: no such file, and a pattern", source))?;
    let parent = |path| match path::split(path).0 {
        [] => b".",
        [name @ .., b'/'] if !name.is_empty() => name,
        root => root,
    };
    Ok([parent(source), if path::base(target) == path::base(source) { parent(target) } else { target }])
}

#[inline(always)]
fn check_recursive(agent: &Agent, directory: &[u8]) -> Result {
    Feature::Transfer.require(&text!("{}: a copy of a directory", directory))?;
    if !agent.settings().on(Var::Recursive) {
        fail!(Failed, "{}: {}", directory, NEEDS_RECURSIVE);
    }
    Ok(())
}

fn put_with(agent: &mut Agent, local: &[u8], remote: &[u8], meter: &mut Meter) -> Result<Copied> {
    begin(agent, remote, local, meter);
    let pattern =
        Some(path::base(local)).filter(|name| pattern::is_pattern(name) && fs::link_status(local).is_err());
    if agent.settings().on(Var::Inplace) && (agent.settings().on(Var::Recursive) || pattern.is_some()) {
        fail!(Failed, "{}: inplace is for one file, and cannot go with recursive or a pattern", local);
    }
    let copied = if pattern.is_some() {
        let [local, remote] = directories(local, remote)?;
        agent.set_name(remote.to_vec());
        put_tree::put(agent, local, remote, Walk::new(pattern, agent.settings()), meter)
    } else if local::is_directory(local) {
        check_recursive(agent, local)?;
        put_tree::put(agent, local, remote, Walk::new(None, agent.settings()), meter)
    } else {
        put::put(agent, local, remote, meter)
    };
    meter.check = Some(agent.tools().algorithm.name());
    copied
}

/// With `keeps_backup`, an old file outside the current directory is kept as `NAME~`.
fn take_with(
    agent: &mut Agent,
    remote: &[u8],
    local: &[u8],
    keeps_backup: bool,
    meter: &mut Meter,
) -> Result<Copied> {
    begin(agent, remote, remote, meter);
    agent.start()?;
    if !agent.tools().has("dd") {
        agent.require_cat()?;
    }
    check_channel(agent)?;
    meter.check = Some(agent.tools().algorithm.name());
    remote::select(agent, remote)?;
    let (found, name) = (remote::describe(agent, RemotePath::File, Links::Follow)?, path::base(remote));
    if found.is(b'd') {
        check_recursive(agent, &text!("remote {}", remote))?;
        return Take { walk: Walk::new(None, agent.settings()), keeps_backup, meter }
            .run(agent, &found, local, true);
    }
    if found.exists() || !pattern::is_pattern(name) {
        return take::take(agent, &found, (local, name), keeps_backup, meter);
    }
    let [remote, local] = directories(remote, local)?;
    if !local::is_directory(local) {
        fail!(Failed, "{}: not a directory; the files of a pattern go into one that exists", local);
    }
    agent.set_name(remote.to_vec());
    remote::select(agent, remote)?;
    let found = remote::describe(agent, RemotePath::File, Links::Follow)?;
    if !found.is(b'd') {
        return Err(agent.error(&text!("no such directory, so no file matches {}", name)));
    }
    Take { walk: Walk::new(Some(name), agent.settings()), keeps_backup, meter }
        .run(agent, &found, local, false)
}
