//! The filter of the variable `hex`: a hex dump of what is received, with a text column.

use crate::text;

const BYTES_PER_ROW: usize = 16;

/// Each byte is shown as it comes. The text column follows when the row is full, or is closed early.
#[derive(Default)]
pub struct Hex {
    /// The text column of the current row.
    row: Vec<u8>,
    /// The text has no bars around it, which leaves room for a timestamp in 80 columns.
    pub(super) is_narrow: bool,
}

impl Hex {
    pub fn apply(&mut self, bytes: &[u8], newline: &[u8], shown: &mut Vec<u8>) {
        for &byte in bytes {
            text::push_digits(shown, byte.into(), 16, 2);
            shown.push(b' ');
            self.row.push(if (b' '..=b'~').contains(&byte) { byte } else { b'.' });
            if self.row.len() == BYTES_PER_ROW {
                self.close_row(newline, shown);
            }
        }
    }

    pub fn is_mid_row(&self) -> bool {
        !self.row.is_empty()
    }

    pub fn close_row(&mut self, newline: &[u8], shown: &mut Vec<u8>) {
        if self.is_mid_row() {
            shown.resize(shown.len() + 3 * (BYTES_PER_ROW - self.row.len()), b' ');
            let bar = if self.is_narrow { "" } else { "|" };
            crate::append!(shown, " {}{}{}{}", bar, self.row, bar, newline);
            self.row.clear();
        }
    }
}
