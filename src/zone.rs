//! The local time zone's offset from UTC, and calendar arithmetic. The C library's code for this is more than twice
//! as large, and does not know OpenWrt's /etc/TZ.
//!
//! A `moment` is in seconds since 1970 UTC, and a `day` is in days since 1970.

use crate::sys::{self, fs};
use crate::text;

/// In seconds.
pub const DAY: i64 = 86_400;

/// Seconds east of UTC at a moment. A zone that cannot be read is UTC.
pub fn offset_at(moment: i64) -> i64 {
    let read = |path: &[u8]| fs::read(path, 1 << 16).ok();
    let name = sys::env(c"TZ").or_else(|| read(b"/etc/TZ")).unwrap_or_else(|| text!("/etc/localtime"));
    offset_in(text::trim(&name), moment)
}

/// The offset in the zone `name`, which is written as for `$TZ`: a zone's name, a path or a POSIX rule.
pub fn offset_in(name: &[u8], moment: i64) -> i64 {
    let name = name.strip_prefix(b":").unwrap_or(name);
    let directory = sys::env(c"TZDIR").unwrap_or_else(|| text!("/usr/share/zoneinfo"));
    let path = if name.starts_with(b"/") { name.to_vec() } else { text!("{}/{}", directory, name) };
    let from_file = fs::read(&path, 1 << 16).ok().and_then(|file| by_file(&file, moment));
    from_file.unwrap_or_else(|| by_rule(name, moment))
}

/// Reads a signed big-endian number of `size` bytes.
fn number_at(file: &[u8], at: usize, size: usize) -> Option<i64> {
    let (first, rest) = file.get(at..at + size)?.split_first()?;
    Some(rest.iter().fold(i64::from(*first as i8), |number, &byte| number << 8 | i64::from(byte)))
}

/// The offset that a TZif file gives (RFC 8536, version 2 or later). Such a file has a part with 32-bit times,
/// which is skipped, a part with 64-bit times, and a POSIX rule for the time after the last transition.
pub fn by_file(file: &[u8], moment: i64) -> Option<i64> {
    // Each part has a header of 44 bytes. From byte 20 on, that has six counts: isutcnt, isstdcnt, leapcnt,
    // timecnt, typecnt and charcnt.
    let count =
        |file, index: usize| number_at(file, 20 + 4 * index, 4).map_or(0, |count| usize::from(count as u16));
    // The size of one item for each of those counts.
    let first_part_size = [1, 1, 8, 5, 6, 1]
        .iter()
        .enumerate()
        .fold(44, |size, (index, each)| size + each * count(file, index));
    let part = file.get(first_part_size..).filter(|part| part.starts_with(b"TZif"))?;
    let transitions = count(part, 3);
    let past =
        (0..transitions).take_while(|index| number_at(part, 44 + 8 * index, 8) <= Some(moment)).count();
    let rule = part.rsplit(|&byte| byte == b'\n').nth(1).unwrap_or_default();
    if past == transitions && !rule.is_empty() {
        return Some(by_rule(rule, moment));
    }
    // The 8-byte times are followed by a 1-byte type for each, and then by the 6-byte types, which start with the
    // offset.
    let kind = if past == 0 { 0 } else { *part.get(44 + 8 * transitions + past - 1)? };
    number_at(part, 44 + 9 * transitions + 6 * usize::from(kind), 4)
}

/// The unparsed rest of a POSIX TZ rule, such as `CET-1CEST,M3.5.0,M10.5.0/3`.
struct Rule<'a>(&'a [u8]);

