//! A far end on a faulty wire, with a clock of its own. There is no process and no sleep.
//!
//! `link` is what the library sees. It moves the clock, and carries bytes over two lanes of `wire` to and
//! from a `terminal`. Behind that runs one program: `shell`, `console`, `uboot` or `xmodem`. A program is
//! an `async fn`, so that it can block on its `tty` as a process does.

pub mod console;
pub mod forger;
pub mod link;
#[path = "../../../src/session/recent.rs"]
mod recent;
pub mod shell;
mod sums;
mod terminal;
mod tty;
pub mod uboot;
pub mod wire;
pub mod xmodem;

/// The clock is finer than the library's, as a byte takes less than a millisecond.
pub type Micros = u64;

pub const MILLISECOND: Micros = 1000;
pub const SECOND: Micros = 1000 * MILLISECOND;
pub const NEVER: Micros = Micros::MAX;
