//! `~^Z` and `~^Y`: stops this process by job control, until the shell's `fg`.

use crate::error::{About, Result};
use crate::fail;
use crate::session::Session;
use crate::sys::process::{self, Child};
use crate::sys::signal;
use crate::sys::time::Millis;
use crate::user::{keyboard::Mode, report};

const VIEWER_EXIT_TIMEOUT: Millis = 2000;

/// With `keeps_showing`, a forked child shows what is received meanwhile. Closing its pipe tells it to exit.
pub fn suspend(session: &mut Session, keeps_showing: bool) -> Result {
    if !process::has_job_control() {
        fail!(
            Failed,
            "no shell with job control started this, so it cannot be stopped; ~! starts a local shell"
        );
    }
    report::end_line();
    let mode = session.keyboard().set_mode(Mode::Released);
    let mut viewer = None;
    if keeps_showing {
        session.flush_briefly()?;
        viewer = Some(Child::copy(&mut |pipe| session.view_until(pipe)).about(b"fork")?);
    }
    signal::stop_job();
    if let Some((mut child, pipe)) = viewer {
        drop(pipe);
        child.await_end(VIEWER_EXIT_TIMEOUT);
    }
    session.keyboard().set_mode(mode);
    Ok(())
}
