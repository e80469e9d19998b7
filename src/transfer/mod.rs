//! Moving files, and running commands at the far end. There are three protocols: `shell`,
//! `xmodem` and `text`.

pub mod meter;
pub mod text;

#[cfg_attr(not(feature = "transfer"), path = "left_out.rs")]
mod job;
#[cfg(feature = "transfer")]
mod local;
#[cfg(feature = "transfer")]
mod nonce;
#[cfg(feature = "transfer")]
mod replacement;
#[cfg(feature = "transfer")]
mod shell;
#[cfg(feature = "transfer")]
mod sum;
#[cfg(feature = "transfer")]
mod xmodem;

pub(crate) use job::run;

/// The transfers that are exact or fail, for a program that has a [`Link`](crate::Link) of its own.
#[cfg(feature = "transfer")]
pub mod checked {
    pub use super::shell::{put, run as run_command, take};
    pub use super::xmodem::send as send_blocks;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Protocol {
    Xmodem,
    Xmodem1k,
    Ymodem,
}

/// What the `transfer` feature can do.
pub enum Job {
    Put {
        local: Vec<u8>,
        remote: Vec<u8>,
    },
    Take {
        remote: Vec<u8>,
        local: Vec<u8>,
    },
    /// A take whose local name is the remote one. An old file outside the current directory is kept as `NAME~`.
    TakeWithBackup {
        remote: Vec<u8>,
        local: Vec<u8>,
    },
    Run(Vec<u8>),
    Capture(Vec<u8>),
    /// The user's name.
    Login(Vec<u8>),
    Blocks(Protocol, Vec<Vec<u8>>),
}

impl Job {
    /// Whether it is a put or a take. Those in a row share one start-up.
    pub(crate) fn is_copy(&self) -> bool {
        matches!(self, Job::Put { .. } | Job::Take { .. } | Job::TakeWithBackup { .. })
    }
}
