//! Transfers and commands that need only a shell at the far end.
//!
//! Each `.rs` file talks to the `.sh` file of the same name, whose header gives the protocol.
//! From the bottom up:
//!
//! - `console` looks at what is at the far end, and waits until a shell answers. `login` builds on it.
//! - `channel` frames replies, `timeouts` says how long they may take, and `launch` starts a script.
//!   `run` needs no more than these.
//! - `agent` is the script that serves requests. `tools` finds out what it can use, and `remote` asks it
//!   about files.
//! - `upload` and `fetch` move one checked piece at a time. `compare`, `gzip` and `boost` save time.
//! - `target` and `download` put a file together from pieces, at the far end and at this one.
//! - `put`, `take` and `capture` decide which bytes go where, and `tree` does so for directories.

mod console;
mod kernel_lines;
mod login;

mod channel;
mod launch;
mod quote;
mod run;
mod script;
mod timeouts;

mod agent;
mod remote;
mod tools;

mod boost;
mod compare;
mod download;
mod encoding;
mod fetch;
mod gzip;
mod piece_size;
mod stream;
mod upload;

mod capture;
mod put;
mod take;
mod target;
mod tree;

pub(super) use {agent::Agent, capture::capture, login::log_in, put::put_with, take::take_with};
pub use {put::put, run::run, take::take};
