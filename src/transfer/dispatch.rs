//! Hands a job to the protocol that can do it.

use super::job::Job;
use super::shell::{self, plain};
use super::xmodem;
use crate::console;
use crate::error::Result;
use crate::feature::Feature;
use crate::session::{Owner, Session};

/// Does one job, or several copies with one agent.
pub(crate) fn run(session: &mut Session, jobs: &[&Job]) -> Result {
    if !Feature::Transfer.is_built() {
        return jobs.iter().try_for_each(|job| run_plainly(session, job));
    }
    session.with_line(Owner::Binary, &mut |session| match jobs[0] {
        Job::Login(user) => console::log_in(session, user),
        Job::Run(command) => shell::run(session, command),
        Job::Capture(command) => shell::capture(session, command),
        Job::Blocks(protocol, paths) => xmodem::send(session, *protocol, paths).map(|meter| meter.finish()),
        Job::Put { .. } | Job::Take { .. } | Job::TakeWithBackup { .. } => shell::copy_all(session, jobs),
    })
}

fn run_plainly(session: &mut Session, job: &Job) -> Result {
    let absence = || Feature::Transfer.absence(b"put, take, run, XMODEM and YMODEM");
    if !Feature::Classic.is_built() {
        return Err(absence());
    }
    session.with_line(Owner::Text, &mut |session| match job {
        Job::Put { local, remote } => plain::put(session, local, remote),
        Job::Take { remote, local } => plain::take(session, remote, local, false),
        Job::TakeWithBackup { remote, local } => plain::take(session, remote, local, true),
        Job::Login(_) | Job::Run(_) | Job::Capture(_) | Job::Blocks(..) => Err(absence()),
    })
}
