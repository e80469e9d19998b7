//! A text up to which the line is shown. It is taken out itself, and what follows it stays in the inbox.

use crate::sys::time::{self, Millis, NEVER};

pub struct EndMark {
    /// Its first byte occurs nowhere else in it.
    text: Vec<u8>,
    /// How much of it the last bytes were, and how many of those have been shown all the same.
    matched: usize,
    released: usize,
    /// How long the start of the text is held back. It may be the echo of a key instead.
    patience: Millis,
    pub(super) release_at: Millis,
}

impl EndMark {
    pub(super) fn new(text: Vec<u8>, patience: Millis) -> EndMark {
        EndMark { text, matched: 0, released: 0, patience, release_at: NEVER }
    }

    pub(super) fn has_come(&self) -> bool {
        self.matched == self.text.len()
    }

    /// Appends to `shown` what is no part of the text. Returns how many of the bytes are used up.
    pub(super) fn sift(&mut self, bytes: &[u8], shown: &mut Vec<u8>) -> usize {
        let mut count = 0;
        while count < bytes.len() && !self.has_come() {
            let byte = bytes[count];
            if self.text.get(self.matched) != Some(&byte) {
                self.release(shown);
                (self.matched, self.released) = (0, 0);
            }
            if self.text.get(self.matched) == Some(&byte) {
                self.matched += 1;
            } else {
                shown.push(byte);
            }
            count += 1;
        }
        let is_holding = self.matched > self.released && !self.has_come();
        self.release_at = if is_holding { time::after(self.patience) } else { NEVER };
        count
    }

    /// Appends what is held back. The text is still found if the rest of it follows.
    pub(super) fn release(&mut self, shown: &mut Vec<u8>) {
        shown.extend_from_slice(&self.text[self.released..self.matched]);
        (self.released, self.release_at) = (self.matched, NEVER);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_whole_text_is_taken_out_however_it_is_split() {
        let input = b"NN1aN12N12=rest";
        for size in 1..input.len() {
            let (mut mark, mut shown) = (EndMark::new(b"N12=".to_vec(), 0), Vec::new());
            let count: usize = input.chunks(size).map(|bytes| mark.sift(bytes, &mut shown)).sum();
            assert_eq!((&shown[..], &input[count..]), (&b"NN1aN12"[..], &b"rest"[..]));
        }
    }

    #[test]
    fn a_start_that_was_released_still_counts() {
        let (mut mark, mut shown) = (EndMark::new(b"N12=".to_vec(), 0), Vec::new());
        mark.sift(b"N1", &mut shown);
        mark.release(&mut shown);
        mark.sift(b"2=", &mut shown);
        assert!(mark.has_come() && shown == b"N1");
    }
}
