//! Heeds all three locks, because each other program takes only one of them.
//! Two are taken here; `TIOCEXCL` is set with the line's modes, as a variable governs it.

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
const TIME_TO_WRITE: Millis = 1000;

/// Fails if the lock file names a live process. Tells if it names a dead one.
pub fn heed_lock_file(path: &[u8]) -> Result<bool> {
    Ok(judge(path, &holder::lock_path(path))?.is_some())
}

/// Fails if the file at `lock_path` names a live process. Returns the dead one that it names.
fn judge(path: &[u8], lock_path: &[u8]) -> Result<Option<u32>> {
    let deadline = time::after(TIME_TO_WRITE);
    while is_being_written(lock_path) && time::now() < deadline {
        sys::poll(&mut [], time::after(10));
    }
    let named = holder::named_in(lock_path);
    if named.is_some_and(holder::is_alive) {
        return Err(in_use(path, named));
    }
    Ok(named)
}

fn is_being_written(lock_path: &[u8]) -> bool {
    fs::link_status(lock_path).is_ok_and(|file| {
        file.is(libc::S_IFREG) && file.size == 0 && holder::millis_since(file.modified) < TIME_TO_WRITE
    })
}

pub fn take(line: Fd, path: &[u8], device: u64) -> Result<(Claim, Option<Transient>)> {
    // First, as it is the one without a race: it keeps two of us from judging one lock file.
    if line.lock() == Err(Errno(libc::EWOULDBLOCK)) {
        return Err(in_use(path, holder::find(path, device)));
    }
    let (lock_path, is_stale) = (holder::lock_path(path), heed_lock_file(path)?);
    // Root's open succeeds in spite of TIOCEXCL, and the flag can outlive a killed holder.
    if line.ask(tty::IS_EXCLUSIVE).is_ok_and(|flag| flag != 0) {
        // A process that is older than a stale lock has kept the flag alive, and has not set it.
        let written_at = fs::status(&lock_path).ok().filter(|_| is_stale).map(|status| status.modified);
        let holder = holder::find_opener(device, written_at);
        // Only the search can show that no one has it.
        if !holder::CAN_SEARCH || holder.is_some() || !is_stale && !is_pty(device) {
            return Err(in_use(path, holder));
        }
        warn!("{}: left exclusive by a program that is gone; taking it", path);
    }
    // Before the claim, which would end the winner's TIOCEXCL if it were dropped.
    let lock_file = take_lock_file(path, &lock_path)?;
    Ok((Claim::new(line), lock_file))
}

/// A directory that is missing or read-only, or a dead file that cannot be removed, is no error.
fn take_lock_file(path: &[u8], lock_path: &[u8]) -> Result<Option<Transient>> {
    // Another round is needed only when another program has changed the file meanwhile.
    for _ in 0..4 {
        match Transient::create(lock_path, 0o644) {
            Ok((lock_file, file)) => return Ok(write_pid(&file).ok().map(|()| lock_file.only_as(file))),
            Err(Errno(libc::EEXIST)) => {}
            Err(_) => return Ok(None),
        }
        let Ok(found) = fs::link_status(lock_path) else { continue };
        // One that we may not read may be a live holder's.
        if found.is(libc::S_IFDIR) || !found.is(libc::S_IFLNK) && fs::is_forbidden(lock_path) {
            return Ok(None);
        }
        let named = judge(path, lock_path)?;
        if remove_stale(lock_path, &found, named).is_err_and(|errno| errno != Errno(libc::ENOENT)) {
            return Ok(None);
        }
    }
    Err(in_use(path, None))
}

fn write_pid(file: &Fd) -> sys::Result<()> {
    let mut contents = vec![b' '; 10 - text!("{}", process::id()).len()];
    append!(&mut contents, "{}\n", process::id());
    // Other users must be able to read it, whatever the umask.
    file.set_mode(0o644).and_then(|()| file.write_all(&contents))
}

/// Removes the lock file if it is still the one that was judged. A program that takes no flock may
/// have replaced or rewritten it since, so it is moved aside in one step, and looked at there.
fn remove_stale(lock_path: &[u8], judged: &fs::Status, named: Option<u32>) -> sys::Result<()> {
    let aside = text!("{}.{}", lock_path, process::id());
    fs::rename(lock_path, &aside)?;
    let is_stale = fs::link_status(&aside).is_ok_and(|moved| moved.is_unchanged_from(judged))
        && holder::named_in(&aside) == named;
    // A link cannot replace a third program's file, but we may not be allowed one to another user's.
    if !is_stale && fs::link(&aside, lock_path, false).is_err_and(|errno| errno != Errno(libc::EEXIST)) {
        let _ = fs::rename(&aside, lock_path);
    }
    let _ = fs::remove(&aside);
    Ok(())
}
