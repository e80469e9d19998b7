//! Moving files, and running commands at the far end.

pub mod meter;
pub mod text;

#[cfg(feature = "transfer")]
pub mod checked;
#[cfg(not(feature = "transfer"))]
#[path = "left_out.rs"]
mod checked;

pub(crate) use checked::run;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Protocol {
    Xmodem,
    Xmodem1k,
    Ymodem,
}

/// What the `transfer` feature can do.
pub enum Job {
    Put { local: Vec<u8>, remote: Vec<u8> },
    Take { remote: Vec<u8>, local: Vec<u8> },
    Run(Vec<u8>),
    Blocks(Protocol, Vec<Vec<u8>>),
}
