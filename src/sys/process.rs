//! This process and its children.

use super::{Errno, signal};

pub fn id() -> u32 {
    // SAFETY: takes no arguments.
    unsafe { libc::getpid() as u32 }
}

pub fn exists(process: u32) -> bool {
    let Ok(process @ 1..) = i32::try_from(process) else { return false };
    signal::send(process, 0) || Errno::last() == Errno(libc::EPERM)
}
