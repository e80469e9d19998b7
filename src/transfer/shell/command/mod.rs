//! The user's own commands at the far end: `--run`, `--attach`, `--capture` and `--pipe`.

pub mod attach;
mod follow;
pub mod pipe;
pub mod run;
mod streams;
