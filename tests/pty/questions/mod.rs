//! The rule for typing, against far ends that are scripts made of `parts.sh`.

mod exceptions;
mod logins;
mod memory;
mod refusals;
mod traces;
mod visit;
