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

pub fn local(seconds: i64) -> libc::tm {
    // SAFETY: zeroes make a valid tm, and localtime_r reads one time and fills it.
    unsafe {
        let mut fields = std::mem::zeroed();
        libc::localtime_r(&(seconds as _), &mut fields);
        fields
    }
}

/// Appends `HH:MM:SS`.
pub fn push_time_of_day(text: &mut Vec<u8>, time: &libc::tm) {
    for field in [time.tm_hour, time.tm_min, time.tm_sec] {
        crate::text::push_digits(text, field as u64, 10, 2);
        text.push(b':');
    }
    text.pop();
}
