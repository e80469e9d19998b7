//! Timestamps at the start of each text line. In this file a line is always a text line.

use crate::feature::Feature;
use crate::settings::timeformat;
use crate::sys::time::{self, Millis};
use crate::{append, text, zone};

/// The timestamp for all the lines that start in one read.
#[derive(Default)]
pub(crate) enum Stamp {
    #[default]
    None,
    Text(Vec<u8>),
    /// For `timeformat=delta`: the current time. Each output subtracts the start of its own previous line.
    Delta(Millis),
}

/// Makes stamps. It looks the time zone up once a minute at most.
#[derive(Default)]
pub struct Clock {
    /// The minute since the epoch for which `utc_offset` was looked up.
    minute: Option<i64>,
    /// In seconds.
    utc_offset: i64,
    /// Only for `compat`, whose `stamp` lends it out.
    pub(crate) text: Vec<u8>,
    connected_at: Millis,
}

impl Clock {
    pub(crate) fn note_connection(&mut self) {
        self.connected_at = time::now();
    }

    /// A stamp for this moment. `format` is the value of `timeformat`.
    pub(crate) fn stamp_as(&mut self, format: u32) -> Stamp {
        match format {
            timeformat::DELTA => Stamp::Delta(time::now()),
            timeformat::ELAPSED => Stamp::Text(format_duration(time::now() - self.connected_at)),
            _ => Stamp::Text(self.local_time(format == timeformat::DATE)),
        }
    }

    pub(crate) fn local_time(&mut self, has_date: bool) -> Vec<u8> {
        let (second, millis) = time::wall_clock();
        if self.minute.replace(second / 60) != Some(second / 60) {
            self.utc_offset = zone::offset_at(second);
        }
        let (local, mut stamp) = (second + self.utc_offset, text!("["));
        if has_date {
            let (year, month, day) = zone::date(local.div_euclid(zone::DAY));
            for (field, separator) in [(year, b'-'), (month, b'-'), (day, b'T')] {
                text::push_digits(&mut stamp, field as u64, 10, 2);
                stamp.push(separator);
            }
        }
        let time_of_day = local.rem_euclid(zone::DAY) as Millis * 1000 + Millis::from(millis);
        append!(&mut stamp, "{}", format_duration(time_of_day)[1..]);
        stamp
    }
}

/// Formats a duration as `[HH:MM:SS.mmm] `. The hours may have more than two digits.
fn format_duration(millis: Millis) -> Vec<u8> {
    let (seconds, mut stamp) = (millis / 1000, text!("["));
    for (field, separator) in [(seconds / 3600, b':'), (seconds / 60 % 60, b':'), (seconds % 60, b'.')] {
        text::push_digits(&mut stamp, field, 10, 2);
        stamp.push(separator);
    }
    text::push_digits(&mut stamp, millis % 1000, 10, 3);
    stamp.extend_from_slice(b"] ");
    stamp
}

/// Stamps the lines of one output. Stdout and the record each have their own, since their filters differ.
#[derive(Default)]
pub(crate) struct LineStamper {
    stamper: Stamper,
    /// When the previous line began, for `Stamp::Delta`.
    last_start: Option<Millis>,
}

impl LineStamper {
    pub fn is_mid_line(&self) -> bool {
        self.stamper.is_mid_line
    }

    /// Like `Stamper::apply`, for any kind of stamp.
    pub fn apply<'a>(&mut self, stamp: &Stamp, bytes: &'a [u8], buffer: &'a mut Vec<u8>) -> &'a [u8] {
        let now = match stamp {
            Stamp::Delta(now) if Feature::Timestamp.is_built() => *now,
            Stamp::Text(text) => return self.apply_text(text, bytes, buffer),
            _ => return self.apply_text(&[], bytes, buffer),
        };
        // The offset of the first line that starts in `bytes`.
        let start = if self.is_mid_line() { text::cut(bytes, b'\n').0.len() + 1 } else { 0 };
        if start >= bytes.len() {
            return self.stamper.apply(&[], bytes, buffer);
        }
        // The lines after the first came at the same moment.
        let delta = now - self.last_start.replace(now).unwrap_or(now);
        self.stamper.apply(&format_duration(delta), &bytes[..=start], buffer);
        self.stamper.apply(&format_duration(0), &bytes[start + 1..], buffer);
        buffer
    }

    fn apply_text<'a>(&mut self, stamp: &[u8], bytes: &'a [u8], buffer: &'a mut Vec<u8>) -> &'a [u8] {
        self.last_start = None;
        self.stamper.apply(stamp, bytes, buffer)
    }

    /// Call this when the caller ends the current line itself. Returns whether one was unfinished.
    pub fn end_line(&mut self) -> bool {
        std::mem::take(&mut self.stamper.is_mid_line)
    }
}

#[derive(Default)]
pub struct Stamper {
    pub is_mid_line: bool,
}

impl Stamper {
    /// Appends `bytes` to `buffer` with `stamp` before each line, and returns `buffer`.
    /// With an empty stamp it returns `bytes`, and copies nothing.
    pub fn apply<'a>(&mut self, stamp: &[u8], bytes: &'a [u8], buffer: &'a mut Vec<u8>) -> &'a [u8] {
        let Some(&last) = bytes.last() else { return bytes };
        let mut is_mid_line = std::mem::replace(&mut self.is_mid_line, last != b'\n');
        if stamp.is_empty() {
            return bytes;
        }
        buffer.reserve(bytes.len() * 5 / 4);
        let mut rest = bytes;
        while !rest.is_empty() {
            if !std::mem::take(&mut is_mid_line) {
                buffer.extend_from_slice(stamp);
            }
            let line;
            (line, rest) = rest.split_at(memchr::memchr(b'\n', rest).map_or(rest.len(), |at| at + 1));
            buffer.extend_from_slice(line);
        }
        buffer
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_delta_counts_from_the_start_of_the_line_before() {
        let (mut lines, mut shown) = (LineStamper::default(), Vec::new());
        for (now, bytes) in [(500, "a"), (700, "b\n"), (1750, "c\nd\ne"), (9000, "f"), (360_001_750, "\ng")] {
            shown.extend_from_slice(lines.apply(&Stamp::Delta(now), bytes.as_bytes(), &mut Vec::new()));
        }
        let expected =
            "[00:00:00.000] ab\n[00:00:01.250] c\n[00:00:00.000] d\n[00:00:00.000] ef\n[100:00:00.000] g";
        assert_eq!(String::from_utf8(shown).unwrap(), expected);
    }
}
