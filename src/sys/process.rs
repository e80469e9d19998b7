//! This process: its ids, and its place in job control. The types for child processes are re-exported here.

pub(crate) use super::child::PASSWORD_VARIABLE;
pub(crate) use super::child::Placement;
pub use super::child::{Child, State};
pub(crate) use super::children::reap_orphans;
pub(crate) use super::leader::is_terminal_unowned;

use super::child::{group, has_left_original_group};
use super::{Errno, STDIN, signal, tty};

pub fn id() -> u32 {
    // SAFETY: takes no arguments.
    unsafe { libc::getpid() as u32 }
}

pub fn user() -> u32 {
    // SAFETY: takes no arguments.
    unsafe { libc::getuid() }
}

pub fn umask() -> u32 {
    // SAFETY: takes no pointers. The second call puts back what the first returned.
    unsafe {
        let mask = libc::umask(0);
        libc::umask(mask);
        mask
    }
}

/// Whether standard input is our controlling terminal, and another job has it.
pub(crate) fn is_in_background() -> bool {
    STDIN.ask(tty::FOREGROUND_GROUP).is_ok_and(|foreground| foreground != group())
}

/// Whether we are a job that a shell would continue after a stop.
pub(crate) fn has_job_control() -> bool {
    // Process 1 cannot be stopped.
    if id() == 1 || has_left_original_group() {
        return false;
    }
    // SAFETY: takes no pointers.
    let session = unsafe { libc::getsid(0) };
    // A shell without job control keeps us in its own group, and does not stop with us. So check whether the
    // group's leader ignores SIGTSTP. `SigIgn` is a mask in hexadecimal, whose lowest bit is signal 1.
    let leader = super::fs::read(&crate::text!("/proc/{}/status", group() as u32), 4096).unwrap_or_default();
    let ignored =
        crate::text::words(&leader).skip_while(|&word| word != b"SigIgn:").nth(1).unwrap_or_default();
    let (digit, bit) = ((libc::SIGTSTP as usize - 1) / 4, (libc::SIGTSTP - 1) % 4);
    let digit = ignored.iter().rev().nth(digit).and_then(|&digit| char::from(digit).to_digit(16));
    let leader_can_stop = || digit.is_none_or(|digit| digit >> bit & 1 == 0);
    group() > 0 && group() != session && leader_can_stop()
}

pub fn exists(process: u32) -> bool {
    let Ok(process @ 1..) = i32::try_from(process) else { return false };
    signal::send(process, 0) || Errno::last() == Errno(libc::EPERM)
}
