//! Names of users and groups. The files are parsed here, since getpwuid(3) would link in a name service client.

use crate::sys::fs;
use crate::text;

/// The name that `/etc/passwd` or `/etc/group` has for `id`, or else the number.
pub fn name(file: &[u8], id: u32) -> Vec<u8> {
    for entry in text::parts(&fs::read(file, 1 << 20).unwrap_or_default(), b"\n") {
        // An entry starts `name:password:id:`.
        let (name, rest) = text::cut(entry, b':');
        if text::number(text::cut(text::cut(rest, b':').1, b':').0) == Some(id) {
            return name.to_vec();
        }
    }
    text!("{}", id)
}
