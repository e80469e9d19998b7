//! The sentinel that the far shell prints when the command of `--attach` has ended.
//!
//! The line is shown up to it. It is not shown itself, and what follows it, the exit status, stays in the inbox.

use crate::sys::time::{self, Millis, NEVER};

pub struct EndMark {
    /// Its first byte occurs nowhere else in it, as in any nonce, so the search never has to go back.
    text: Vec<u8>,
    /// The length of the prefix of `text` that the last bytes have matched.
    matched: usize,
    /// How much of that prefix has been shown, because the rest was slow to come.
    flushed: usize,
    /// How long a prefix is held back. An "N" may just be the echo of a key, which the user must see.
    timeout: Millis,
    pub(super) flush_at: Millis,
}

impl EndMark {
    pub(super) fn new(text: Vec<u8>, timeout: Millis) -> EndMark {
        EndMark { text, matched: 0, flushed: 0, timeout, flush_at: NEVER }
    }

    pub(super) fn has_come(&self) -> bool {
        self.matched == self.text.len()
    }

    /// Appends to `shown` what is no part of the text. Returns how many of the bytes are used up.
    pub(super) fn filter(&mut self, bytes: &[u8], shown: &mut Vec<u8>) -> usize {
        let mut count = 0;
        while count < bytes.len() && !self.has_come() {
            let byte = bytes[count];
            if self.text.get(self.matched) != Some(&byte) {
                self.flush(shown);
                (self.matched, self.flushed) = (0, 0);
            }
            if self.text.get(self.matched) == Some(&byte) {
                self.matched += 1;
            } else {
                shown.push(byte);
            }
            count += 1;
        }
        let is_holding = self.matched > self.flushed && !self.has_come();
        self.flush_at = if is_holding { time::after(self.timeout) } else { NEVER };
        count
    }

    /// Appends what is held back. The text is still found if the rest of it follows.
    pub(super) fn flush(&mut self, shown: &mut Vec<u8>) {
        shown.extend_from_slice(&self.text[self.flushed..self.matched]);
        (self.flushed, self.flush_at) = (self.matched, NEVER);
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
            let count: usize = input.chunks(size).map(|bytes| mark.filter(bytes, &mut shown)).sum();
            assert_eq!((&shown[..], &input[count..]), (&b"NN1aN12"[..], &b"rest"[..]));
        }
    }

    #[test]
    fn a_start_that_was_released_still_counts() {
        let (mut mark, mut shown) = (EndMark::new(b"N12=".to_vec(), 0), Vec::new());
        mark.filter(b"N1", &mut shown);
        mark.flush(&mut shown);
        mark.filter(b"2=", &mut shown);
        assert!(mark.has_come() && shown == b"N1");
    }
}
