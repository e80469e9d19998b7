//! Writes to stdout or stderr without blocking.
//!
//! The shell shares their open file descriptions, so `O_NONBLOCK` must never be set on them.

use crate::sys::{self, Handle, fs, tty};
use crate::text;

#[derive(Clone, Copy)]
pub struct Sink {
    pub handle: Handle,
    /// For a descriptor that could block: how many bytes are safe to write once poll(2) reports room.
    burst: Option<usize>,
}

impl Sink {
    /// Reopens a terminal or a pipe if it can, to get a non-blocking descriptor of our own. That saves a poll for
    /// each write.
    pub fn open(shared: Handle) -> Sink {
        let is = |kind| shared.status().is_ok_and(|status| status.is(kind));
        let is_terminal = shared.is_terminal();
        if !is_terminal && !is(libc::S_IFIFO) && !is(libc::S_IFSOCK) {
            return Sink { handle: shared, burst: None };
        }
        match reopen(shared) {
            Some(private) => Sink { handle: private.leak(), burst: None },
            None => Sink { handle: shared, burst: Some(if is_terminal { 256 } else { libc::PIPE_BUF }) },
        }
    }

    /// For a descriptor of our own that does not block.
    pub(crate) fn private(handle: Handle) -> Sink {
        Sink { handle, burst: None }
    }

    /// Writes what there is room for, which may be nothing.
    pub fn offer(self, bytes: &[u8]) -> sys::Result<usize> {
        match self.burst {
            None => self.handle.offer(bytes),
            Some(burst) if self.handle.ready(libc::POLLOUT, 0) => {
                self.handle.offer(&bytes[..burst.min(bytes.len())])
            }
            Some(_) => Ok(0),
        }
    }
}

fn reopen(shared: Handle) -> Option<sys::Fd> {
    // Opening a pty's master again would make a new pty.
    if shared.ask(tty::PTY_NUMBER).is_ok() {
        return None;
    }
    let by_number = fs::open(&text!("/proc/self/fd/{}", shared.0 as u32), libc::O_WRONLY).ok();
    // That fails without /proc, or after su. If this is the controlling terminal, /dev/tty still opens.
    by_number.or_else(|| {
        shared.ask(tty::FOREGROUND_GROUP).and_then(|_| fs::open(b"/dev/tty", libc::O_WRONLY)).ok()
    })
}
