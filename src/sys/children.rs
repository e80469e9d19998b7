//! The list of our children: to end them after a crash, and to tell them from orphans.

use super::signal;
use std::ffi::c_int;
use std::sync::atomic::{AtomicI32, Ordering::SeqCst};

const NOT_REAPED: c_int = -1;

struct Entry {
    /// Of the process and of its group. 0 marks a free place.
    id: AtomicI32,
    /// The signal that ends it for certain.
    last_signal: AtomicI32,
    /// Its status, if `reap_orphans` has come upon it.
    status: AtomicI32,
}

/// A local program, a command that is the line, a look-up, and gzip or the copy that shows the line.
static CHILDREN: [Entry; 4] =
    [const { Entry { id: AtomicI32::new(0), last_signal: AtomicI32::new(0), status: AtomicI32::new(0) } }; 4];

/// fork(2).
///
/// # Safety
/// There must be only one thread.
pub(super) unsafe fn fork() -> libc::pid_t {
    // musl's own is large, for the sake of threads. glibc's keeps state that its resolver needs, and on s390x
    // the arguments have another order.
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

pub(super) fn add(id: libc::pid_t, last_signal: c_int) {
    if let Some(entry) = find(0) {
        entry.last_signal.store(last_signal, SeqCst);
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
        signal::send(-entry.id.load(SeqCst), entry.last_signal.load(SeqCst));
    }
}

/// waitpid(2), without waiting. Returns the process and its status.
fn collect(id: libc::pid_t, flags: c_int) -> Option<(libc::pid_t, c_int)> {
    let mut status = 0;
    // SAFETY: waitpid writes one int.
    let found = unsafe { libc::waitpid(id, &mut status, libc::WNOHANG | flags) };
    (found > 0).then_some((found, status))
}

/// The status of a child that has ended or stopped.
pub(super) fn news_of(id: libc::pid_t) -> Option<c_int> {
    let kept = find(id).map(|entry| entry.status.load(SeqCst)).filter(|&status| status != NOT_REAPED);
    kept.or_else(|| Some(collect(id, libc::WUNTRACED)?.1))
}

/// Call this on SIGCHLD. Process 1 inherits every orphan, which stays a zombie until it is waited for.
pub(crate) fn reap_orphans() {
    // SAFETY: takes no arguments.
    if unsafe { libc::getpid() } != 1 {
        return;
    }
    while let Some((id, status)) = collect(-1, 0) {
        if let Some(entry) = find(id) {
            entry.status.store(status, SeqCst);
        }
    }
}
