//! Transfers and commands that need only a shell at the far end.
//!
//! Each folder knows only those before it. Each `.rs` file talks to the `.sh` file of the same name,
//! whose header gives the protocol.

mod marker;

mod agent;

mod pieces;

mod files;

mod command;

pub(super) mod plain;

pub use command::run::run;
pub use files::copy::{put, take};
pub(super) use {command::capture::capture, files::copy::copy_all};
