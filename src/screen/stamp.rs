//! The time before each line.

use crate::feature::Feature;
use crate::settings::timeformat;
use crate::sys::time::{self, Millis};
use crate::{append, text, zone};

/// What the lines that start in one read get before them.
#[derive(Default)]
pub(crate) enum Stamp {
    #[default]
    None,
    Text(Vec<u8>),
    /// The time from the start of the line before to this moment.
    Delta(Millis),
}

/// Makes stamps. It looks the zone up once a minute at most.
#[derive(Default)]
pub struct Clock {
    minute: Option<i64>,
    offset: i64,
    text: Vec<u8>,
    connected_at: Millis,
}

impl Clock {
    /// `[HH:MM:SS.mmm] `
    pub fn stamp(&mut self) -> &[u8] {
        self.text = self.local_time(false);
        &self.text
    }

    pub(crate) fn note_connection(&mut self) {
        self.connected_at = time::now();
    }

    pub(crate) fn stamp_as(&mut self, format: u32) -> Stamp {
        match format {
            timeformat::DELTA => Stamp::Delta(time::now()),
            timeformat::ELAPSED => Stamp::Text(length_of_time(time::now() - self.connected_at)),
            _ => Stamp::Text(self.local_time(format == timeformat::DATE)),
        }
    }

    fn local_time(&mut self, has_date: bool) -> Vec<u8> {
        let (second, millis) = time::wall_clock();
        if self.minute.replace(second / 60) != Some(second / 60) {
            self.offset = zone::offset_at(second);
        }
        let (local, mut stamp) = (second + self.offset, text!("["));
        if has_date {
            let (year, month, day) = zone::date(local.div_euclid(zone::DAY));
            for (field, separator) in [(year, b'-'), (month, b'-'), (day, b'T')] {
                text::push_digits(&mut stamp, field as u64, 10, 2);
                stamp.push(separator);
            }
        }
        let time_of_day = local.rem_euclid(zone::DAY) as Millis * 1000 + Millis::from(millis);
        append!(&mut stamp, "{}", length_of_time(time_of_day)[1..]);
        stamp
    }
}

/// `[HH:MM:SS.mmm] `, where the hours go on past 99.
fn length_of_time(millis: Millis) -> Vec<u8> {
    let (seconds, mut stamp) = (millis / 1000, text!("["));
    for (field, separator) in [(seconds / 3600, b':'), (seconds / 60 % 60, b':'), (seconds % 60, b'.')] {
        text::push_digits(&mut stamp, field, 10, 2);
        stamp.push(separator);
    }
    text::push_digits(&mut stamp, millis % 1000, 10, 3);
    stamp.extend_from_slice(b"] ");
    stamp
}

/// The lines of one output. The screen and the record each have their own, since their filters differ.
#[derive(Default)]
pub(crate) struct Lines {
    stamper: Stamper,
    last_start: Option<Millis>,
}

impl Lines {
    pub fn is_mid_line(&self) -> bool {
        self.stamper.is_mid_line
    }

    /// As `Stamper::apply`.
    pub fn apply<'a>(&mut self, stamp: &Stamp, bytes: &'a [u8], space: &'a mut Vec<u8>) -> &'a [u8] {
        let now = match stamp {
            Stamp::Delta(now) if Feature::Timestamp.is_built() => *now,
            Stamp::Text(text) => return self.apply_text(text, bytes, space),
            _ => return self.apply_text(&[], bytes, space),
        };
        let start = if self.is_mid_line() { text::cut(bytes, b'\n').0.len() + 1 } else { 0 };
        if start >= bytes.len() {
            return self.stamper.apply(&[], bytes, space);
        }
        // The lines after the first came at the same moment.
        let delta = now - self.last_start.replace(now).unwrap_or(now);
        self.stamper.apply(&length_of_time(delta), &bytes[..=start], space);
        self.stamper.apply(&length_of_time(0), &bytes[start + 1..], space);
        space
    }

    fn apply_text<'a>(&mut self, stamp: &[u8], bytes: &'a [u8], space: &'a mut Vec<u8>) -> &'a [u8] {
        self.last_start = None;
        self.stamper.apply(stamp, bytes, space)
    }

    /// Notes that the line at hand has been ended in some other way. Tells if there was one.
    pub fn end_line(&mut self) -> bool {
        std::mem::take(&mut self.stamper.is_mid_line)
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_delta_counts_from_the_start_of_the_line_before() {
        let (mut lines, mut shown) = (Lines::default(), Vec::new());
        for (now, bytes) in [(500, "a"), (700, "b\n"), (1750, "c\nd\ne"), (9000, "f"), (360_001_750, "\ng")] {
            shown.extend_from_slice(lines.apply(&Stamp::Delta(now), bytes.as_bytes(), &mut Vec::new()));
        }
        let expected =
            "[00:00:00.000] ab\n[00:00:01.250] c\n[00:00:00.000] d\n[00:00:00.000] ef\n[100:00:00.000] g";
        assert_eq!(String::from_utf8(shown).unwrap(), expected);
    }
}
