//! The local side of a take: the temporary file that collects it, and the old file that it replaces.

use super::local::{NOT_OUR_PARTIAL_FILE, may_replace_read_only};
use super::names;
use super::steps::{self, Copied, Step};
use crate::error::{About, Error, Result};
use crate::feature::Feature;
use crate::nonce::nonce;
use crate::sys::cleanup::Transient;
use crate::sys::{Errno, Fd, fs, process};
use crate::{error, fail, path, say, text};

/// Verifies that what has been written is the far end's file.
pub type Check<'a> = &'a mut dyn FnMut() -> Result;

/// A new name beside `target`.
fn temporary_name(target: &[u8]) -> Vec<u8> {
    path::absolute(&text!("{}.no-frills.{}-take", path::split(target).0, nonce()))
}

/// Whether it names a temporary file of ours, of a take or of a put.
pub fn is_temporary(name: &[u8]) -> bool {
    let rest = name.strip_prefix(b".no-frills.N").unwrap_or_default();
    let (nonce, end) = text::span(rest, u8::is_ascii_hexdigit);
    nonce.len() == 8 && matches!(end, b"-take" | [b'.', _] | [b'.', _, b'.', _])
}

/// A temporary file, beside the one that it is to replace. It is removed unless it is committed. Only NAME.part
/// stays, if it holds anything.
pub struct Replacement {
    pub file: Fd,
    pub target: Vec<u8>,
    old: Option<fs::Status>,
    /// The mode of the file at the far end.
    source_mode: u32,
    temporary: Vec<u8>,
    /// Removes the temporary file, even after a crash. None for NAME.part.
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
        names::note(path::base(target));
        let is_partial =
            is_partial && Feature::Transfer.is_built() && !names::may_be_target(&text!("{}.part", target));
        let (temporary, guard, file) = if is_partial {
            let name = text!("{}.part", target);
            let file = open_partial(&name).map_err(|error| explain_absence(target, error))?;
            (name, None, file)
        } else {
            let name = temporary_name(target);
            let (guard, file) = Transient::create(&name, 0o600)
                .about(target)
                .map_err(|error| explain_absence(target, error))?;
            // The lock shows `remove_stale_files` that it is in use.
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
    fn discard(&self) {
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

    /// Commits by keeping the old file, which is the same as the far end's. Whoever wrote it may not have
    /// flushed it.
    pub fn keep_old(&self, check: Check) -> Result<Copied> {
        steps::commit(&mut |step| match step {
            Step::Check => check(),
            Step::Flush => flush(&self.target, false),
            Step::Rename => {
                self.discard();
                flush_directory_of(&self.target)
            }
        })
    }

    fn apply_mode(&self) {
        let mut mode = self.source_mode & 0o777 & !process::umask();
        if let Some(old) = self.old {
            // Set-id bits must not pass to another owner.
            mode = old.mode & if self.file.set_owner(old.owner, old.group).is_ok() { 0o7777 } else { 0o777 };
        }
        // FAT has no modes to set.
        let _ = self.file.set_mode(mode);
    }

    fn rename_into_place(&self, keeps_backup: bool) -> Result {
        if keeps_backup && self.old.is_some() && !is_under_current_directory(&self.target) {
            self.make_backup()?;
        }
        fs::rename(&self.temporary, &self.target).about(&self.target)
    }

    fn make_backup(&self) -> Result {
        // An earlier backup may be the only copy of the user's own file.
        let (mut backup, mut number) = (text!("{}~", self.target), 1u32);
        while fs::link_status(&backup).is_ok() || names::may_be_target(&backup) {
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
/// With `keeps_backup`, an old file outside the current directory is kept as `NAME~`, or `NAME~2` and so on.
pub fn commit(files: &[Replacement], keeps_backup: bool, check: Check) -> Result<Copied> {
    steps::commit(&mut |step| match step {
        Step::Check => check(),
        Step::Flush => {
            files.iter().for_each(Replacement::apply_mode);
            // One syncfs serves many files. If it fails, the fault may be another file's, so each then gets an
            // fsync.
            let is_flushed =
                Feature::Transfer.is_built() && files.len() > 1 && files[0].file.sync_file_system().is_ok();
            files.iter().filter(|_| !is_flushed).try_for_each(|file| file.file.sync().about(&file.target))
        }
        Step::Rename => {
            files.iter().try_for_each(|file| file.rename_into_place(keeps_backup))?;
            files.first().map_or(Ok(()), |file| flush_directory_of(&file.target))
        }
    })
}

/// Makes `path` a link to `text`, unless it is one already. The flush of its directory is left to the caller.
pub fn commit_link(text: &[u8], path: &[u8]) -> Result<Copied> {
    if fs::link_status(path).is_ok_and(|old| !old.is(libc::S_IFLNK)) {
        fail!(Failed, "{}: not a link, so it is not replaced by one", path);
    }
    let is_new = fs::read_link(path).as_deref() != Ok(text);
    let staged = if is_new { temporary_name(path) } else { path.to_vec() };
    if is_new {
        fs::link(text, &staged, true).about(path)?;
    }
    steps::commit(&mut |step| match step {
        Step::Check => fs::link_status(&staged).map(names::note_link).about(path),
        Step::Flush if is_new => flush_directory_of(path),
        Step::Flush => Ok(()),
        Step::Rename if is_new => fs::rename(&staged, path).about(path),
        Step::Rename => Ok(()),
    })
    .inspect_err(|_| _ = is_new.then(|| fs::remove(&staged)))
}

/// Removes the temporary files that interrupted takes have left in a directory. A live take holds a lock on its
/// own. The directory's name is empty, or ends in a slash.
pub fn remove_stale_files(directory: &[u8]) {
    let mut names = fs::entries(&text!("{}.", directory), usize::MAX).unwrap_or_default();
    names.retain(|name| is_temporary(name) && name.ends_with(b"-take"));
    for path in names.iter().map(|name| text!("{}{}", directory, name)) {
        let is_ours = fs::link_status(&path)
            .is_ok_and(|status| status.is(libc::S_IFREG) && status.owner == process::user());
        if is_ours && fs::open(&path, libc::O_RDONLY | libc::O_NOFOLLOW).is_ok_and(|file| file.lock().is_ok())
        {
            let _ = fs::remove(&path);
        }
    }
}

/// Calls fsync on a file or a directory, or syncfs. Only an I/O error counts: some file systems cannot do it,
/// and a directory need not be readable.
pub fn flush(path: &[u8], is_whole_file_system: bool) -> Result {
    let opened = fs::open(path, libc::O_RDONLY);
    match opened.and_then(|file| if is_whole_file_system { file.sync_file_system() } else { file.sync() }) {
        Err(Errno(libc::EACCES | libc::EINVAL | libc::ENOSYS | libc::EROFS | libc::EOPNOTSUPP)) => Ok(()),
        outcome => outcome.about(path),
    }
}

fn flush_directory_of(path: &[u8]) -> Result {
    flush(&text!("{}.", path::split(path).0), false)
}

fn explain_absence(target: &[u8], error: Error) -> Error {
    let directory = path::split(target).0;
    if !Feature::Help.is_built() || directory.is_empty() || fs::status(directory).is_ok() {
        return error;
    }
    let advice = "make it, or give the copy another name, as in ~t FROM TO or --as NAME";
    error!(Failed, "{}; the local directory {} is missing: {}", error.message, directory, advice)
}

/// Opens or creates NAME.part. Anyone can guess that name, and put a link or a file of their own there.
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
