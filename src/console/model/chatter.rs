//! Lines that repeat themselves, and so are no sign of progress.

use crate::text;

/// A line is chatter if its first letters are those of one of the last few.
const REMEMBERED_LINES: usize = 8;
const COMPARED_LETTERS: usize = 12;
/// It is found in the middle of another line by this many of its first bytes.
const START: usize = 6;

/// The kind of each recent line, and how it starts if it has come again.
#[derive(Default)]
pub struct Chatter([(u32, Option<[u8; START]>); REMEMBERED_LINES]);

impl Chatter {
    /// Remembers a whole line, and tells if it is unlike the last few.
    pub fn is_news(&mut self, line: &[u8]) -> bool {
        let kind = kind_of(line);
        if let Some((_, start)) = self.0.iter_mut().find(|recent| recent.0 == kind) {
            // A line that starts otherwise may start with a prompt.
            *start = line
                .first_chunk()
                .copied()
                .filter(|start| start[0].is_ascii_alphabetic() || start[0] == b'[');
            return false;
        }
        self.0.copy_within(1.., 0);
        self.0[REMEMBERED_LINES - 1] = (kind, None);
        true
    }

    /// Where chatter starts in a whole line.
    pub fn find(&self, line: &[u8]) -> Option<usize> {
        let place = |(kind, start): &(u32, Option<[u8; START]>)| {
            text::find(line, start.as_ref()?).filter(|&at| kind_of(&line[at..]) == *kind)
        };
        self.0.iter().filter_map(place).max()
    }
}

/// The same for lines that differ only in their numbers.
fn kind_of(line: &[u8]) -> u32 {
    let letters = line.iter().filter(|byte| byte.is_ascii_alphabetic()).take(COMPARED_LETTERS);
    letters.fold(1, |hash, &letter| hash.wrapping_mul(31).wrapping_add(letter.into()))
}
