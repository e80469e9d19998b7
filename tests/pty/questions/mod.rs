//! The rule for typing, against far ends that are scripts made of `parts.sh`.

mod exceptions;
mod logins;
mod refusals;
mod visit;
