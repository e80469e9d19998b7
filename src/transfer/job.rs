//! Hands a job to the protocol that can do it.

use super::meter::Meter;
use super::shell::{self, Agent};
use super::{Job, xmodem};
use crate::error::Result;
use crate::session::Session;

/// Does one job, or several copies with one agent.
pub(crate) fn run(session: &mut Session, jobs: &[&Job]) -> Result {
    session.transfer(true, &mut |session| match jobs {
        [Job::Login(user)] => shell::log_in(session, user),
        [Job::Run(command)] => shell::run(session, command),
        [Job::Capture(command)] => shell::capture(session, command),
        [Job::Blocks(protocol, paths)] => xmodem::send(session, *protocol, paths).map(|meter| meter.finish()),
        _ => Agent::with(session, &mut |agent| jobs.iter().try_for_each(|job| copy(agent, job))),
    })
}

fn copy(agent: &mut Agent, job: &Job) -> Result {
    let mut meter = Meter::start(0, agent.channel.settings());
    match job {
        Job::Put { local, remote } => shell::put_with(agent, local, remote, &mut meter)?,
        Job::Take { remote, local } => shell::take_with(agent, remote, local, false, &mut meter)?,
        Job::TakeWithBackup { remote, local } => shell::take_with(agent, remote, local, true, &mut meter)?,
        _ => return Ok(()),
    }
    meter.finish();
    Ok(())
}
