//! Transfers and commands that need only a shell at the far end.
//!
//! Each folder knows only those before it. The `.sh` files are the far end's side, and
//! `agent/requests.rs` is the only way to them once the agent runs.

mod marker;

mod agent;

mod pieces;

mod files;

mod command;

pub(super) mod plain;

pub(crate) use command::attach::Attached;
pub use command::run::run;
pub(crate) use command::run::warn_of_unsent_input;
pub use files::copy::{put, take};
pub(super) use {command::pipe::pipe, files::copy::copy_all};
