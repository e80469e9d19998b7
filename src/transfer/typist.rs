//! The keys that make `cat`, on a terminal with line editing, read exactly some bytes and then end.

pub const END_OF_FILE: u8 = 0x04;
pub const LITERAL_NEXT: u8 = 0x16;
/// All that a terminal's usual settings act on, on Linux and the BSDs.
pub const SPECIAL: &[u8] = b"\x03\x04\x08\r\x0f\x11\x12\x13\x15\x16\x17\x19\x1a\x1c\x7f";
/// The least that POSIX lets a terminal hold of one line is 255.
pub const MAX_LINE: usize = 240;

#[derive(Default)]
pub struct Typist {
    column: usize,
}

impl Typist {
    pub fn all(bytes: &[u8]) -> Vec<u8> {
        let mut typist = Typist::default();
        let mut keys = typist.keys(bytes);
        keys.extend_from_slice(typist.end());
        keys
    }

    pub fn keys(&mut self, bytes: &[u8]) -> Vec<u8> {
        let mut keys = Vec::with_capacity(bytes.len() * 9 / 8);
        for &byte in bytes {
            // ssh, cu and tip would take a tilde there for an escape.
            if SPECIAL.contains(&byte) || byte == b'~' && keys.last().is_none_or(u8::is_ascii_control) {
                keys.push(LITERAL_NEXT);
            }
            keys.push(byte);
            self.column = if byte == b'\n' { 0 } else { self.column + 1 };
            // In mid-line, ^D only hands over what was typed.
            if self.column == MAX_LINE {
                keys.push(END_OF_FILE);
                self.column = 0;
            }
        }
        keys
    }

    /// Linux may stop its output even for a quoted ^S. The ^Q frees it.
    pub fn end(&self) -> &'static [u8] {
        if self.column > 0 { b"\x04\x04\x11" } else { b"\x04\x11" }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn special_keys_are_quoted_and_an_open_line_is_handed_over() {
        assert_eq!(Typist::all(b"a\x03\n~b"), b"a\x16\x03\n\x16~b\x04\x04\x11");
        assert_eq!(Typist::all(b"a\n"), b"a\n\x04\x11");
    }

    #[test]
    fn a_long_line_is_handed_over_in_parts() {
        let keys = Typist::all(&[b'x'; 2 * MAX_LINE]);
        assert_eq!(
            keys,
            [&[b'x'; MAX_LINE][..], b"\x04"]
                .concat()
                .repeat(2)
                .into_iter()
                .chain(*b"\x04\x11")
                .collect::<Vec<_>>()
        );
    }
}
