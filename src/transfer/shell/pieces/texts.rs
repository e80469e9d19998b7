//! Finding the texts among a file's bytes. A script may be in any character set, and may have a binary tail.

use std::ops::Range;

/// Random bytes have a stretch of this much ASCII, or of this many bytes of a text, once in some 100 MB.
const ASCII_STRETCH: usize = 20;
const ANY_STRETCH: usize = 160;
/// Fewer binary bytes than this are not worth a piece of their own.
const SHORTEST_GAP: usize = 128;

/// Whether a text may hold it.
pub(super) fn is_usual(byte: u8) -> bool {
    !byte.is_ascii_control() || b"\t\n\x0c\r\x1b".contains(&byte)
}

/// The runs of usual bytes that are too regular for chance.
pub(super) fn find(bytes: &[u8]) -> Vec<Range<usize>> {
    let has_line_end = |bytes: &[u8]| bytes.iter().any(|byte| b"\n\r".contains(byte));
    let (mut texts, mut start) = (Vec::new(), 0);
    for run in bytes.split(|&byte| !is_usual(byte)) {
        // The first run may be the end of a longer text.
        let is_text = run.len() == bytes.len()
            || (start == 0 || run.len() >= ANY_STRETCH) && has_line_end(run)
            || run.len() >= ASCII_STRETCH
                && run
                    .split(|byte| !byte.is_ascii())
                    .any(|part| part.len() >= ASCII_STRETCH && has_line_end(part));
        if is_text {
            texts.push(start..start + run.len());
        }
        start += run.len() + 1;
    }
    texts
}

/// Tells whether `bytes` start with a text, and how many of the first `most` are of that same kind.
pub(super) fn first_part(bytes: &[u8], most: usize) -> (bool, usize) {
    let bytes = &bytes[..bytes.len().min(most + ANY_STRETCH)];
    let mut end = 0;
    for text in find(bytes) {
        if text.start < end + SHORTEST_GAP {
            end = text.end;
        } else if end == 0 {
            return (false, text.start.min(most));
        }
    }
    (end > 0, if end == 0 || bytes.len() < end + SHORTEST_GAP { most } else { end.min(most) })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_script_is_told_from_the_binary_bytes_around_it() {
        let (script, binary) =
            (&b"#!/bin/sh\necho gr\xfcn\nreboot; exit 0 # that is all\n"[..], &[0; 500][..]);
        let file = [binary, script, binary].concat();
        assert_eq!(first_part(&file, 1000), (false, 500));
        assert_eq!(first_part(&file, 505), (false, 500));
        assert_eq!(first_part(&file[500..], 400), (true, script.len()));
        assert_eq!(first_part(&file[495 + script.len()..], 400), (true, 5));
        assert_eq!(first_part(b"reboot", 6), (true, 6));
    }
}
