//! Committing a put: the far end checks the staged file, flushes it, and renames it over the target.

use crate::error::Result;
use crate::transfer::shell::agent::{Agent, MUCH_WORK, RemotePath, Request, requests};
use crate::transfer::steps::{self, Copied, Step};

/// What the far end does for each `Step`, in this order. A copy that has no use for a step leaves it empty, or
/// puts there what must happen at that point.
pub struct Steps {
    pub check: Request,
    pub flush: Request,
    pub rename: Request,
}

/// Sends `check && flush && rename` as one request. `size` is how many bytes the check has to read.
///
/// Only `steps::commit` can make the `Copied`, so the request is collected in its calls, and sent in the last.
pub fn commit(agent: &mut Agent, mut steps: Steps, size: u64) -> Result<Copied> {
    let mut all = Request::default();
    steps::commit(&mut |step| {
        let next = match step {
            Step::Check => &mut steps.check,
            Step::Flush => &mut steps.flush,
            Step::Rename => &mut steps.rename,
        };
        all = std::mem::take(&mut all).and(std::mem::take(next));
        if matches!(step, Step::Rename) {
            agent.execute(std::mem::take(&mut all), size.saturating_add(MUCH_WORK))
        } else {
            Ok(())
        }
    })
}

/// Follows `rename` with a flush of the directory, since a new name is on the disk only when its directory is.
pub fn durable(rename: Request) -> Request {
    rename.and(requests::discard_stage()).and(requests::flush(RemotePath::Parent))
}
