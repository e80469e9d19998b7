//! The table of our child processes, to kill them after a crash and to tell them from inherited orphans.

use super::signal;
use std::ffi::c_int;
use std::sync::atomic::{AtomicI32, Ordering::SeqCst};

const NOT_REAPED: c_int = -1;

struct Entry {
    /// The pid, which is also the id of its process group. 0 marks a free entry.
    id: AtomicI32,
    /// The signal that kills it for certain.
    kill_signal: AtomicI32,
    /// Its wait status, if `reap_orphans` has reaped it; else `NOT_REAPED`.
    status: AtomicI32,
}

/// There are four at most: a local program, a command that is the line, a name look-up, and either gzip or the
/// forked child that shows the line's output.
static CHILDREN: [Entry; 4] =
    [const { Entry { id: AtomicI32::new(0), kill_signal: AtomicI32::new(0), status: AtomicI32::new(0) } }; 4];

/// fork(2).
///
/// # Safety
/// There must be only one thread.
pub(super) unsafe fn fork() -> libc::pid_t {
    // musl's fork is large, for the sake of threads, so clone(2) is called directly. But glibc's fork keeps state
    // that its resolver needs, and on s390x the arguments of clone have another order.
    let is_direct = cfg!(all(target_env = "musl", not(target_arch = "s390x")));
    let none = 0 as libc::c_long;
    // SAFETY: the caller's promise. Without a new stack, clone(2) is fork(2).
    unsafe {
        match is_direct {
            true => {
                libc::syscall(libc::SYS_clone, libc::SIGCHLD as libc::c_long, none, none, none, none) as _
            }
            false => libc::fork(),
        }
    }
}

fn find(id: libc::pid_t) -> Option<&'static Entry> {
    CHILDREN.iter().find(|entry| entry.id.load(SeqCst) == id)
}

pub(super) fn add(id: libc::pid_t, kill_signal: c_int) {
    if let Some(entry) = find(0) {
        entry.kill_signal.store(kill_signal, SeqCst);
        entry.status.store(NOT_REAPED, SeqCst);
        entry.id.store(id, SeqCst);
    }
}

pub(super) fn remove(id: libc::pid_t) {
    if let Some(entry) = find(id) {
        entry.id.store(0, SeqCst);
    }
}

/// It is safe to call from a signal handler.
pub(super) fn kill_all() {
    for entry in CHILDREN.iter().filter(|entry| entry.id.load(SeqCst) > 0) {
        signal::send(-entry.id.load(SeqCst), entry.kill_signal.load(SeqCst));
    }
}

/// waitpid(2) with WNOHANG. Returns the pid and its wait status.
fn try_wait(id: libc::pid_t, flags: c_int) -> Option<(libc::pid_t, c_int)> {
    let mut status = 0;
    // SAFETY: waitpid writes one int.
    let found = unsafe { libc::waitpid(id, &mut status, libc::WNOHANG | flags) };
    (found > 0).then_some((found, status))
}

/// The wait status of a child, if it has ended or stopped. It does not block.
pub(super) fn poll_status(id: libc::pid_t) -> Option<c_int> {
    let reaped = find(id).map(|entry| entry.status.load(SeqCst)).filter(|&status| status != NOT_REAPED);
    reaped.or_else(|| Some(try_wait(id, libc::WUNTRACED)?.1))
}

/// Call this on SIGCHLD. Process 1 inherits every orphan, which stays a zombie until it is waited for.
pub(crate) fn reap_orphans() {
    // SAFETY: takes no arguments.
    if unsafe { libc::getpid() } != 1 {
        return;
    }
    while let Some((id, status)) = try_wait(-1, 0) {
        if let Some(entry) = find(id) {
            entry.status.store(status, SeqCst);
        }
    }
}
