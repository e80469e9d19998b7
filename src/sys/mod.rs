//! Safe wrappers around the C library, and the only unsafe code.
//!
//! `std::fs`, `std::io` and `std::process` would do most of this, but together they are bigger than
//! the rest of the program, and they retry the interrupted calls that must end on a signal.
//! Where the C library's wrapper is large, the system call is made directly.
//!
//! Each module imports only those before it:
//!
//! - `time`: clocks and deadlines.
//! - `fd`: descriptors and poll(2).
//! - `status` and `fs`: stat(2), files and directories.
//! - `net`: sockets.
//! - `signal`: handlers, and alarms that interrupt a call.
//! - `tty`: termios and the terminal ioctls.
//! - `children`, `leader`, `child` and `process`: child processes and job control.
//! - `cleanup`: what must be undone on every exit.
//! - `start`: the entry point.
//!
//! `heap`, the allocator, stands alone.

#![allow(unsafe_code)]

mod child;
mod children;
pub mod cleanup;
mod fd;
pub mod fs;
pub mod heap;
mod leader;
pub(crate) mod net;
pub mod process;
pub mod signal;
pub mod start;
mod status;
pub mod time;
pub mod tty;

pub use fd::{Fd, Handle, NOTHING, STDERR, STDIN, STDOUT, Watch, pipe, poll};

use std::ffi::{CStr, c_char, c_int};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Errno(pub c_int);

pub type Result<T> = std::result::Result<T, Errno>;

impl Errno {
    fn last() -> Errno {
        // SAFETY: the C library keeps errno's address valid for the life of the thread.
        Errno(unsafe { *libc::__errno_location() })
    }

    /// Whether the call can simply be retried later.
    pub fn is_transient(self) -> bool {
        matches!(self.0, libc::EAGAIN | libc::EINTR)
    }

    pub fn text(self) -> Vec<u8> {
        // SAFETY: strerror returns a C string for any number.
        unsafe { copy_of(libc::strerror(self.0)) }
    }
}

fn check(result: c_int) -> Result<c_int> {
    if result < 0 { Err(Errno::last()) } else { Ok(result) }
}

fn check_size(result: isize) -> Result<usize> {
    usize::try_from(result).map_err(|_| Errno::last())
}

/// # Safety
/// `string` must be a C string.
unsafe fn copy_of(string: *const c_char) -> Vec<u8> {
    // SAFETY: the caller's promise.
    unsafe { CStr::from_ptr(string) }.to_bytes().to_vec()
}

/// An owned C string: bytes with a NUL after them.
struct CText(Vec<u8>);

impl CText {
    fn new(bytes: &[u8]) -> Result<CText> {
        if bytes.contains(&0) {
            return Err(Errno(libc::EINVAL));
        }
        let mut text = bytes.to_vec();
        text.push(0);
        Ok(CText(text))
    }

    fn as_ptr(&self) -> *const c_char {
        self.0.as_ptr().cast()
    }
}

pub(crate) fn host_name() -> Vec<u8> {
    // SAFETY: zeroes are empty C strings, and uname replaces them with others.
    unsafe {
        let mut names: libc::utsname = std::mem::zeroed();
        libc::uname(&mut names);
        copy_of(names.nodename.as_ptr())
    }
}

/// An environment variable that is set and not empty.
pub fn env(name: &CStr) -> Option<Vec<u8>> {
    env_even_if_empty(name).filter(|value| !value.is_empty())
}

pub(crate) fn env_even_if_empty(name: &CStr) -> Option<Vec<u8>> {
    environment()
        .find_map(|entry| Some(entry.to_bytes().strip_prefix(name.to_bytes())?.strip_prefix(b"=")?.to_vec()))
}

/// Each `NAME=value`.
fn environment() -> impl Iterator<Item = &'static CStr> {
    unsafe extern "C" {
        static environ: *const *const c_char;
    }
    // SAFETY: this program never changes its environment.
    let mut next = unsafe { environ };
    // SAFETY: `environ` is null, or a list of C strings that ends in null.
    std::iter::from_fn(move || unsafe {
        let entry = *next.as_ref().filter(|entry| !entry.is_null())?;
        next = next.add(1);
        Some(CStr::from_ptr(entry))
    })
}
