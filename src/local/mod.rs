//! The session's clients on this machine: programs, `--exec`, sharing, and the user at a question.

pub mod exec;
pub mod plain_prompt;
pub mod program;
pub mod share;
pub mod suspend;
