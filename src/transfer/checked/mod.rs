//! Transfers that are exact or fail: through the far end's shell, or by XMODEM and YMODEM.

mod agent;
mod channel;
mod command;
mod local;
mod put;
mod quote;
mod sum;
mod take;
mod xmodem;

pub use {command::run as run_command, put::put, take::take, xmodem::send as send_blocks};

use super::Job;
use crate::error::Result;
use crate::session::Session;

pub(crate) fn run(session: &mut Session, job: &Job) -> Result {
    session.transfer(true, &mut |session| {
        let meter = match job {
            Job::Run(command) => return run_command(session, command),
            Job::Put { local, remote } => put(session, local, remote),
            Job::Take { remote, local } => take(session, remote, local),
            Job::Blocks(protocol, paths) => send_blocks(session, *protocol, paths),
        };
        meter.map(|meter| meter.finish())
    })
}