impl Rule<'_> {
    fn skip(&mut self, byte: u8) -> bool {
        let is_there = self.0.first() == Some(&byte);
        self.0 = &self.0[usize::from(is_there)..];
        is_there
    }

    fn skip_name(&mut self) {
        self.0 = if self.skip(b'<') {
            text::cut(self.0, b'>').1
        } else {
            text::span(self.0, u8::is_ascii_alphabetic).1
        };
    }

    /// Consumes a number, and `separator` if that follows.
    fn number(&mut self, separator: u8) -> i64 {
        let digits;
        (digits, self.0) = text::span(self.0, u8::is_ascii_digit);
        self.skip(separator);
        text::number(digits).map_or(0, |number| number.min(999).into())
    }

    /// Consumes `[+-]hh[:mm[:ss]]`.
    fn seconds(&mut self) -> i64 {
        let sign = if !self.skip(b'+') && self.skip(b'-') { -1 } else { 1 };
        sign * (0..3).fold(0, |seconds, _| seconds * 60 + self.number(b':'))
    }

    /// Consumes the date of a transition: `Mmonth.week.weekday`, `Jday` or `day`, with an optional `/time`, which
    /// is 02:00 by default. Returns its local time in `year`, in seconds since 1970.
    fn transition(&mut self, year: i64) -> i64 {
        self.skip(b',');
        let day = if self.skip(b'M') {
            let (month, week, weekday) = (self.number(b'.'), self.number(b'.'), self.number(0));
            let first = first_day(year, month);
            let day = first + (weekday - weekday_of(first)).rem_euclid(7) + 7 * (week - 1);
            // Week 5 means the last one, which may be the fourth.
            if day < first_day(year, month + 1) { day } else { day - 7 }
        } else if self.skip(b'J') {
            // `J` days never count 29 February, so day 60 is always 1 March.
            let day = self.number(0);
            if day < 60 { first_day(year, 1) + day - 1 } else { first_day(year, 3) + day - 60 }
        } else {
            first_day(year, 1) + self.number(0)
        };
        day * DAY + if self.skip(b'/') { self.seconds() } else { 7200 }
    }
}

/// The offset that a POSIX TZ rule gives. A rule counts westwards, so its signs are reversed.
pub fn by_rule(rule: &[u8], moment: i64) -> i64 {
    let mut rule = Rule(rule);
    rule.skip_name();
    let standard = -rule.seconds();
    rule.skip_name();
    let summer = if rule.0.starts_with(b",") { standard + 3600 } else { -rule.seconds() };
    if !rule.0.starts_with(b",") {
        return standard;
    }
    let year = date((moment + standard) / DAY).0;
    let (start, end) = (rule.transition(year) - standard, rule.transition(year) - summer);
    // In the southern hemisphere, summer time starts later in the year than it ends.
    if (moment >= start) ^ (moment >= end) ^ (start > end) { summer } else { standard }
}

/// Days from 1970 to the first of a month, where 13 is the next January.
fn first_day(year: i64, month: i64) -> i64 {
    // The year is counted from March, so that the leap day comes last.
    let (year, month) = if month < 3 { (year - 1, month + 9) } else { (year, month - 3) };
    // (153 * month + 2) / 5 is the days in the months before; 719,468 is the days from 0000-03-01 to 1970-01-01.
    year * 365 + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 - 719_468
}

/// The day of the week, where Sunday is 0. Day 0 was a Thursday.
pub fn weekday_of(day: i64) -> i64 {
    (day + 4).rem_euclid(7)
}

/// The year, month and day of the month.
pub fn date(day: i64) -> (i64, i64, i64) {
    let (mut year, mut month) = (1969 + day / 366, 1);
    while first_day(year, month + 1) <= day {
        (year, month) = (year + month / 12, month % 12 + 1);
    }
    (year, month, day - first_day(year, month) + 1)
}

/// Appends `HH:MM:SS`. `local` is a moment plus the zone's offset.
pub fn push_time_of_day(text: &mut Vec<u8>, local: i64) {
    let second = local.rem_euclid(DAY) as u32;
    for field in &[second / 3600, second / 60 % 60, second % 60] {
        text::push_digits(text, (*field).into(), 10, 2);
        text.push(b':');
    }
    text.pop();
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn berlin_changes_at_one_in_the_morning_utc() {
        // 2024-03-31 and 2024-10-27.
        let (spring, autumn) = (1_711_846_800, 1_729_990_800);
        let offset = |moment| by_rule(b"CET-1CEST,M3.5.0,M10.5.0/3", moment);
        assert_eq!([spring - 1, spring, autumn - 1, autumn].map(offset), [3600, 7200, 7200, 3600]);
    }

    #[test]
    fn only_every_fourth_century_has_a_leap_day() {
        assert_eq!([date(11_016), date(47_541)], [(2000, 2, 29), (2100, 3, 1)]);
    }

    #[test]
    fn a_time_before_1970_is_still_a_time_of_day() {
        let mut text = Vec::new();
        push_time_of_day(&mut text, -3599);
        assert_eq!(text, b"23:00:01");
    }
}
