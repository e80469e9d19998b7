//! Finding the process that holds a serial device, by its lock file and /proc, without opening the device.

use crate::feature::Feature;
use crate::sys::time::{self, Millis};
use crate::sys::{self, fs, process};
use crate::{path, text};

/// The smallest builds do not search /proc, and so know a holder only by its lock file.
pub(super) const CAN_SEARCH: bool = Feature::Ports.is_built() || Feature::Share.is_built();

/// The path of the uucp lock file. It is named after the device node itself, so that all symlinks to it share one.
pub(super) fn lock_path(line: &[u8]) -> Vec<u8> {
    let directory = sys::env(c"LOCKDIR").unwrap_or_else(|| text!("/var/lock"));
    path::absolute(&text!("{}/LCK..{}", directory, path::base(&path::follow(line))))
}

/// The pid in a lock file, which is written in decimal or as a binary int.
pub(super) fn pid_in(lock_path: &[u8]) -> Option<u32> {
    // Anyone may have planted a link to something that should not be opened.
    if fs::read_link(lock_path).is_ok() || !fs::is(lock_path, libc::S_IFREG) {
        return None;
    }
    let contents = fs::read(lock_path, 64).ok()?;
    let binary = || Some(u32::from_ne_bytes(contents.as_slice().try_into().ok()?));
    text::words(&contents).next().and_then(text::number).or_else(binary)
}

/// Whether `pid` is another process that is still running, and no zombie.
pub(super) fn is_alive(pid: u32) -> bool {
    let status = || fs::read(&text!("/proc/{}/stat", pid), 64).unwrap_or_default();
    pid != process::id() && process::exists(pid) && !text::contains(&status(), b") Z ")
}

/// The holder of the lock file, or else of the flock, or else a process that has the device open.
pub fn find(line: &[u8], device: u64) -> Option<u32> {
    pid_in(&lock_path(line)).filter(|&pid| is_alive(pid)).or_else(|| find_opener(device, None))
}

/// The holder of the flock, or else a process that has the device open. With `since`, which is in
/// seconds and nanoseconds, only one that started after that moment.
pub(super) fn find_opener(device: u64, since: Option<(u64, u32)>) -> Option<u32> {
    if !CAN_SEARCH {
        return None;
    }
    let mut opener = None;
    for pid in fs::names(b"/proc").iter().filter_map(|name| text::number(name)) {
        let Some(number) = descriptor_for(pid, device).filter(|_| pid != process::id()) else { continue };
        let details = fs::read(&text!("/proc/{}/fdinfo/{}", pid, number), 512).unwrap_or_default();
        if text::contains(&details, b"FLOCK") {
            return Some(pid);
        }
        // Keep the last match, which is the newest process: a terminal server that made the device has it open too.
        // Both times are cut to milliseconds, so a tie may be a process that started later.
        if since.is_none_or(|since| age(pid).is_some_and(|age| age <= millis_since(since))) {
            opener = Some(pid);
        }
    }
    opener
}

/// A lower bound on how long ago a process started.
fn age(pid: u32) -> Option<Millis> {
    // /proc counts in ticks of USER_HZ, which is 100.
    const TICK: Millis = 10;
    let status = fs::read(&text!("/proc/{}/stat", pid), 1024).ok()?;
    // The start time is the 22nd field. The second is the name, which may hold spaces and brackets.
    let after_name = status.rsplit(|&byte| byte == b')').next()?;
    let started_at = text::decimal(text::words(after_name).nth(19)?)?.saturating_add(1).saturating_mul(TICK);
    Some(time::now().saturating_sub(started_at))
}

/// How long ago a wall-clock time was.
pub(super) fn millis_since((seconds, nanoseconds): (u64, u32)) -> Millis {
    let (now, millis) = time::wall_clock();
    let then = seconds.saturating_mul(1000).saturating_add((nanoseconds / 1_000_000).into());
    (now as u64 * 1000 + u64::from(millis)).saturating_sub(then)
}

/// The number of a descriptor by which `pid` has the device open.
fn descriptor_for(pid: u32, device: u64) -> Option<Vec<u8>> {
    fs::names(&text!("/proc/{}/fd", pid)).into_iter().find(|number| {
        let link = text!("/proc/{}/fd/{}", pid, number);
        // Only what is in /dev is looked at: a file on a dead network mount would hang stat(2).
        fs::read_link(&link).is_ok_and(|target| target.starts_with(b"/dev/"))
            && fs::status(&link).is_ok_and(|status| status.is(libc::S_IFCHR) && status.device == device)
    })
}

pub fn describe(pid: u32) -> Vec<u8> {
    match fs::read(&text!("/proc/{}/comm", pid), 64) {
        Ok(command) => text!("pid {} ({})", pid, text::trim(&command)),
        Err(_) => text!("pid {}", pid),
    }
}
