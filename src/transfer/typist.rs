//! The keys that make `cat`, on a terminal in canonical mode, read exactly some bytes and then end.
//!
//! Special characters are quoted with ^V (VLNEXT), long text lines are flushed with ^D (VEOF), and ^D on an
//! empty line is the end of the file.

pub const END_OF_FILE: u8 = 0x04;
pub const LITERAL_NEXT: u8 = 0x16;
/// The control characters that a terminal's usual modes act on, on Linux and the BSDs.
pub const SPECIAL: &[u8] = b"\x03\x04\x08\r\x0f\x11\x12\x13\x15\x16\x17\x19\x1a\x1c\x7f";
/// POSIX lets a terminal hold as few as 255 bytes of one text line (MAX_CANON).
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
            // ssh, cu and tip would take a `~` after a control character for an escape.
            if SPECIAL.contains(&byte) || byte == b'~' && keys.last().is_none_or(u8::is_ascii_control) {
                keys.push(LITERAL_NEXT);
            }
            keys.push(byte);
            self.column = if byte == b'\n' { 0 } else { self.column + 1 };
            // In mid-line, ^D only passes what was typed to the reader.
            if self.column == MAX_LINE {
                keys.push(END_OF_FILE);
                self.column = 0;
            }
        }
        keys
    }

    /// The keys that end the file: ^D, after another if the text line is unfinished. Then comes ^Q, since Linux
    /// may stop its output even for a quoted ^S.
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
