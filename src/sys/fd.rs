//! File descriptors, and poll(2).

use super::time::{self, Millis, NEVER};
use super::{Errno, Result, check, check_size};
use std::ffi::{c_int, c_short};

/// A descriptor that someone else owns.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Handle(pub c_int);

pub const STDIN: Handle = Handle(0);
pub const STDOUT: Handle = Handle(1);
pub const STDERR: Handle = Handle(2);
/// A descriptor that poll(2) ignores.
pub const NOTHING: Handle = Handle(-1);

/// A descriptor that is closed when dropped.
pub struct Fd(pub(super) Handle);

impl std::ops::Deref for Fd {
    type Target = Handle;

    fn deref(&self) -> &Handle {
        &self.0
    }
}

impl Fd {
    /// Keeps it open until the program ends.
    pub fn leak(self) -> Handle {
        std::mem::ManuallyDrop::new(self).0
    }
}

impl Drop for Fd {
    fn drop(&mut self) {
        // SAFETY: this is the descriptor's only owner.
        unsafe { libc::close(self.0.0) };
    }
}

impl Handle {
    /// Appends at most `max_length` bytes to `buffer`. The spare room is not zeroed, so unused pages are never touched.
    pub fn read(self, buffer: &mut Vec<u8>, max_length: usize) -> Result<usize> {
        buffer.reserve(max_length);
        let spare = buffer.spare_capacity_mut().as_mut_ptr();
        // SAFETY: `max_length` bytes were just reserved at `spare`.
        let count = check_size(unsafe { libc::read(self.0, spare.cast(), max_length) })?;
        // SAFETY: read(2) filled that many of them.
        unsafe { buffer.set_len(buffer.len() + count) };
        Ok(count)
    }

    pub fn write(self, bytes: &[u8]) -> Result<usize> {
        // SAFETY: the pointer and length come from one slice.
        check_size(unsafe { libc::write(self.0, bytes.as_ptr().cast(), bytes.len()) })
    }

    /// Like `write`, but EAGAIN and EINTR count as 0 bytes written.
    pub fn offer(self, bytes: &[u8]) -> Result<usize> {
        self.write(bytes).or_else(|errno| if errno.is_transient() { Ok(0) } else { Err(errno) })
    }

    pub fn write_all(self, mut bytes: &[u8]) -> Result<()> {
        while !bytes.is_empty() {
            match self.write(bytes)? {
                0 => return Err(Errno(libc::ENOSPC)),
                count => bytes = &bytes[count..],
            }
        }
        Ok(())
    }

    pub fn set_blocking(self, blocking: bool) {
        // SAFETY: FIONBIO reads one int.
        unsafe { libc::ioctl(self.0, libc::FIONBIO as _, &c_int::from(!blocking)) };
    }

    /// Takes the flock(2) lock without waiting for it.
    pub fn lock(self) -> Result<()> {
        // SAFETY: takes no pointers.
        check(unsafe { libc::flock(self.0, libc::LOCK_EX | libc::LOCK_NB) }).map(drop)
    }

    pub fn watch(self, events: c_short) -> Watch {
        Watch(libc::pollfd { fd: self.0, events, revents: 0 })
    }

    /// Polls this descriptor alone. Returns true for `events`, an error or a hang-up, and false for a signal or the
    /// deadline.
    pub fn ready(self, events: c_short, deadline: Millis) -> bool {
        let mut watched = [self.watch(events)];
        poll(&mut watched, deadline);
        watched[0].found() != 0
    }
}

/// A `pollfd`: a descriptor, and the events to wait for.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Watch(libc::pollfd);

impl Watch {
    /// The `revents` of the last poll.
    pub fn found(&self) -> c_short {
        self.0.revents
    }
}

/// Waits for an event, a signal or the deadline. For the deadlines 0 and `NEVER` it does not read the clock.
pub fn poll(watched: &mut [Watch], deadline: Millis) {
    let timeout = match deadline {
        NEVER => -1,
        0 => 0,
        _ => deadline.saturating_sub(time::now()).min(c_int::MAX as Millis) as c_int,
    };
    // SAFETY: a Watch is a pollfd, and the pointer and length come from one slice.
    unsafe { libc::poll(watched.as_mut_ptr().cast(), watched.len() as _, timeout) };
}

/// The reading and the writing end, both blocking.
pub fn pipe() -> Result<(Fd, Fd)> {
    let mut ends = [0; 2];
    // SAFETY: pipe2 writes two ints.
    check(unsafe { libc::syscall(libc::SYS_pipe2, ends.as_mut_ptr(), libc::O_CLOEXEC) } as c_int)?;
    Ok((Fd(Handle(ends[0])), Fd(Handle(ends[1]))))
}

/// Closes descriptors 3 to 1023. It is only for a forked child, which must never use or drop them again.
pub(super) fn close_all_but_standard() {
    (3..1024).for_each(|number| drop(Fd(Handle(number))));
}
