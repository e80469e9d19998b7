//! The local ends of a transfer.

use crate::error::{About, Error, Result};
use crate::session::Link;
use crate::sys::cleanup::Transient;
use crate::sys::{Errno, Fd, fs, process, time};
use crate::{fail, path, text};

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

    /// Whether it has been written to since it was opened.
    pub fn has_changed(&self) -> bool {
        let stamp = |status: fs::Status| (status.size, status.modified);
        self.status.is(libc::S_IFREG) && self.file.status().map(stamp) != Ok(stamp(self.status))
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

/// A temporary file, beside the one that it is to replace. Unless committed, it vanishes.
pub struct Replacement {
    pub file: Fd,
    pub target: Vec<u8>,
    old: Option<fs::Status>,
    temporary: Vec<u8>,
    _guard: Transient,
}

impl Replacement {
    /// If `path` is a directory, the file in it is called `base`.
    pub fn begin(path: &[u8], base: &[u8]) -> Result<Replacement> {
        let in_directory = text!("{}/{}", path, base);
        let target = path::follow(if fs::is(path, libc::S_IFDIR) { &in_directory } else { path });
        let old = match fs::status(&target) {
            Ok(old) if old.is(libc::S_IFREG) => fs::check_writable(&target).map(|()| Some(old)),
            Ok(_) => fail!(Failed, "{}: not a regular file, so it is not replaced", target),
            Err(Errno(libc::ENOENT)) => Ok(None),
            Err(errno) => Err(errno),
        };
        let old = old.about(&target)?;
        let temporary = path::absolute(&text!("{}.{}", path::split(&target).0, super::nonce::nonce()));
        let (_guard, file) = Transient::create(&temporary, 0o600).about(&target)?;
        Ok(Replacement { file, target, old, temporary, _guard })
    }

    pub fn commit(self, is_executable: bool) -> Result {
        let mut mode = new_mode(is_executable, process::umask());
        if let Some(old) = self.old {
            // Set-id bits must not pass to another owner.
            mode = old.mode & if self.file.set_owner(old.owner, old.group).is_ok() { 0o7777 } else { 0o777 };
        }
        // FAT has no modes to set.
        let _ = self.file.set_mode(mode);
        self.file.sync().and_then(|()| fs::rename(&self.temporary, &self.target)).about(&self.target)
    }
}

pub fn new_mode(is_executable: bool, umask: u32) -> u32 {
    (if is_executable { 0o777 } else { 0o666 }) & !umask
}
