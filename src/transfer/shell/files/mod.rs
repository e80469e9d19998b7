//! Whole files and trees, made of pieces.
//!
//! - `remote` asks about the far end's files, and `stream` stands in for a local one.
//! - `target` and `download` put a file together, at the far end and at this one.
//! - `put` and `take` decide which bytes of one file go where, and `tree` does so for directories.
//! - `copy` does what the user has asked for, with one of those three.

pub mod copy;
pub mod download;
mod put;
pub mod remote;
mod stream;
mod take;
mod target;
mod tree;
