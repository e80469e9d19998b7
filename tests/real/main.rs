//! Against things written elsewhere: Linux and U-Boot under QEMU, and other serial programs.
//! `make test-real` installs them.

#[path = "../rig/mod.rs"]
mod rig;

mod console;
mod machine;
mod peers;
