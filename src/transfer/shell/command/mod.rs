//! The user's own commands at the far end: `--run`, `--capture` and `--pipe`.

mod follow;
pub mod pipe;
pub mod run;
mod streams;
