//! Heeds all three locks, because each other program takes only one of them.
//! Two are taken here; `TIOCEXCL` is set with the line's modes, as a variable governs it.

use super::holder;
use super::refusal::in_use;
use crate::error::Result;
use crate::sys::cleanup::{Claim, Transient};
use crate::sys::{Errno, Fd, fs, process, tty};
use crate::{append, text, warn};

/// The major numbers of pseudo-terminals.
const PTY_MAJORS: std::ops::RangeInclusive<u32> = 136..=143;

pub fn is_pty(device: u64) -> bool {
    PTY_MAJORS.contains(&libc::major(device as _))
}

/// Fails if the lock file names a live process. Tells if it names a dead one.
pub fn heed_lock_file(path: &[u8]) -> Result<bool> {
    let named = holder::named_in(&holder::lock_path(path));
    if named.is_some_and(holder::is_alive) {
        return Err(in_use(path, named));
    }
    Ok(named.is_some())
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
        if holder.is_some() || !is_stale && !is_pty(device) {
            return Err(in_use(path, holder));
        }
        warn!("{}: left exclusive by a program that is gone; taking it", path);
    }
    Ok((Claim::new(line), write_lock_file(&lock_path)))
}

/// A directory that is missing or read-only, or a dead file that cannot be removed, is no error.
fn write_lock_file(lock_path: &[u8]) -> Option<Transient> {
    // One that we may not read may be a live holder's.
    if fs::read_link(lock_path).is_ok() || !fs::is_forbidden(lock_path) {
        let _ = fs::remove(lock_path);
    }
    let (lock_file, file) = Transient::create(lock_path, 0o644).ok()?;
    let mut contents = vec![b' '; 10 - text!("{}", process::id()).len()];
    append!(&mut contents, "{}\n", process::id());
    // Other users must be able to read it, whatever the umask.
    file.set_mode(0o644).and_then(|()| file.write_all(&contents)).ok()?;
    Some(lock_file)
}
