//! Finding the runs of text among a file's bytes.
//!
//! If the far end restarts, its prompt gets the rest of a piece, and would run any text in it as commands. So
//! text needs an encoding that binary data can do without. A script may be in any character set, and may have a
//! binary tail.

use std::ops::Range;

/// Random bytes have a stretch of this much ASCII, or of this many bytes of a text, once in some 100 MB.
const ASCII_STRETCH: usize = 20;
const ANY_STRETCH: usize = 160;
/// Fewer binary bytes than this are not worth a piece of their own.
const SHORTEST_GAP: usize = 128;

/// Whether the byte can occur in text: anything but a control character, or else tab, LF, FF, CR or ESC.
pub(super) fn is_text_byte(byte: u8) -> bool {
    !byte.is_ascii_control() || b"\t\n\x0c\r\x1b".contains(&byte)
}

/// The runs of text bytes that are too long to be chance. A shell runs nothing before a line end, so a run
/// within binary data counts only if it has one.
pub(super) fn find(bytes: &[u8]) -> Vec<Range<usize>> {
    let has_line_end = |bytes: &[u8]| bytes.iter().any(|byte| b"\n\r".contains(byte));
    let (mut text_runs, mut start) = (Vec::new(), 0);
    for run in bytes.split(|&byte| !is_text_byte(byte)) {
        let is_everything = run.len() == bytes.len();
        // The first run may be the end of a longer text, so any length counts there.
        let is_long = || (start == 0 || run.len() >= ANY_STRETCH) && has_line_end(run);
        let is_ascii_text = |part: &[u8]| part.len() >= ASCII_STRETCH && has_line_end(part);
        let has_ascii_text =
            || run.len() >= ASCII_STRETCH && run.split(|byte| !byte.is_ascii()).any(is_ascii_text);
        if is_everything || is_long() || has_ascii_text() {
            text_runs.push(start..start + run.len());
        }
        start += run.len() + 1;
    }
    text_runs
}

/// Returns whether `bytes` start with text, and how many of the first `most` are of the same kind, text or
/// binary. A gap of less than `SHORTEST_GAP` counts as text.
pub(super) fn leading_run(bytes: &[u8], most: usize) -> (bool, usize) {
    let bytes = &bytes[..bytes.len().min(most + ANY_STRETCH)];
    // Where the leading text ends, or 0 if there is none.
    let mut end = 0;
    for text in find(bytes) {
        if text.start < end + SHORTEST_GAP {
            end = text.end;
        } else if end == 0 {
            return (false, text.start.min(most));
        }
    }
    // All is of one kind if there is no text, or if only a short gap follows it.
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
        assert_eq!(leading_run(&file, 1000), (false, 500));
        assert_eq!(leading_run(&file, 505), (false, 500));
        assert_eq!(leading_run(&file[500..], 400), (true, script.len()));
        assert_eq!(leading_run(&file[495 + script.len()..], 400), (true, 5));
        assert_eq!(leading_run(b"reboot", 6), (true, 6));
    }
}
