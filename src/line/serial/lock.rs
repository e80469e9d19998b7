//! Locking a serial device. There are three conventions: flock(2), a uucp lock file and `TIOCEXCL`. Most programs
//! use only one, so all three are honoured. The first two are taken here. `TIOCEXCL` is set in `modes`, since the
//! variable `xclude` controls it.

use super::holder;
use super::refusal::in_use;
use crate::error::Result;
use crate::sys::cleanup::{Claim, Transient};
use crate::sys::time::{self, Millis};
use crate::sys::{self, Errno, Fd, fs, process, tty};
use crate::{append, text, warn};

/// The major numbers of pseudo-terminals.
const PTY_MAJORS: std::ops::RangeInclusive<u32> = 136..=143;

pub fn is_pty(device: u64) -> bool {
    PTY_MAJORS.contains(&libc::major(device as _))
}

/// How long a program may take between creating a lock file and writing to it.
const WRITE_TIMEOUT: Millis = 1000;

/// Fails if the device's lock file names a live process. Returns whether it names a dead one, and so is stale.
pub fn check_lock_file(path: &[u8]) -> Result<bool> {
    Ok(check_owner(path, &holder::lock_path(path))?.is_some())
}

/// Fails if the file at `lock_path` names a live process. Returns the pid, if it names a dead one.
fn check_owner(path: &[u8], lock_path: &[u8]) -> Result<Option<u32>> {
    let deadline = time::after(WRITE_TIMEOUT);
    while is_being_written(lock_path) && time::now() < deadline {
        sys::poll(&mut [], time::after(10));
    }
    let owner = holder::pid_in(lock_path);
    if owner.is_some_and(holder::is_alive) {
        return Err(in_use(path, owner));
    }
    Ok(owner)
}

fn is_being_written(lock_path: &[u8]) -> bool {
    fs::link_status(lock_path).is_ok_and(|file| {
        file.is(libc::S_IFREG) && file.size == 0 && holder::millis_since(file.modified) < WRITE_TIMEOUT
    })
}

/// Locks an open device. Returns the guards that release it and remove its lock file, if one could be made.
pub fn take(line: Fd, path: &[u8], device: u64) -> Result<(Claim, Option<Transient>)> {
    // flock(2) comes first, as it has no race. It keeps two runs of this program from both replacing a stale lock
    // file.
    if line.lock() == Err(Errno(libc::EWOULDBLOCK)) {
        return Err(in_use(path, holder::find(path, device)));
    }
    let (lock_path, is_stale) = (holder::lock_path(path), check_lock_file(path)?);
    // Root's open succeeds in spite of TIOCEXCL, and the flag can outlive a killed holder.
    if line.ask(tty::IS_EXCLUSIVE).is_ok_and(|flag| flag != 0) {
        // A process that is older than a stale lock file did not set the flag. It has only kept the device open.
        let written_at = fs::status(&lock_path).ok().filter(|_| is_stale).map(|status| status.modified);
        let holder = holder::find_opener(device, written_at);
        // Only a search of /proc can show that no one has the device.
        if !holder::CAN_SEARCH || holder.is_some() || !is_stale && !is_pty(device) {
            return Err(in_use(path, holder));
        }
        warn!("{}: left exclusive by a program that is gone; taking it", path);
    }
    // The lock file comes before the `Claim`. If we lost a race for it, dropping a `Claim` would clear the winner's
    // TIOCEXCL.
    let lock_file = take_lock_file(path, &lock_path)?;
    Ok((Claim::new(line), lock_file))
}

/// Creates the lock file, replacing a stale one. Returns `None`, which is no error, if the directory is missing or
/// read-only, or if a stale file cannot be removed.
fn take_lock_file(path: &[u8], lock_path: &[u8]) -> Result<Option<Transient>> {
    // Another round is needed only when another program has changed the file meanwhile.
    for _ in 0..4 {
        match Transient::create(lock_path, 0o644) {
            Ok((lock_file, file)) => return Ok(write_pid(&file).ok().map(|()| lock_file.only_as(file))),
            Err(Errno(libc::EEXIST)) => {}
            Err(_) => return Ok(None),
        }
        let Ok(found) = fs::link_status(lock_path) else { continue };
        // A lock file that we may not read may belong to a live process, so it is left alone.
        if found.is(libc::S_IFDIR) || !found.is(libc::S_IFLNK) && fs::is_forbidden(lock_path) {
            return Ok(None);
        }
        let owner = check_owner(path, lock_path)?;
        if remove_stale(lock_path, &found, owner).is_err_and(|errno| errno != Errno(libc::ENOENT)) {
            return Ok(None);
        }
    }
    Err(in_use(path, None))
}

/// In the HDB uucp format: ten columns, aligned to the right, and a newline.
fn write_pid(file: &Fd) -> sys::Result<()> {
    let mut contents = vec![b' '; 10 - text!("{}", process::id()).len()];
    append!(&mut contents, "{}\n", process::id());
    // Other users must be able to read it, whatever the umask.
    file.set_mode(0o644).and_then(|()| file.write_all(&contents))
}

/// Removes the lock file if it is still the one that was found stale. A program that takes no flock may have
/// replaced or rewritten it since, so it is first renamed, which is atomic, and then checked again.
fn remove_stale(lock_path: &[u8], checked: &fs::Status, owner: Option<u32>) -> sys::Result<()> {
    let aside = text!("{}.{}", lock_path, process::id());
    fs::rename(lock_path, &aside)?;
    let is_stale = fs::link_status(&aside).is_ok_and(|moved| moved.is_unchanged_from(checked))
        && holder::pid_in(&aside) == owner;
    // Put a live lock back. link(2) is tried first, as it cannot replace a file that a third program has made
    // meanwhile. But we may not be allowed to link to another user's file.
    if !is_stale && fs::link(&aside, lock_path, false).is_err_and(|errno| errno != Errno(libc::EEXIST)) {
        let _ = fs::rename(&aside, lock_path);
    }
    let _ = fs::remove(&aside);
    Ok(())
}
