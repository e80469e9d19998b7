//! What tests, benchmarks and the demo share: pseudo-terminals, and the real binary between two.

// Each of them uses a different part.
#![allow(dead_code, unused_imports)]

mod board;
pub mod boost;
pub mod commands;
mod cost;
mod end;
pub mod failing;
mod launch;
pub mod noise;
pub mod piping;
mod random;
pub mod rules;
mod scratch;
mod server;
mod shell;
pub mod taylor;
mod tools;
pub mod tree;
pub mod tree_trips;
pub mod trips;
mod wire;

pub use board::Board;
pub use cost::{below, best_of_three};
pub use end::{End, PATIENCE, Pty, assert_same_bytes, find, pipe, wait_until};
pub use launch::{Outcome, Rig, Setup, binary, on_terminal, program};
pub use random::Random;
pub use scratch::Scratch;
pub use server::Server;
pub use shell::{PROMPT, Shell};
pub use tools::Tools;
pub use wire::{Tamper, Wire, follow_speeds, follow_speeds_after};
