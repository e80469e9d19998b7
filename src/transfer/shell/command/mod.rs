//! The user's own commands at the far end: `--run`, `--capture` and `--pipe`.

pub mod pipe;
pub mod run;
mod streams;
