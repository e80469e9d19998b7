//! The one way from a staged copy to a report of success.
//!
//! A copy is *staged* when all its bytes are at the receiving end, but the target is still the old one.

use crate::error::Result;

#[derive(Clone, Copy)]
pub enum Step {
    /// Proves that what was staged is whole.
    Check,
    /// Gives it its mode, and gets it onto the disk.
    Flush,
    /// Has it take the target's place, and gets that onto the disk too.
    Rename,
}

/// Proof that a copy has passed every step. Nothing can be reported as copied without one.
pub struct Copied(());

pub fn commit(take: &mut dyn FnMut(Step) -> Result) -> Result<Copied> {
    take(Step::Check)?;
    take(Step::Flush)?;
    take(Step::Rename).map(|()| Copied(()))
}
