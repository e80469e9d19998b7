//! Moving files, and running commands at the far end. There are four protocols: `shell`,
//! `uboot`, `xmodem` and `text`.

pub mod meter;
pub mod text;

mod dispatch;
mod job;
mod local;
mod names;
mod replacement;
mod shell;
mod steps;
mod sum;
mod typist;
mod uboot;
mod xmodem;

pub use dispatch::check_for_uboot;
pub(crate) use dispatch::{run, run_where_due};
pub use job::{Job, Protocol};
pub(crate) use names::{announce, forget_announced};
pub(crate) use shell::{Attached, warn_of_unsent_input};
pub(crate) use uboot::UBoot;

/// The transfers that are exact or fail, for a program that has a [`Link`](crate::Link) of its own.
pub mod checked {
    pub use super::shell::{put, run as run_command, take};
    pub use super::xmodem::send as send_blocks;
    pub use crate::console::log_in_with as log_in;
}
