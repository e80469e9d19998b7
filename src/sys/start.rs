//! The program's entry point and exit. Rust's own start-up code is left out for its size.

use super::{Handle, cleanup, copy_of, fs, signal};
use std::ffi::{c_char, c_int};

/// Defines C's `main` as a call to `$run`, which takes the arguments and returns the exit status.
#[macro_export]
macro_rules! entry_point {
    ($run:path) => {
        #[allow(unsafe_code)]
        #[global_allocator]
        // SAFETY: the program starts no thread, and `on_signal` and what it calls do not allocate.
        static HEAP: $crate::sys::heap::Heap = unsafe { $crate::sys::heap::Heap::new() };

        // SAFETY: the crate is `no_main`, so this is its only `main`.
        #[allow(unsafe_code)]
        #[unsafe(no_mangle)]
        extern "C" fn main(count: std::ffi::c_int, words: *const *const std::ffi::c_char) -> std::ffi::c_int {
            // SAFETY: these are the C runtime's own argc and argv.
            unsafe { $crate::sys::start::run(count, words, $run) }
        }
    };
}

/// Prepares the process, calls `main`, and returns its status. If a signal has asked the program to end, it dies of
/// that signal instead.
///
/// # Safety
/// `words` must point to `count` C strings.
pub unsafe fn run(count: c_int, words: *const *const c_char, main: fn(&[Vec<u8>]) -> u8) -> c_int {
    // SAFETY: takes no pointers.
    if unsafe { libc::getegid() != libc::getgid() || libc::geteuid() != libc::getuid() } && !drop_privilege()
    {
        return 1;
    }
    fill_standard_descriptors();
    cleanup::install();
    let mut arguments = Vec::new();
    for index in 0..count as usize {
        // SAFETY: the caller's promise.
        arguments.push(unsafe { copy_of(*words.add(index)) });
    }
    let status = main(&arguments);
    if let Some(signal) = signal::ending() {
        signal::die_of(signal);
    }
    status.into()
}

/// Gives up set-uid and set-gid rights for good.
fn drop_privilege() -> bool {
    // SAFETY: takes no pointers. The system calls are direct because there is only one thread, and the C library's
    // code for changing the ids of all threads is large.
    unsafe {
        let (user, group) = (libc::getuid(), libc::getgid());
        libc::syscall(SET_GROUP, group, group, group) == 0 && libc::syscall(SET_USER, user, user, user) == 0
    }
}

// Where the plain calls take 16-bit ids, the full ones have another name.
#[cfg(not(any(target_arch = "arm", target_arch = "x86")))]
use libc::{SYS_setresgid as SET_GROUP, SYS_setresuid as SET_USER};
#[cfg(any(target_arch = "arm", target_arch = "x86"))]
use libc::{SYS_setresgid32 as SET_GROUP, SYS_setresuid32 as SET_USER};

/// Opens a stand-in for each of 0, 1 and 2 that is closed. Otherwise the line could get that number, and be sent
/// our messages.
fn fill_standard_descriptors() {
    for number in 0..3 {
        if Handle(number).status().is_err() {
            let stand_in = fs::open(b"/dev/null", libc::O_RDWR).or_else(|_| fs::open(b"/", libc::O_RDONLY));
            let _ = stand_in.map(super::Fd::leak);
            // SAFETY: takes no pointers. A local command must inherit it, for the same reason.
            unsafe { libc::ioctl(number, libc::FIONCLEX as _, 0) };
        }
    }
}
