//! Moving files, and running commands at the far end. There are three protocols: `shell`,
//! `xmodem` and `text`.

pub mod meter;
pub mod text;

mod dispatch;
mod job;
mod local;
mod replacement;
mod shell;
mod sum;
mod typist;
mod xmodem;

pub(crate) use dispatch::run;
pub use job::{Job, Protocol};

/// The transfers that are exact or fail, for a program that has a [`Link`](crate::Link) of its own.
pub mod checked {
    pub use super::shell::{put, run as run_command, take};
    pub use super::xmodem::send as send_blocks;
    pub use crate::console::log_in_with as log_in;
}
