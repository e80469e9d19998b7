//! Files and directories.

pub use super::status::Status;
use super::{CText, Errno, Fd, Handle, Result, check, check_size, copy_of};
use std::ffi::c_int;

const PATH_MAX: usize = libc::PATH_MAX as usize;

/// Like stat(2), which follows symbolic links.
pub fn status(path: &[u8]) -> Result<Status> {
    Status::of(libc::AT_FDCWD, path, 0)
}

/// Like lstat(2), which does not follow a symbolic link.
pub(crate) fn link_status(path: &[u8]) -> Result<Status> {
    Status::of(libc::AT_FDCWD, path, libc::AT_SYMLINK_NOFOLLOW)
}

/// Whether `path` leads to a file of this type, such as `S_IFCHR`.
pub fn is(path: &[u8], kind: u32) -> bool {
    status(path).is_ok_and(|status| status.is(kind))
}

pub fn is_same_file(one: &[u8], other: &[u8]) -> bool {
    matches!((status(one), status(other)), (Ok(one), Ok(other)) if one.identity == other.identity)
}

/// Always adds O_NONBLOCK, so as not to wait for a carrier or a FIFO's other end, and O_NOCTTY and O_CLOEXEC.
pub fn open(path: &[u8], flags: c_int) -> Result<Fd> {
    create(path, flags, 0o666)
}

/// Like `open`, with the mode for a new file. `flags` must still have O_CREAT to make one.
pub fn create(path: &[u8], flags: c_int, mode: u32) -> Result<Fd> {
    let flags = flags | libc::O_NONBLOCK | libc::O_NOCTTY | libc::O_CLOEXEC | libc::O_LARGEFILE;
    let path = CText::new(path)?;
    // SAFETY: a C string.
    check(unsafe { libc::syscall(libc::SYS_openat, libc::AT_FDCWD, path.as_ptr(), flags, mode) } as c_int)
        .map(|fd| Fd(Handle(fd)))
}

/// The first `max_length` bytes of a file.
pub fn read(path: &[u8], max_length: usize) -> Result<Vec<u8>> {
    let file = open(path, libc::O_RDONLY)?;
    file.set_blocking(true);
    let mut contents = Vec::new();
    while contents.len() < max_length {
        let wanted = (max_length - contents.len()).min(4096);
        if file.read(&mut contents, wanted)? == 0 {
            break;
        }
    }
    Ok(contents)
}

pub fn remove(path: &[u8]) -> Result<()> {
    // SAFETY: a C string, which lives to the end of the statement.
    check(unsafe { libc::unlink(CText::new(path)?.as_ptr()) }).map(drop)
}

pub fn rename(from: &[u8], to: &[u8]) -> Result<()> {
    // SAFETY: two C strings, which live to the end of the statement.
    check(unsafe { libc::rename(CText::new(from)?.as_ptr(), CText::new(to)?.as_ptr()) }).map(drop)
}

/// Whether reading `path` is denied with EACCES. A missing file is not forbidden.
pub fn is_forbidden(path: &[u8]) -> bool {
    access(path, libc::R_OK) == Err(Errno(libc::EACCES))
}

pub fn check_writable(path: &[u8]) -> Result<()> {
    access(path, libc::W_OK)
}

fn access(path: &[u8], right: c_int) -> Result<()> {
    // SAFETY: a C string, which lives to the end of the statement.
    check(unsafe { libc::access(CText::new(path)?.as_ptr(), right) }).map(drop)
}

pub fn link(target: &[u8], name: &[u8], symbolic: bool) -> Result<()> {
    let call = if symbolic { libc::symlink } else { libc::link };
    // SAFETY: two C strings, which live to the end of the statement.
    check(unsafe { call(CText::new(target)?.as_ptr(), CText::new(name)?.as_ptr()) }).map(drop)
}

/// Sets the time of modification of `path` itself, even if it is a link.
pub(crate) fn set_modified(path: &[u8], seconds: u64) -> Result<()> {
    // SAFETY: timespec holds only integers.
    let mut times: [libc::timespec; 2] = unsafe { std::mem::zeroed() };
    times[0].tv_nsec = libc::UTIME_OMIT;
    times[1].tv_sec = seconds.try_into().map_err(|_| Errno(libc::EOVERFLOW))?;
    let path = CText::new(path)?;
    // SAFETY: a C string, and two times.
    check(unsafe {
        libc::utimensat(libc::AT_FDCWD, path.as_ptr(), times.as_ptr(), libc::AT_SYMLINK_NOFOLLOW)
    })
    .map(drop)
}

