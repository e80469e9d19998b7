//! Moving files, and running commands at the far end. There are four protocols: `shell`,
//! `uboot`, `xmodem` and `text`.

pub mod meter;
pub(crate) mod shell;
pub mod text;
pub(crate) mod xmodem;

mod dispatch;
mod job;
mod local;
mod names;
mod replacement;
mod steps;
mod sum;
mod timing;
mod typist;
mod uboot;

pub use crate::compat::checked;
pub use dispatch::check_for_uboot;
pub(crate) use dispatch::{dispatch, run};
pub use job::{Job, Protocol};
pub(crate) use names::{announce, forget_announced};
pub(crate) use shell::{Attached, warn_of_unsent_input};
pub(crate) use uboot::UBoot;
