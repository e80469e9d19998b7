//! The real binary, on pseudo-terminals.

#[path = "../rig/mod.rs"]
mod rig;

mod cu;
mod dialling;
mod diversions;
mod escapes;
mod leaving;
mod line;
mod locks;
mod pipes;
mod program;
mod programs;
mod prompts;
mod record;
mod relay;
mod remote;
mod text;
mod uucp;
mod variables;
