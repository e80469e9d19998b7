//! Whole files and trees, made of pieces.
//!
//! - `remote` asks about the far end's files, and `commit` has a staged one take its place there.
//! - `reading` goes through a local file, and `stream` stands in for one.
//! - `target` or `inplace` stages a file at the far end, and `download` at this one.
//! - `put` and `take` decide which bytes of one file go where.
//! - `put_tree` and `take_tree` do so for directories and patterns, with `tree`.
//! - `batch` asks about many files at once, `bundle` moves small ones together, and `times` keeps their times.
//! - `copy` does what the user has asked for, with one of those.

mod batch;
mod bundle;
mod commit;
pub mod copy;
pub mod download;
mod inplace;
mod put;
mod put_tree;
mod reading;
pub mod remote;
mod stream;
mod take;
mod take_tree;
mod target;
mod times;
mod tree;
