//! The one way from a staged copy to a report of success.
//!
//! A copy is *staged* when all its bytes are at the receiving end, but the target is still the old one.

use crate::error::Result;

#[derive(Clone, Copy)]
pub enum Step {
    /// Verifies the staged copy's checksum.
    Check,
    /// Gives the staged copy its mode, and gets it onto the disk.
    Flush,
    /// Renames it over the target, and gets the directory onto the disk too.
    Rename,
}

/// Proof that a copy has passed every step. Nothing can be reported as copied without one.
pub struct Copied(());

/// Has `perform` do each step in order, and stops at the first that fails.
pub fn commit(perform: &mut dyn FnMut(Step) -> Result) -> Result<Copied> {
    perform(Step::Check)?;
    perform(Step::Flush)?;
    perform(Step::Rename).map(|()| Copied(()))
}
