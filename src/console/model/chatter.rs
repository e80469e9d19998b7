//! Chatter: log lines that repeat, but for their numbers, such as "sensor: 20 C" and "sensor: 21 C".
//!
//! They are no sign that a boot goes on, and they can be cut from the end of a prompt into whose line they have run.

use crate::text;

/// A line is chatter if its first letters are those of one of the last few.
const REMEMBERED_LINES: usize = 8;
const COMPARED_LETTERS: usize = 12;
/// Chatter is found in the middle of another line by this many of its first bytes.
const START_LENGTH: usize = 6;

/// The fingerprint of each of the last lines, and its first bytes once it has come a second time.
#[derive(Default)]
pub struct Chatter([(u32, Option<[u8; START_LENGTH]>); REMEMBERED_LINES]);

impl Chatter {
    /// Remembers a finished line, and returns whether it is unlike the last few.
    pub fn note_line(&mut self, line: &[u8]) -> bool {
        let fingerprint = fingerprint_of(line);
        if let Some((_, start)) = self.0.iter_mut().find(|recent| recent.0 == fingerprint) {
            // A fingerprint skips all but letters, so "$ sensor" has that of "sensor". Such a start must not be taken
            // for chatter's.
            *start = line
                .first_chunk()
                .copied()
                .filter(|start| start[0].is_ascii_alphabetic() || start[0] == b'[');
            return false;
        }
        self.0.copy_within(1.., 0);
        self.0[REMEMBERED_LINES - 1] = (fingerprint, None);
        true
    }

    /// Where chatter starts in a finished line. The latest start leaves the most of a prompt.
    pub fn find(&self, line: &[u8]) -> Option<usize> {
        let position = |(fingerprint, start): &(u32, Option<[u8; START_LENGTH]>)| {
            text::find(line, start.as_ref()?).filter(|&at| fingerprint_of(&line[at..]) == *fingerprint)
        };
        self.0.iter().filter_map(position).max()
    }
}

/// A hash of the first letters, so the same for lines that differ only in their numbers.
fn fingerprint_of(line: &[u8]) -> u32 {
    let letters = line.iter().filter(|byte| byte.is_ascii_alphabetic()).take(COMPARED_LETTERS);
    letters.fold(1, |hash, &letter| hash.wrapping_mul(31).wrapping_add(letter.into()))
}
