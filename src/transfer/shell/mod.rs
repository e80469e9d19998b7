//! put, take and run: transfers that need only a shell at the far end.
//!
//! Each `.rs` file talks to the `.sh` file of the same name, whose header gives the protocol.
//! Read `channel` first, then `agent`.

mod agent;
mod channel;
mod put;
mod quote;
mod run;
mod script;
mod take;

pub use {put::put, run::run, take::take};
