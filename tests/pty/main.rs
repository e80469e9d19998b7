//! The real binary, on pseudo-terminals.

#[path = "../rig/mod.rs"]
mod rig;

mod actions;
mod cu;
mod dialling;
mod diversions;
mod escapes;
mod faults;
mod filters;
mod leaving;
mod line;
mod locks;
mod manuals;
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
mod saved_files;
mod text;
mod uucp;
mod variables;
mod xmodem;
