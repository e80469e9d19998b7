//! The local files that transfers read, and the names of those that they write.

use super::names;
use super::sum::Checksum;
use crate::error::{About, Error, Kind, Result};
use crate::link::Link;
use crate::sys::time::NEVER;
use crate::sys::{Errno, Fd, Handle, STDIN, STDOUT, fs};
use crate::transfer::timing;
use crate::user::report;
use crate::{fail, path, text, warn};

/// These two names mean our own streams, even where /dev lacks them.
pub const INPUT: &[u8] = b"/dev/stdin";
pub const OUTPUT: &[u8] = b"/dev/stdout";
pub const NOT_OUR_PARTIAL_FILE: &str =
    "not a plain file of our own, so it is not used; remove it, or turn partial off";

pub fn is_directory(path: &[u8]) -> bool {
    fs::is(path, libc::S_IFDIR)
}

/// The local file that is sent.
pub struct Source<'a> {
    pub path: &'a [u8],
    pub status: fs::Status,
    /// None for standard input, which can be read only once.
    file: Option<Fd>,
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
        Ok(Source { path, status, file: Some(file) })
    }

    pub fn open_file_or_input(path: &[u8]) -> Result<Source<'_>> {
        if path == b"-" && fs::status(path).is_err() {
            fail!(Failed, "-: No such file or directory; for standard input, write /dev/stdin");
        }
        if path != INPUT {
            return Source::open(path);
        }
        if STDIN.is_terminal() {
            fail!(Failed, "{}: a terminal cannot be sent; pipe the data in", path);
        }
        Ok(Source { path, status: STDIN.status().about(path)?, file: None })
    }

    pub fn is_input(&self) -> bool {
        self.file.is_none()
    }

    fn handle(&self) -> Handle {
        self.file.as_deref().copied().unwrap_or(STDIN)
    }

    /// Reads until `buffer` is `length` long, or the file ends.
    pub fn fill_buffer(&self, buffer: &mut Vec<u8>, length: usize) -> Result {
        while buffer.len() < length {
            let wanted = length - buffer.len();
            if self.handle().read(buffer, wanted).about(self.path)? == 0 {
                break;
            }
        }
        Ok(())
    }

    pub fn rewind(&self) -> Result {
        self.handle().seek(0).about(self.path)
    }

    /// What a new copy gets, before the umask.
    pub fn mode(&self) -> u32 {
        if self.is_input() && !self.status.is(libc::S_IFREG) { 0o666 } else { self.status.mode & 0o777 }
    }

    /// Whether it has been written to since it was opened.
    pub fn has_changed(&self) -> bool {
        let stamp = |status: fs::Status| (status.size, status.modified);
        self.status.is(libc::S_IFREG) && self.handle().status().map(stamp) != Ok(stamp(self.status))
    }

    /// Fails unless the file still starts with the bytes whose checksum is `sent`. So a log may have grown.
    pub fn check_unchanged(&self, link: &mut dyn Link, sent: &Checksum) -> Result {
        if self.is_input() || !self.has_changed() {
            return Ok(());
        }
        let mut again = Checksum::new(sent.algorithm());
        self.scan(link, sent.length(), &mut |bytes| {
            again.add(bytes);
            Ok(())
        })?;
        if again.pattern() != sent.pattern() {
            fail!(Failed, "{}: it changed while it was being sent", self.path);
        }
        Ok(())
    }

    /// Passes the first `most` bytes to `visit`, and goes back to the start. ^C works meanwhile.
    pub fn scan(&self, link: &mut dyn Link, mut most: u64, visit: &mut dyn FnMut(&[u8]) -> Result) -> Result {
        self.rewind()?;
        loop {
            let mut bytes = Vec::new();
            self.fill_buffer(&mut bytes, most.min(16384) as usize)?;
            if bytes.is_empty() {
                return self.rewind();
            }
            visit(&bytes)?;
            most -= bytes.len() as u64;
            link.discard_for(timing::INTERRUPT_CHECK)?;
        }
    }
}

/// As much of `length` bytes as can be read. A take fetches what cannot.
pub fn read_at(file: Handle, offset: u64, length: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    if file.seek(offset).is_ok() {
        while let wanted @ 1.. = length - bytes.len() {
            if file.read(&mut bytes, wanted).unwrap_or(0) == 0 {
                break;
            }
        }
    }
    bytes
}

/// Call this before `bytes` are written straight to stdout or stderr, and not by way of the screen.
pub fn begin_output(link: &mut dyn Link, stream: Handle, bytes: &[u8]) -> Result {
    // What earlier actions have shown goes first.
    link.output().show(b"")?;
    if stream.is_terminal() {
        report::follow_cursor(bytes);
    }
    Ok(())
}

/// Writes as much as a stream that polls as writable takes without blocking, and returns the rest.
pub fn offer_output(stream: Handle, bytes: &[u8]) -> Result<&[u8]> {
    match stream.offer(&bytes[..bytes.len().min(libc::PIPE_BUF)]) {
        Ok(count) => Ok(&bytes[count..]),
        Err(Errno(libc::EPIPE)) => Err(Error::silent(Kind::OutputClosed)),
        Err(errno) => Err(Error::os(b"the output", errno)),
    }
}

/// Writes to standard output, for a far end that can wait.
pub fn write_output(link: &mut dyn Link, mut bytes: &[u8]) -> Result {
    begin_output(link, STDOUT, bytes)?;
    while !bytes.is_empty() {
        if link.control().wait_for(&mut [STDOUT.watch(libc::POLLOUT)], NEVER)? {
            bytes = offer_output(STDOUT, bytes)?;
        }
    }
    Ok(())
}

/// The file that a take to `path` writes. In a directory its name is `base`, and a link is followed.
pub fn locate(path: &[u8], base: &[u8]) -> Result<Vec<u8>> {
    let named = if fs::is(path, libc::S_IFDIR) { text!("{}/{}", path, base) } else { path.to_vec() };
    names::check_target(&named)?;
    let target = path::follow(&named);
    if target != named {
        warn!("{} is a link, so the file that is written is {}", named, target);
    }
    Ok(target)
}

/// A copy of a read-only file is read-only too. That must not keep the next copy from replacing it.
pub fn may_replace_read_only(old_mode: u32, new_mode: u32) -> bool {
    (old_mode | new_mode) & 0o222 == 0
}

pub fn refuse_8_bits(bytes: &[u8], path: &[u8]) -> Result {
    if !bytes.is_ascii() {
        fail!(Failed, "{}: has 8-bit bytes, which this 7-bit line carries only with --printable", path);
    }
    Ok(())
}
