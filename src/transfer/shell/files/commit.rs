//! Having what is staged at the far end take its place.

use crate::error::Result;
use crate::transfer::shell::agent::{Agent, MUCH_WORK, Place, Request, requests};
use crate::transfer::steps::{self, Copied, Step};

/// What each `Step` asks of the far end.
pub struct Steps {
    pub check: Request,
    pub flush: Request,
    pub rename: Request,
}

/// The steps go in one request, which the first refusal ends. `size` is what the check has to read.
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
            agent.run(std::mem::take(&mut all), size.saturating_add(MUCH_WORK))
        } else {
            Ok(())
        }
    })
}

/// A new name is on the disk only when its directory is.
pub fn lasting(rename: Request) -> Request {
    rename.and(requests::discard_stage()).and(requests::flush(Place::Parent))
}
