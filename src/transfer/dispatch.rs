//! Hands a job to the protocol that can do it.

use super::job::Job;
use super::{shell, xmodem};
use crate::console;
use crate::error::Result;
use crate::feature::Feature;
use crate::session::{Owner, Session};

/// Does one job, or several copies with one agent.
pub(crate) fn run(session: &mut Session, jobs: &[&Job]) -> Result {
    Feature::Transfer.require(b"put, take, run, XMODEM and YMODEM")?;
    session.with_line(Owner::Binary, &mut |session| match jobs {
        [Job::Login(user)] => console::log_in(session, user),
        [Job::Run(command)] => shell::run(session, command),
        [Job::Capture(command)] => shell::capture(session, command),
        [Job::Blocks(protocol, paths)] => xmodem::send(session, *protocol, paths).map(|meter| meter.finish()),
        _ => shell::copy_all(session, jobs),
    })
}
