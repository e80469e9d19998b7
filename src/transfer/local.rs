//! The local ends of a transfer.

use super::sum::Sum;
use crate::error::{About, Error, Result};
use crate::session::Link;
use crate::sys::cleanup::Transient;
use crate::sys::{Errno, Fd, fs, process, time};
use crate::{fail, path, say, text, warn};

pub struct Source<'a> {
    pub path: &'a [u8],
    pub status: fs::Status,
    file: Fd,
}

impl Source<'_> {
    pub fn open(path: &[u8]) -> Result<Source<'_>> {
        let file = fs::open(path, libc::O_RDONLY).about(path)?;
        let status = file.status().about(path)?;
        if status.is(libc::S_IFDIR) {
            return Err(Error::os(path, Errno(libc::EISDIR)));
        }
        if status.is(libc::S_IFIFO) || file.is_terminal() {
            fail!(Failed, "{}: a pipe or terminal cannot be sent; save it to a file first", path);
        }
        Ok(Source { path, status, file })
    }

    /// Reads until `buffer` is `length` long, or the file ends.
    pub fn top_up(&self, buffer: &mut Vec<u8>, length: usize) -> Result {
        while buffer.len() < length {
            let wanted = length - buffer.len();
            if self.file.read(buffer, wanted).about(self.path)? == 0 {
                break;
            }
        }
        Ok(())
    }

    /// What a new copy gets, before the umask.
    pub fn mode(&self) -> u32 {
        self.status.mode & 0o777
    }

    /// Whether it has been written to since it was opened.
    pub fn has_changed(&self) -> bool {
        let stamp = |status: fs::Status| (status.size, status.modified);
        self.status.is(libc::S_IFREG) && self.file.status().map(stamp) != Ok(stamp(self.status))
    }

    /// Fails unless the file still starts with the bytes that `sent` sums. So a log may have grown.
    pub fn check_unchanged(&self, link: &mut dyn Link, sent: &Sum) -> Result {
        if !self.has_changed() {
            return Ok(());
        }
        let mut again = Sum::new(sent.check());
        self.scan(link, sent.length(), &mut |bytes| {
            again.add(bytes);
            Ok(())
        })?;
        if again.pattern() != sent.pattern() {
            fail!(Failed, "{}: it changed while it was being sent", self.path);
        }
        Ok(())
    }

    /// Shows `look` the first `most` bytes, and goes back to the start. ^C is heard meanwhile.
    pub fn scan(&self, link: &mut dyn Link, mut most: u64, look: &mut dyn FnMut(&[u8]) -> Result) -> Result {
        self.file.seek(0).about(self.path)?;
        loop {
            let mut bytes = Vec::new();
            self.top_up(&mut bytes, most.min(16384) as usize)?;
            if bytes.is_empty() {
                return self.file.seek(0).about(self.path);
            }
            look(&bytes)?;
            most -= bytes.len() as u64;
            link.pass_time(time::after(1))?;
        }
    }
}

/// The file that a take to `path` writes. In a directory its name is `base`, and a link is followed.
pub fn locate(path: &[u8], base: &[u8]) -> Vec<u8> {
    let named = if fs::is(path, libc::S_IFDIR) { text!("{}/{}", path, base) } else { path.to_vec() };
    let target = path::follow(&named);
    if target != named {
        warn!("{} is a link, so the file that is written is {}", named, target);
    }
    target
}

/// A copy of a read-only file is read-only too. That must not keep the next copy from replacing it.
pub fn may_replace_read_only(old_mode: u32, new_mode: u32) -> bool {
    (old_mode | new_mode) & 0o222 == 0
}

/// A temporary file, beside the one that it is to replace. Unless committed, it vanishes.
pub struct Replacement {
    pub file: Fd,
    pub target: Vec<u8>,
    old: Option<fs::Status>,
    /// The mode of the file at the far end.
    source_mode: u32,
    temporary: Vec<u8>,
    _guard: Transient,
}

impl Replacement {
    pub fn begin(target: &[u8], source_mode: u32) -> Result<Replacement> {
        let old = match fs::link_status(target) {
            Ok(old) if old.is(libc::S_IFREG) => Some(old),
            Ok(_) => fail!(Failed, "{}: not a regular file, so it is not replaced", target),
            Err(Errno(libc::ENOENT)) => None,
            Err(errno) => return Err(Error::os(target, errno)),
        };
        let temporary = path::absolute(&text!("{}.{}", path::split(target).0, super::nonce::nonce()));
        let (_guard, file) = Transient::create(&temporary, 0o600).about(target)?;
        Ok(Replacement { file, target: target.to_vec(), old, source_mode, temporary, _guard })
    }

    pub fn check_writable(&self) -> Result {
        match self.old {
            Some(old) if !may_replace_read_only(old.mode, self.source_mode) => {
                fs::check_writable(&self.target).about(&self.target)
            }
            _ => Ok(()),
        }
    }

    /// With `keeps_backup`, an old file outside the current directory is kept as `NAME~`.
    pub fn commit(self, keeps_backup: bool) -> Result {
        let mut mode = self.source_mode & 0o777 & !process::umask();
        if let Some(old) = self.old {
            // Set-id bits must not pass to another owner.
            mode = old.mode & if self.file.set_owner(old.owner, old.group).is_ok() { 0o7777 } else { 0o777 };
        }
        // FAT has no modes to set.
        let _ = self.file.set_mode(mode);
        self.file.sync().about(&self.target)?;
        if keeps_backup && self.old.is_some() && !is_under_current_directory(&self.target) {
            self.make_backup()?;
        }
        fs::rename(&self.temporary, &self.target).about(&self.target)
    }

    fn make_backup(&self) -> Result {
        let backup = text!("{}~", self.target);
        let _ = fs::remove(&backup);
        // With a hard link, the name is never missing. FAT has none.
        fs::link(&self.target, &backup, false)
            .or_else(|_| fs::rename(&self.target, &backup))
            .about(&backup)?;
        say!("the old {} is kept as {}", self.target, backup);
        Ok(())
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
