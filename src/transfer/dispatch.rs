//! Hands a job to the protocol that can do it.

use super::job::Job;
use super::shell::{self, plain};
use super::uboot::{self, UBoot};
use super::xmodem;
use crate::console;
use crate::error::Result;
use crate::fail;
use crate::feature::Feature;
use crate::session::{Owner, Session};

/// Does one job, or several copies with one agent.
pub(crate) fn run(session: &mut Session, jobs: &[&Job]) -> Result {
    const HAS_TRANSFER: bool = Feature::Transfer.is_built();
    if !Feature::Copy.is_built() {
        return jobs.iter().try_for_each(|job| run_plainly(session, job));
    }
    session.with_line(Owner::Binary, &mut |session| match jobs[0] {
        Job::Login(user) if HAS_TRANSFER => console::log_in(session, user),
        Job::Run(command) => shell::run(session, command),
        Job::Capture(command) if HAS_TRANSFER => shell::pipe(session, command, false),
        Job::Pipe(command) if HAS_TRANSFER => {
            session.ignore_stdout_hangup();
            shell::pipe(session, command, true)
        }
        Job::Blocks(protocol, paths) if HAS_TRANSFER => {
            xmodem::send(session, *protocol, paths).map(|meter| meter.finish())
        }
        Job::Put { .. } | Job::Take { .. } | Job::TakeWithBackup { .. } => shell::copy_all(session, jobs),
        _ => Err(Feature::Transfer.absence(b"this action")),
    })
}

/// Fails for a put or take that names no place in a board's memory.
pub fn check_for_uboot(job: &Job) -> Result {
    match job {
        Job::Put { remote, .. } => uboot::parse_address(remote).map(drop),
        Job::Take { remote, .. } | Job::TakeWithBackup { remote, .. } => uboot::parse_range(remote).map(drop),
        Job::Pipe(_) => fail!(Usage, "--pipe: U-Boot's commands have no input; use --capture"),
        _ => Ok(()),
    }
}

/// Does the job of an escape such as `~p`. A remote name like `0x2000000` may be an address or a file, so the
/// job goes to U-Boot only if that answers.
pub(crate) fn dispatch(session: &mut Session, job: &Job) -> Result {
    let mut is_done = false;
    if Feature::Uboot.is_built() && job.is_copy() && check_for_uboot(job).is_ok() {
        session.with_line(Owner::Binary, &mut |session| {
            let uboot = if console::is_boot_loader(session)? { UBoot::at_prompt(session)? } else { None };
            let Some(mut uboot) = uboot else { return Ok(()) };
            is_done = true;
            uboot.run(session, job)
        })?;
    }
    if is_done { Ok(()) } else { run(session, &[job]) }
}

/// For a build without `Feature::Copy`, which has only the unchecked put and take.
fn run_plainly(session: &mut Session, job: &Job) -> Result {
    let absence = || Feature::Copy.absence(b"this action");
    if !Feature::Classic.is_built() {
        return Err(absence());
    }
    session.with_line(Owner::Text, &mut |session| match job {
        Job::Put { local, remote } => plain::put(session, local, remote),
        Job::Take { remote, local } => plain::take(session, remote, local, false),
        Job::TakeWithBackup { remote, local } => plain::take(session, remote, local, true),
        _ => Err(absence()),
    })
}