pub fn change_directory(path: &[u8]) -> Result<()> {
    // SAFETY: a C string, which lives to the end of the statement.
    check(unsafe { libc::chdir(CText::new(path)?.as_ptr()) }).map(drop)
}

pub fn read_link(path: &[u8]) -> Result<Vec<u8>> {
    let mut target = [0u8; PATH_MAX];
    // SAFETY: a C string, and a buffer with its length.
    let length = unsafe { libc::readlink(CText::new(path)?.as_ptr(), target.as_mut_ptr().cast(), PATH_MAX) };
    Ok(target[..check_size(length)?].to_vec())
}

pub fn current_directory() -> Result<Vec<u8>> {
    let mut path = [0; PATH_MAX];
    // SAFETY: a buffer with its length.
    check(unsafe { libc::syscall(libc::SYS_getcwd, path.as_mut_ptr(), PATH_MAX) } as c_int)?;
    // SAFETY: getcwd left a C string there.
    Ok(unsafe { copy_of(path.as_ptr()) })
}

pub(crate) fn make_directory(path: &[u8], mode: u32) -> Result<()> {
    // SAFETY: a C string, which lives to the end of the statement.
    check(unsafe { libc::mkdir(CText::new(path)?.as_ptr(), mode) }).map(drop)
}

/// The names in a directory that do not start with a dot. The list is empty if the directory cannot be read.
pub fn names(path: &[u8]) -> Vec<Vec<u8>> {
    let mut names = entries(path, usize::MAX).unwrap_or_default();
    names.retain(|name| !name.starts_with(b"."));
    names
}

/// The names in a directory, except `.` and `..`. It stops reading once it has at least `max_count`.
pub(crate) fn entries(path: &[u8], max_count: usize) -> Result<Vec<Vec<u8>>> {
    let (directory, mut names) = (open(path, libc::O_RDONLY | libc::O_DIRECTORY)?, Vec::new());
    // opendir(3) would bring the C library's allocator with it.
    let mut buffer = [0u8; 1024];
    while names.len() < max_count {
        // SAFETY: a buffer with its length.
        let length =
            unsafe { libc::syscall(libc::SYS_getdents64, directory.0.0, buffer.as_mut_ptr(), buffer.len()) };
        let mut entries = &buffer[..check_size(length as isize)?];
        if entries.is_empty() {
            break;
        }
        // A `linux_dirent64` has an inode and an offset of 8 bytes each, a 2-byte length, a type, and the name.
        while let Some([first, second, _, rest @ ..]) = entries.get(16..) {
            match crate::text::cut(rest, 0).0 {
                b"." | b".." => {}
                name => names.push(name.to_vec()),
            }
            entries = &entries[u16::from_ne_bytes([*first, *second]).into()..];
        }
    }
    Ok(names)
}

impl Handle {
    pub fn status(self) -> Result<Status> {
        Status::of(self.0, b"", libc::AT_EMPTY_PATH)
    }

    pub fn seek(self, offset: u64) -> Result<()> {
        // SAFETY: takes no pointers.
        check(unsafe { libc::lseek64(self.0, offset as _, libc::SEEK_SET) }.min(0) as c_int).map(drop)
    }

    /// Cuts the file to `length`, and goes on writing there.
    pub fn truncate(self, length: u64) -> Result<()> {
        // SAFETY: takes no pointers.
        check(unsafe { libc::ftruncate64(self.0, length as _) })?;
        self.seek(length)
    }

    pub fn sync(self) -> Result<()> {
        // SAFETY: takes no pointers.
        check(unsafe { libc::fsync(self.0) }).map(drop)
    }

    /// Flushes the whole file system that this file is on.
    pub(crate) fn sync_file_system(self) -> Result<()> {
        // SAFETY: takes no pointers.
        check(unsafe { libc::syscall(libc::SYS_syncfs, self.0) } as c_int).map(drop)
    }

    pub fn set_owner(self, owner: u32, group: u32) -> Result<()> {
        // SAFETY: takes no pointers.
        check(unsafe { libc::fchown(self.0, owner, group) }).map(drop)
    }

    pub fn set_mode(self, mode: u32) -> Result<()> {
        // SAFETY: takes no pointers.
        check(unsafe { libc::syscall(libc::SYS_fchmod, self.0, mode) } as c_int).map(drop)
    }
}
