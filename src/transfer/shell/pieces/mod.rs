//! Moving one checked piece at a time: `upload` to the far end, and `fetch` from it.
//!
//! `path` finds out which `encoding` gets through, and `piece_size` how much to risk at once.
//! `texts` finds what must not go as it is, and `rotation` is the cheapest way to hide it.
//! `printing` makes a take printable.
//! `gzip` and `compare` save time.

pub mod compare;
mod encoding;
pub mod fetch;
mod gzip;
mod path;
mod piece_size;
pub mod printing;
mod rotation;
mod texts;
pub mod upload;
