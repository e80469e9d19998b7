//! The real binary, on pseudo-terminals.

#[path = "../rig/mod.rs"]
mod rig;

mod actions;
mod boosting;
mod capture;
mod cu;
mod dialling;
mod diversions;
mod escapes;
mod faults;
mod filters;
mod in_the_way;
mod layout;
mod leaving;
mod lending;
mod line;
mod locks;
mod login;
mod looking;
mod manuals;
mod network;
mod newcomer;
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
mod rescue;
mod rules;
mod saved_files;
mod savings;
mod targets;
mod taylor_files;
mod terminals;
mod text;
mod trees;
mod uucp;
mod variables;
mod xmodem;
