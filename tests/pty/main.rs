//! The real binary, on pseudo-terminals.

#[path = "../rig/mod.rs"]
mod rig;

mod actions;
mod cu;
mod dialling;
mod diversions;
mod escapes;
mod filters;
mod leaving;
mod line;
mod locks;
mod noise;
mod pipes;
mod ports;
mod program;
mod programs;
mod prompts;
mod put_take;
mod reconnect;
mod record;
mod relay;
mod remote;
mod text;
mod uucp;
mod variables;
mod xmodem;
