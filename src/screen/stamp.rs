//! The time before each line.

use crate::sys::time;
use crate::{text, zone};

/// Makes stamps. It looks the zone up once a minute at most.
#[derive(Default)]
pub struct Clock {
    minute: Option<i64>,
    offset: i64,
    text: Vec<u8>,
}

impl Clock {
    /// `[HH:MM:SS.mmm] `
    pub fn stamp(&mut self) -> &[u8] {
        let (second, millis) = time::wall_clock();
        if self.minute.replace(second / 60) != Some(second / 60) {
            self.offset = zone::offset_at(second);
        }
        self.text.clear();
        self.text.push(b'[');
        zone::push_time_of_day(&mut self.text, second + self.offset);
        self.text.push(b'.');
        text::push_digits(&mut self.text, millis.into(), 10, 3);
        self.text.extend_from_slice(b"] ");
        &self.text
    }
}

#[derive(Default)]
pub struct Stamper {
    pub is_mid_line: bool,
}

impl Stamper {
    /// `bytes`, with `stamp` before the first byte of each line. An empty stamp costs no copy in `space`.
    pub fn apply<'a>(&mut self, stamp: &[u8], bytes: &'a [u8], space: &'a mut Vec<u8>) -> &'a [u8] {
        let Some(&last) = bytes.last() else { return bytes };
        let mut is_mid_line = std::mem::replace(&mut self.is_mid_line, last != b'\n');
        if stamp.is_empty() {
            return bytes;
        }
        space.reserve(bytes.len() * 5 / 4);
        let mut rest = bytes;
        while !rest.is_empty() {
            if !std::mem::take(&mut is_mid_line) {
                space.extend_from_slice(stamp);
            }
            let line;
            (line, rest) = rest.split_at(memchr::memchr(b'\n', rest).map_or(rest.len(), |at| at + 1));
            space.extend_from_slice(line);
        }
        space
    }
}
