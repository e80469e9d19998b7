//! A file's metadata, from statx(2) or stat(2).

use super::{CText, Errno, Result, check};
use std::ffi::c_int;

#[derive(Clone, Copy)]
pub struct Status {
    pub mode: u32,
    pub size: u64,
    pub owner: u32,
    pub group: u32,
    pub links: u32,
    /// The mtime, in seconds and nanoseconds.
    pub modified: (u64, u32),
    /// The birth time, or the ctime if the file system has no birth time.
    pub(crate) created: (i64, u32),
    /// Which device a device node stands for.
    pub device: u64,
    /// The file system's device number, and the inode number.
    pub(super) identity: (u64, u64),
}

impl Status {
    /// `kind` is one of the `S_IF` constants.
    pub fn is(&self, kind: u32) -> bool {
        self.mode & libc::S_IFMT == kind
    }

    /// Whether this is the same file as `earlier`, unmodified. The mtime counts too, as a new file often gets the
    /// inode of one that was just removed.
    pub(crate) fn is_unchanged_from(&self, earlier: &Status) -> bool {
        self.identity == earlier.identity && self.modified == earlier.modified
    }

    /// The C library's stat has 32-bit times on some processors, so statx(2) comes first.
    pub(super) fn of(directory: c_int, path: &[u8], flags: c_int) -> Result<Status> {
        const STATX_BTIME: u32 = 0x800;
        const STATX_BASIC_STATS: u32 = 0x7ff;
        const FIELDS: u32 = STATX_BASIC_STATS | STATX_BTIME;
        let (path, mut raw) = (CText::new(path)?, Statx::default());
        // SAFETY: a C string, and a structure as large as the kernel's.
        let outcome =
            unsafe { libc::syscall(libc::SYS_statx, directory, path.as_ptr(), flags, FIELDS, &raw mut raw) };
        match check(outcome as c_int) {
            // Linux before 4.11, or a container that forbids the call.
            Err(Errno(libc::ENOSYS | libc::EPERM)) => return Status::by_fstatat(directory, &path, flags),
            outcome => outcome?,
        };
        let [major, minor, fs_major, fs_minor] = raw.devices;
        let created = &raw.times[if raw.mask & STATX_BTIME != 0 { 1 } else { 2 }];
        Ok(Status {
            mode: raw.mode.into(),
            size: raw.size,
            owner: raw.owner,
            group: raw.group,
            links: raw.links,
            modified: (raw.times[3].seconds.max(0) as u64, raw.times[3].nanoseconds),
            created: (created.seconds, created.nanoseconds),
            device: libc::makedev(major, minor) as _,
            identity: (libc::makedev(fs_major, fs_minor) as _, raw.inode),
        })
    }

    fn by_fstatat(directory: c_int, path: &CText, flags: c_int) -> Result<Status> {
        // SAFETY: stat holds only integers.
        let mut raw: libc::stat64 = unsafe { std::mem::zeroed() };
        // SAFETY: a C string and a stat to fill.
        check(unsafe { fstatat64(directory, path.as_ptr(), &mut raw, flags) })?;
        Ok(Status {
            mode: raw.st_mode,
            size: raw.st_size as u64,
            owner: raw.st_uid,
            group: raw.st_gid,
            links: raw.st_nlink as _,
            modified: (raw.st_mtime as libc::c_ulong as _, raw.st_mtime_nsec as _),
            created: (raw.st_ctime as _, raw.st_ctime_nsec as _),
            device: raw.st_rdev as _,
            identity: (raw.st_dev as _, raw.st_ino as _),
        })
    }
}

#[cfg(not(target_arch = "x86_64"))]
use libc::fstatat64;

/// On x86-64 the kernel's `struct stat` is the C library's, so the system call can be made directly.
#[cfg(target_arch = "x86_64")]
unsafe fn fstatat64(
    directory: c_int,
    path: *const libc::c_char,
    raw: *mut libc::stat64,
    flags: c_int,
) -> c_int {
    // SAFETY: the caller passes a C string and a stat to fill.
    unsafe { libc::syscall(libc::SYS_newfstatat, directory, path, raw, flags) as c_int }
}

/// The kernel's `struct statx`, which is the same on every processor.
#[derive(Default)]
#[repr(C)]
struct Statx {
    mask: u32,
    _block_size: u32,
    _attributes: u64,
    links: u32,
    owner: u32,
    group: u32,
    mode: u16,
    inode: u64,
    size: u64,
    _blocks_and_mask: [u64; 2],
    /// The atime, btime, ctime and mtime.
    times: [StatxTime; 4],
    /// The major and minor numbers that a node stands for, and those of the file system.
    devices: [u32; 4],
    _spare: [u64; 14],
}

#[derive(Default)]
#[repr(C)]
struct StatxTime {
    seconds: i64,
    nanoseconds: u32,
    _spare: u32,
}
