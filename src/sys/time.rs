//! Clocks.

/// A length of time, or a moment on the clock of `now`.
pub type Millis = u64;

/// The deadline that does not come.
pub const NEVER: Millis = Millis::MAX;

fn read(clock: libc::clockid_t) -> libc::timespec {
    // SAFETY: a timespec holds only integers, and clock_gettime fills it.
    unsafe {
        let mut time = std::mem::zeroed();
        libc::clock_gettime(clock, &mut time);
        time
    }
}

/// Goes on counting while the machine sleeps, as the far end's clock does.
pub fn now() -> Millis {
    let time = read(libc::CLOCK_BOOTTIME);
    time.tv_sec as Millis * 1000 + (time.tv_nsec / 1_000_000) as Millis
}

pub fn after(delay: Millis) -> Millis {
    now().saturating_add(delay)
}

/// Seconds since 1970, and the milliseconds after them.
pub fn wall_clock() -> (i64, u32) {
    let time = read(libc::CLOCK_REALTIME);
    (time.tv_sec as _, (time.tv_nsec / 1_000_000) as u32)
}
