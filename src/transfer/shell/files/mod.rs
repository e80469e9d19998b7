//! Whole files and trees, made of pieces.
//!
//! - `remote` asks about the far end's files, and `disk` flushes and sweeps them.
//! - `reading` goes through a local file, and `stream` stands in for one.
//! - `target` or `inplace` puts a file together at the far end, and `download` at this one.
//! - `put` and `take` decide which bytes of one file go where, and `tree` does so for directories.
//! - `copy` does what the user has asked for, with one of those three.

pub mod copy;
mod disk;
pub mod download;
mod inplace;
mod put;
mod reading;
pub mod remote;
mod stream;
mod take;
mod target;
mod tree;
