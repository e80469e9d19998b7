//! Moving files, and running commands at the far end.
//!
//! `job` says what can be asked, and `dispatch` hands a job to one of four protocols:
//!
//! | Module | The far end runs | Checked by |
//! |---|---|---|
//! | `shell` | A Bourne shell. Its mod.rs explains the terms | md5sum or cksum |
//! | `uboot` | U-Boot's prompt | crc32, or reading twice |
//! | `xmodem` | An XMODEM or YMODEM receiver | The CRC of each block |
//! | `text` | Anything: these are tip's and cu's `~>` and `~<` | Nothing |
//!
//! They share the rest:
//!
//! | Module | Job |
//! |---|---|
//! | `local`, `replacement` | Read the local file of a put; replace the local file of a take atomically |
//! | `steps` | The check, flush and rename that a copy must pass before it is reported |
//! | `names` | Keeps the copies of one invocation from harming each other |
//! | `sum`, `typist` | Checksums; typing bytes into `cat` on a terminal |
//! | `meter`, `timing` | The progress line; every time constant |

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
