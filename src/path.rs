//! Paths, as bytes.

use crate::sys::fs;
use crate::text;

/// Splits a path after its last slash: `a/b/c` gives `a/b/` and `c`.
pub fn split(path: &[u8]) -> (&[u8], &[u8]) {
    path.split_at(path.iter().rposition(|&byte| byte == b'/').map_or(0, |at| at + 1))
}

pub fn base(path: &[u8]) -> &[u8] {
    split(path).1
}

/// A path that stays right when the current directory changes.
pub fn absolute(path: &[u8]) -> Vec<u8> {
    match fs::current_directory() {
        Ok(directory) if !path.starts_with(b"/") => text!("{}/{}", directory, path),
        _ => path.to_vec(),
    }
}

/// Follows symbolic links in the last component of `path`. Unlike realpath(3), it works if the target is missing.
pub fn follow(path: &[u8]) -> Vec<u8> {
    let mut path = path.to_vec();
    // Linux follows 40 links at most. After a loop the result is still a link, and opening it gives ELOOP.
    for _ in 0..40 {
        let Ok(target) = fs::read_link(&path) else { break };
        path.truncate(if target.starts_with(b"/") { 0 } else { split(&path).0.len() });
        path.extend_from_slice(&target);
    }
    path
}

/// The path of a device that is given by its path, or by its name under /dev, such as `ttyUSB0`.
pub fn device(name: &[u8]) -> Vec<u8> {
    let under_dev = text!("/dev/{}", name);
    let is_path = name.starts_with(b"/") || name.starts_with(b".") || fs::is(name, libc::S_IFCHR);
    let is_elsewhere = name.contains(&b'/') && fs::status(split(name).0).is_ok();
    if is_path || is_elsewhere && fs::status(&under_dev).is_err() { name.to_vec() } else { under_dev }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_directory_keeps_its_slash() {
        for (path, directory, name) in [("a/b/c", "a/b/", "c"), ("c", "", "c"), ("/", "/", "")] {
            assert_eq!(split(path.as_bytes()), (directory.as_bytes(), name.as_bytes()));
        }
    }

    #[test]
    fn only_a_relative_path_gets_the_current_directory() {
        let expected = std::env::current_dir().unwrap().join("a");
        assert_eq!(absolute(b"a"), expected.as_os_str().as_encoded_bytes());
        assert_eq!(absolute(b"/a"), b"/a");
    }

    #[test]
    fn a_name_is_under_dev_unless_it_leads_elsewhere() {
        assert_eq!(device(b"ttyNone"), b"/dev/ttyNone");
        assert_eq!(device(b"serial/by-id/none"), b"/dev/serial/by-id/none");
        for path in ["/none", "./none", "src/none"] {
            assert_eq!(device(path.as_bytes()), path.as_bytes());
        }
    }
}
