//! The user's own commands at the far end: `--run` and `--capture`.

pub mod capture;
pub mod run;
