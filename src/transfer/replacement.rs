//! The local side of a take: the temporary file that collects it, and the old file that it replaces.

use super::local::{NOT_OUR_PARTIAL_FILE, may_replace_read_only};
use crate::error::{About, Error, Result};
use crate::feature::Feature;
use crate::nonce::nonce;
use crate::sys::cleanup::Transient;
use crate::sys::{Errno, Fd, fs, process};
use crate::{error, fail, path, say, text};

/// A temporary file's name is these two around a nonce.
const PREFIX: &[u8] = b".no-frills.";
const SUFFIX: &[u8] = b"-take";

/// A temporary file, beside the one that it is to replace. Unless committed, it vanishes.
/// But NAME.part stays, if it holds anything.
pub struct Replacement {
    pub file: Fd,
    pub target: Vec<u8>,
    old: Option<fs::Status>,
    /// The mode of the file at the far end.
    source_mode: u32,
    temporary: Vec<u8>,
    /// None for NAME.part.
    guard: Option<Transient>,
}

impl Replacement {
    pub fn begin(target: &[u8], source_mode: u32, is_partial: bool) -> Result<Replacement> {
        let old = match fs::link_status(target) {
            Ok(old) if old.is(libc::S_IFREG) => Some(old),
            Ok(_) => fail!(Failed, "{}: not a regular file, so it is not replaced", target),
            Err(Errno(libc::ENOENT)) => None,
            Err(errno) => return Err(Error::os(target, errno)),
        };
        let (temporary, guard, file) = if is_partial && Feature::Transfer.is_built() {
            let name = text!("{}.part", target);
            let file = open_partial(&name).map_err(|error| explain_absence(target, error))?;
            (name, None, file)
        } else {
            let name = path::absolute(&text!("{}{}{}{}", path::split(target).0, PREFIX, nonce(), SUFFIX));
            let (guard, file) = Transient::create(&name, 0o600)
                .about(target)
                .map_err(|error| explain_absence(target, error))?;
            // The lock shows `sweep` that it is in use.
            let _ = file.lock();
            (name, Some(guard), file)
        };
        Ok(Replacement { file, target: target.to_vec(), old, source_mode, temporary, guard })
    }

    /// The old file, if there is one that we can read.
    pub fn open_old(&self) -> Option<Fd> {
        self.old.and_then(|_| fs::open(&self.target, libc::O_RDONLY | libc::O_NOFOLLOW).ok())
    }

    pub fn old_size(&self) -> Option<u64> {
        self.old.map(|old| old.size)
    }

    /// Removes it, even if it is NAME.part.
    pub fn discard(&self) {
        let _ = fs::remove(&self.temporary);
    }

    pub fn check_writable(&self) -> Result {
        match self.old {
            Some(old) if !may_replace_read_only(old.mode, self.source_mode) => {
                fs::check_writable(&self.target).about(&self.target)
            }
            _ => Ok(()),
        }
    }

    /// With `keeps_backup`, an old file outside the current directory is kept as `NAME~`, or `NAME~2` and so on.
    pub fn commit(self, keeps_backup: bool) -> Result {
        self.take_mode();
        self.file.sync().about(&self.target)?;
        self.take_place(keeps_backup)?;
        flush_directory(path::split(&self.target).0);
        Ok(())
    }

    fn take_mode(&self) {
        let mut mode = self.source_mode & 0o777 & !process::umask();
        if let Some(old) = self.old {
            // Set-id bits must not pass to another owner.
            mode = old.mode & if self.file.set_owner(old.owner, old.group).is_ok() { 0o7777 } else { 0o777 };
        }
        // FAT has no modes to set.
        let _ = self.file.set_mode(mode);
    }

    fn take_place(&self, keeps_backup: bool) -> Result {
        if keeps_backup && self.old.is_some() && !is_under_current_directory(&self.target) {
            self.make_backup()?;
        }
        fs::rename(&self.temporary, &self.target).about(&self.target)
    }

