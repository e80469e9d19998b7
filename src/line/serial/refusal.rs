//! Error messages for a serial device that will not open, with advice.

use super::holder;
use crate::error::Error;
use crate::feature::Feature;
use crate::sys::{Errno, fs};
use crate::{accounts, error, text};

pub fn explain(path: &[u8], errno: Errno) -> Error {
    match (errno.0, fs::status(path)) {
        (libc::ENOENT, _)
            if Feature::Network.is_built() && text::number(text::cut(path, b':').1).is_some() =>
        {
            error!(Failed, "{}: no such device; write a server's port as tcp:HOST:PORT", path)
        }
        // A UART's node is there, and gives EIO, even if the UART is not.
        (libc::ENOENT | libc::ENODEV | libc::ENXIO | libc::ENOTDIR | libc::EIO, _) => {
            error!(Failed, "{}: no such device; check the name and the cable", path)
        }
        (libc::EACCES | libc::EPERM, Ok(status)) if !Feature::Help.is_built() => {
            error!(Failed, "{}: permission denied; its group is {}", path, status.group)
        }
        (libc::EACCES | libc::EPERM, Ok(status)) => {
            let remedy = if status.mode & 0o060 == 0o060 {
                "join it and log in again"
            } else {
                "it may not use it either; try as root"
            };
            error!(
                Failed,
                "{}: permission denied; its group is {}: {}",
                path,
                accounts::name(b"/etc/group", status.group),
                remedy
            )
        }
        (libc::ENOTTY | libc::EINVAL, _) => error!(Failed, "{}: not a terminal; name a serial device", path),
        (libc::EBUSY, Ok(status)) => in_use(path, holder::find(path, status.device)),
        _ => Error::os(path, errno),
    }
}

pub fn in_use(path: &[u8], holder: Option<u32>) -> Error {
    let holder = holder.map_or_else(|| text!("another program"), holder::describe);
    let is_one_of_ours =
        Feature::Share.is_built() && (holder.ends_with(b"(cu)") || holder.ends_with(b"(tip)"));
    let other_way =
        if is_one_of_ours { ". With --share, it lets in scripts that have only actions" } else { "" };
    error!(InUse, "{}: in use by {}; end that first{}", path, holder, other_way)
}
