#[path = "../rig/mod.rs"]
mod rig;
