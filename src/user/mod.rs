//! The user's side: standard input, output and error.

pub mod keyboard;
pub mod report;
pub mod sink;
pub(crate) mod special_keys;
