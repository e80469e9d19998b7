//! The user's side: standard input, output and error.

pub mod keyboard;
pub mod report;
pub(crate) mod sequence;
pub mod sink;
