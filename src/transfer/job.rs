//! Hands a job to the protocol that can do it.

use super::{Job, shell, xmodem};
use crate::error::Result;
use crate::session::Session;

pub(crate) fn run(session: &mut Session, job: &Job) -> Result {
    session.transfer(true, &mut |session| {
        let meter = match job {
            Job::Run(command) => return shell::run(session, command),
            Job::Put { local, remote } => shell::put(session, local, remote),
            Job::Take { remote, local } => shell::take(session, remote, local),
            Job::Blocks(protocol, paths) => xmodem::send(session, *protocol, paths),
        };
        meter.map(|meter| meter.finish())
    })
}
