//! Clocks.

/// A length of time, or a moment on the clock of `now`.
pub type Millis = u64;

/// A deadline that never comes.
pub const NEVER: Millis = Millis::MAX;

fn read(clock: libc::clockid_t) -> libc::timespec {
    // SAFETY: a timespec holds only integers, and clock_gettime fills it.
    unsafe {
        let mut time = std::mem::zeroed();
        libc::clock_gettime(clock, &mut time);
        time
    }
}

/// A monotonic clock that goes on counting during suspend, as the far end's clock does.
pub fn now() -> Millis {
    let mut time = read(libc::CLOCK_BOOTTIME);
    // Linux has that clock only since 2.6.39.
    if time.tv_sec == 0 && time.tv_nsec == 0 {
        time = read(libc::CLOCK_MONOTONIC);
    }
    time.tv_sec as Millis * 1000 + (time.tv_nsec / 1_000_000) as Millis
}

#[inline(never)]
pub fn after(delay: Millis) -> Millis {
    now().saturating_add(delay)
}

/// Seconds since 1970, and the milliseconds after them.
pub fn wall_clock() -> (i64, u32) {
    #[cfg(target_pointer_width = "32")]
    if let Some(time) = wide_wall_clock() {
        return time;
    }
    let time = read(libc::CLOCK_REALTIME);
    (time.tv_sec as _, (time.tv_nsec / 1_000_000) as u32)
}

/// With a 32-bit `time_t`, clock_gettime overflows in 2038. Linux has had clock_gettime64 since 5.1.
#[cfg(target_pointer_width = "32")]
fn wide_wall_clock() -> Option<(i64, u32)> {
    const CLOCK_GETTIME64: libc::c_long = if cfg!(target_arch = "mips") { 4403 } else { 403 };
    let mut time = [0i64; 2];
    // SAFETY: the call fills two 64-bit numbers.
    let outcome = unsafe { libc::syscall(CLOCK_GETTIME64, libc::CLOCK_REALTIME, &raw mut time) };
    (outcome == 0).then_some((time[0], (time[1] / 1_000_000) as u32))
}