    fn make_backup(&self) -> Result {
        // An earlier backup may be the only copy of the user's own file.
        let (mut backup, mut number) = (text!("{}~", self.target), 1u32);
        while fs::link_status(&backup).is_ok() {
            number += 1;
            backup = text!("{}~{}", self.target, number);
        }
        // With a hard link, the name is never missing. FAT has none.
        fs::link(&self.target, &backup, false)
            .or_else(|_| fs::rename(&self.target, &backup))
            .about(&backup)?;
        say!("the old {} is kept as {}", self.target, backup);
        Ok(())
    }
}

impl Drop for Replacement {
    fn drop(&mut self) {
        if self.guard.is_none() && self.file.status().is_ok_and(|status| status.size == 0) {
            self.discard();
        }
    }
}

/// Commits files of one directory, with one flush before the renames and one after them.
pub fn commit_all(files: &[Replacement], keeps_backup: bool) -> Result {
    let Some(first) = files.first() else { return Ok(()) };
    files.iter().for_each(Replacement::take_mode);
    if first.file.sync_file_system().is_err() {
        // The fault may be another file's.
        files.iter().try_for_each(|file| file.file.sync().about(&file.target))?;
    }
    files.iter().try_for_each(|file| file.take_place(keeps_backup))?;
    flush_directory(path::split(&first.target).0);
    Ok(())
}

/// Removes the temporary files that takes which were cut off have left in a directory.
/// The directory's name is empty, or ends in a slash.
pub fn sweep(directory: &[u8]) {
    let mut names = fs::entries(&text!("{}.", directory), usize::MAX).unwrap_or_default();
    names.retain(|name| name.starts_with(PREFIX) && name.ends_with(SUFFIX));
    for path in names.iter().map(|name| text!("{}{}", directory, name)) {
        let is_ours = fs::link_status(&path)
            .is_ok_and(|status| status.is(libc::S_IFREG) && status.owner == process::user());
        if is_ours && fs::open(&path, libc::O_RDONLY | libc::O_NOFOLLOW).is_ok_and(|file| file.lock().is_ok())
        {
            let _ = fs::remove(&path);
        }
    }
}

/// Gets a directory's names onto the disk. Some file systems cannot, and a directory need not be readable.
pub fn flush_directory(directory: &[u8]) {
    let _ = fs::open(&text!("{}.", directory), libc::O_RDONLY).and_then(|directory| directory.sync());
}

fn explain_absence(target: &[u8], error: Error) -> Error {
    let directory = path::split(target).0;
    if !Feature::Help.is_built() || directory.is_empty() || fs::status(directory).is_ok() {
        return error;
    }
    let advice = "make it, or give the copy another name, as in ~t FROM TO or --as NAME";
    error!(Failed, "{}; the local directory {} is missing: {}", error.message, directory, advice)
}

/// Anyone can guess this name, and put a link or a file of their own there.
fn open_partial(name: &[u8]) -> Result<Fd> {
    match fs::create(name, libc::O_RDWR | libc::O_CREAT | libc::O_EXCL, 0o600) {
        Err(Errno(libc::EEXIST)) => {}
        outcome => return outcome.about(name),
    }
    let is_ours =
        |status: fs::Status| status.is(libc::S_IFREG) && status.links == 1 && status.owner == process::user();
    match fs::open(name, libc::O_RDWR | libc::O_NOFOLLOW) {
        Ok(file) if file.status().is_ok_and(is_ours) => {
            // FAT has no modes to set.
            let _ = file.set_mode(0o600);
            Ok(file)
        }
        _ => fail!(Failed, "{}: {}", name, NOT_OUR_PARTIAL_FILE),
    }
}

/// It goes up by way of `..`, so that links in the path do not mislead it.
fn is_under_current_directory(path: &[u8]) -> bool {
    let mut directory = text!("{}.", path::split(path).0);
    while !fs::is_same_file(&directory, b".") {
        let parent = text!("{}/..", directory);
        if fs::is_same_file(&parent, &directory) || fs::status(&parent).is_err() {
            return false;
        }
        directory = parent;
    }
    true
}
