//! Names of users and groups, read by hand: the C library's way brings a name service client with it.

use crate::sys::fs;
use crate::text;

/// The name that `/etc/passwd` or `/etc/group` has for `id`, or else the number.
pub fn name(file: &[u8], id: u32) -> Vec<u8> {
    for entry in text::parts(&fs::read(file, 1 << 20).unwrap_or_default(), b"\n") {
        let (name, rest) = text::cut(entry, b':');
        if text::number(text::cut(text::cut(rest, b':').1, b':').0) == Some(id) {
            return name.to_vec();
        }
    }
    text!("{}", id)
}
