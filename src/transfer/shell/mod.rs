//! Transfers and commands that need only a logged-in Bourne shell at the far end.
//!
//! Nothing is installed there. We type a small server, written in shell, and send it requests, one at a time.
//! The line may drop or change bytes, kernel messages may be mixed in, tmux or a console server may be in
//! between, and the far end may restart at any byte. Two rules explain most of the code:
//!
//! 1. A damaged copy is never reported as checked. Without a checksum tool there, the report says so.
//! 2. A file's text never reaches a shell prompt in a form that the shell would run. Without `tr` there, a few
//!    letters amid binary data can; `pieces/text_runs.rs` has the limits. `plain` keeps neither rule.
//!
//! # Terms
//!
//! | Term | Meaning |
//! |---|---|
//! | far end | The remote machine. A *put* copies to it, and a *take* from it |
//! | agent | The server loop in the far end's shell. The struct `Agent` is our client of it |
//! | request | A numbered command for the agent, repeated until its *reply* comes. It runs only once |
//! | nonce, marker | A random word for one agent; that word and `=`, which delimits replies |
//! | piece | A part of a file that is sent, checksummed and retried as a unit |
//! | stray output | What the far end prints that is neither a reply nor our echo. It may be a restart |
//! | staged file | The temporary file that collects a copy, and is then renamed over the target |
//! | scratch file | The agent's temporary file for everything else, usually in /tmp |
//! | bundle | Small files that are concatenated and moved as one |
//! | boost | A higher baud rate for the length of a transfer |
//!
//! # Map
//!
//! Each row's Rust code uses only the rows above it. The `.sh` files are the far end's side of the `.rs` files beside
//! them, and share one set of names.
//!
//! | Module | Job |
//! |---|---|
//! | `marker` | Finds markers in the far end's output |
//! | `agent` | Starts the agent, and gets requests and replies through. `requests` lists what can be asked |
//! | `pieces` | Moves one piece either way, and chooses its size, encoding and compression |
//! | `files` | Makes files and trees of pieces |
//! | `command` | `--run` and `--attach`, which need no agent, and `--pipe` and `--capture`, which do |
//! | `plain` | The unchecked `cat` transfers of cu and tip, for builds without `Feature::Copy` |
//!
//! `Feature::Copy` gives put and take of one file, and `--run`. `Feature::Transfer` adds the rest, such as
//! trees, `partial`, `inplace` and `boost`. A test of `is_built()` lets the linker drop that code from a small
//! build.
//!
//! # The path of a put
//!
//! `files/copy.rs` calls `files/put.rs`, which starts the agent and finds the target. `files/sender.rs` reads
//! the local file, and skips the blocks that the old file has. `files/target.rs` creates the staged file, and
//! `pieces/upload.rs` sends each piece to it. `files/commit.rs` has it checked, flushed and renamed.

mod marker;

mod agent;

mod pieces;

mod files;

mod command;

pub(super) mod plain;

pub(crate) use command::attach::Attached;
pub use command::run::run;
pub(crate) use command::run::warn_of_unsent_input;
pub use files::copy::{put, take};
pub(super) use {command::pipe::pipe, files::copy::copy_all};
