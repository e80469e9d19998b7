//! Moving files, and running commands at the far end. There are three protocols: `shell`,
//! `xmodem` and `text`.

pub mod meter;
pub mod text;

#[cfg_attr(not(feature = "transfer"), path = "left_out.rs")]
mod dispatch;
mod job;
#[cfg(feature = "transfer")]
mod local;
#[cfg(feature = "transfer")]
mod replacement;
#[cfg(feature = "transfer")]
mod shell;
#[cfg(feature = "transfer")]
mod sum;
#[cfg(feature = "transfer")]
mod xmodem;

pub(crate) use dispatch::run;
pub use job::{Job, Protocol};

/// The transfers that are exact or fail, for a program that has a [`Link`](crate::Link) of its own.
#[cfg(feature = "transfer")]
pub mod checked {
    pub use super::shell::{put, run as run_command, take};
    pub use super::xmodem::send as send_blocks;
}
