//! The real binary, on pseudo-terminals.

#[path = "../rig/mod.rs"]
mod rig;

mod escapes;
mod leaving;
mod line;
mod locks;
mod pipes;
mod program;
mod relay;
