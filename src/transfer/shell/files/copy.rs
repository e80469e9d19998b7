//! put and take as the user asks for them, of a file or of a directory.

use super::{links, put, put_tree, remote, take, take_tree};
use crate::error::Result;
use crate::feature::Feature;
use crate::session::Link;
use crate::settings::Var;
use crate::transfer::job::Job;
use crate::transfer::local;
use crate::transfer::meter::Meter;
use crate::transfer::shell::agent::Agent;
use crate::transfer::shell::agent::script::variable;
use crate::transfer::shell::pieces::fetch::check_channel;
use crate::{fail, path, text};

pub fn put(link: &mut dyn Link, local: &[u8], remote: &[u8]) -> Result<Meter> {
    let mut meter = Meter::start(0, link.settings());
    Agent::with(link, &mut |agent| put_with(agent, local, remote, &mut meter))?;
    Ok(meter)
}

pub fn take(link: &mut dyn Link, remote: &[u8], local: &[u8]) -> Result<Meter> {
    let mut meter = Meter::start(0, link.settings());
    Agent::with(link, &mut |agent| take_with(agent, remote, local, false, &mut meter))?;
    Ok(meter)
}

/// Does the puts and takes among `jobs` with one agent, and reports each.
pub fn copy_all(link: &mut dyn Link, jobs: &[&Job]) -> Result {
    Agent::with(link, &mut |agent| {
        for job in jobs {
            let mut meter = Meter::start(0, agent.settings());
            match job {
                Job::Put { local, remote } => put_with(agent, local, remote, &mut meter)?,
                Job::Take { remote, local } => take_with(agent, remote, local, false, &mut meter)?,
                Job::TakeWithBackup { remote, local } => take_with(agent, remote, local, true, &mut meter)?,
                Job::Run(_) | Job::Capture(_) | Job::Login(_) | Job::Blocks(..) => continue,
            }
            meter.finish();
        }
        Ok(())
    })
}

fn put_with(agent: &mut Agent, local: &[u8], remote: &[u8], meter: &mut Meter) -> Result {
    agent.set_name(remote.to_vec());
    agent.reset_counts();
    meter.set_name(local);
    if agent.settings().on(Var::Inplace) && agent.settings().on(Var::Recursive) {
        fail!(Failed, "{}: inplace is for one file, and cannot go with recursive", local);
    }
    if local::is_directory(local) {
        Feature::Transfer.require(&text!("{}: a copy of a directory", local))?;
        put_tree::put(agent, local, remote, meter)?;
    } else {
        put::put(agent, local, remote, meter)?;
    }
    meter.check = Some(agent.tools().check.name());
    Ok(())
}

/// With `keeps_backup`, an old file outside the current directory is kept as `NAME~`.
fn take_with(
    agent: &mut Agent,
    remote: &[u8],
    local: &[u8],
    keeps_backup: bool,
    meter: &mut Meter,
) -> Result {
    agent.set_name(remote.to_vec());
    agent.reset_counts();
    meter.set_name(remote);
    links::check(local)?;
    agent.start()?;
    if agent.settings().on(Var::Recursive) || !agent.tools().has("dd") {
        agent.require_cat()?;
    }
    check_channel(agent)?;
    meter.check = Some(agent.tools().check.name());
    remote::select(agent, remote)?;
    let found = remote::describe(agent, variable::FILE, true)?;
    if found.is(b'd') {
        Feature::Transfer.require(&text!("{}: a copy of a directory", remote))?;
        return take_tree::take(agent, &found, local, keeps_backup, meter);
    }
    take::take(agent, &found, (local, path::base(remote)), keeps_backup, meter)
}
