//! Time zones. The offsets and the moments of change are chosen first, and then written as a rule or a file.

use super::choices::Choices;
use no_frills::zone;

const HOUR: i64 = 3600;
const DAY: i64 = 24 * HOUR;

fn month_lengths(year: i64) -> [i64; 12] {
    let is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    [31, 28 + i64::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
}

/// Days since 1970, by plain counting.
fn day_number(year: i64, month: usize, day: i64) -> i64 {
    let whole_years: i64 = (1970..year).flat_map(month_lengths).sum();
    whole_years + month_lengths(year)[..month - 1].iter().sum::<i64>() + day - 1
}

fn clock_time(seconds: i64, choices: &mut Choices) -> String {
    let sign = if seconds < 0 { "-" } else { choices.pick(&["", "+"]) };
    match (seconds.abs() / HOUR, seconds.abs() / 60 % 60, seconds.abs() % 60) {
        (hour, 0, 0) => format!("{sign}{hour}"),
        (hour, minute, 0) => format!("{sign}{hour}:{minute:02}"),
        (hour, minute, second) => format!("{sign}{hour:02}:{minute:02}:{second:02}"),
    }
}

/// Whole hours, quarters of an hour, or any seconds.
fn some_time(least_hours: i64, most_hours: i64, choices: &mut Choices) -> i64 {
    let unit = choices.pick(&[HOUR, 900, 1]);
    choices.between(least_hours * HOUR / unit, most_hours * HOUR / unit) * unit
}

/// A local time in that month, and one of the ways that POSIX has to write it.
fn change(year: i64, month: usize, choices: &mut Choices) -> (i64, String) {
    let length = month_lengths(year)[month - 1];
    let day = choices.between(1, length);
    let number = day_number(year, month, day);
    assert_eq!(zone::date(number), (year, month as i64, day));
    // 1970 began on a Thursday.
    let weekday = (number + 4) % 7;
    let date = match choices.below(4) {
        0 if day + 7 > length => format!("M{month}.5.{weekday}"),
        // These days are counted as in a year without a leap day.
        1 if (month, day) != (2, 29) => format!("J{}", day_number(1970, month, day) + 1),
        2 => format!("{}", number - day_number(year, 1, 1)),
        _ => format!("M{month}.{}.{weekday}", (day + 6) / 7),
    };
    if choices.flag() {
        return (number * DAY + 2 * HOUR, date);
    }
    let time = some_time(-48, 167, choices);
    (number * DAY + time, format!("{date}/{}", clock_time(time, choices)))
}

/// A rule, and some moments of `year` with their offsets.
fn rule(year: i64, choices: &mut Choices) -> (String, Vec<(i64, i64)>) {
    let standard = some_time(-14, 14, choices);
    let mut text =
        format!("{}{}", choices.pick(&["CET", "<+0330>", "<-03>"]), clock_time(-standard, choices));
    let (new_year, year_end) = (day_number(year, 1, 2) * DAY, day_number(year, 12, 30) * DAY);
    if choices.below(8) == 0 {
        return (text, vec![(new_year, standard), (new_year + 180 * DAY, standard)]);
    }
    text += choices.pick(&["CEST", "<+04>"]);
    let summer = standard + choices.pick(&[HOUR, HOUR, 1800, -HOUR]);
    if summer != standard + HOUR || choices.flag() {
        text += &clock_time(-summer, choices);
    }
    let (early, early_text) = change(year, 2 + choices.below(4), choices);
    let (late, late_text) = change(year, 7 + choices.below(5), choices);
    let is_southern = choices.flag();
    let (outer, inner) = if is_southern { (summer, standard) } else { (standard, summer) };
    let (start, end) = if is_southern { (late_text, early_text) } else { (early_text, late_text) };
    // A change is given in the local time that it ends.
    let (early, late) = (early - outer, late - inner);
    let moments = [new_year, early - 1, early, late - 1, late, year_end];
    (
        format!("{text},{start},{end}"),
        moments.into_iter().zip([outer, outer, inner, inner, outer, outer]).collect(),
    )
}

/// A header and a data block of RFC 8536. A change is a moment and an index of `offsets`.
fn tzif_block(time_size: usize, changes: &[(i64, usize)], offsets: &[i64], choices: &mut Choices) -> Vec<u8> {
    let (universal, standard) = (choices.pick(&[0, offsets.len()]), choices.pick(&[0, offsets.len()]));
    let (leap_seconds, names) = (choices.below(3), b"LMT\0");
    let mut block = [&b"TZif2"[..], &[0; 15]].concat();
    for count in [universal, standard, leap_seconds, changes.len(), offsets.len(), names.len()] {
        block.extend((count as u32).to_be_bytes());
    }
    changes.iter().for_each(|(moment, _)| block.extend(&moment.to_be_bytes()[8 - time_size..]));
    block.extend(changes.iter().map(|&(_, index)| index as u8));
    for &offset in offsets {
        block.extend((offset as i32).to_be_bytes());
        block.extend([0, 0]);
    }
    block.extend(names);
    block.resize(block.len() + leap_seconds * (time_size + 4) + standard + universal, 0);
    block
}

pub fn zone(input: &[u8]) {
    let choices = &mut Choices(input);
    let year = choices.between(2000, 2110);
    let (text, by_rule) = rule(year, choices);
    for &(moment, offset) in &by_rule {
        assert_eq!(zone::by_rule(text.as_bytes(), moment), offset, "{text} at {moment}");
    }

    // The changes run from before 1970 to before `year`.
    let offsets: Vec<_> = (0..=choices.below(4)).map(|_| some_time(-14, 14, choices)).collect();
    let (mut changes, mut expected) = (Vec::new(), Vec::new());
    let (mut moment, mut offset) = (day_number(year - 1, 1, 1) * DAY - (8 << 29), offsets[0]);
    for _ in 0..choices.below(8) {
        let index = choices.below(offsets.len());
        moment += choices.between(1, 1 << 29);
        changes.push((moment, index));
        expected.extend([(moment - 1, offset), (moment, offsets[index])]);
        offset = offsets[index];
    }
    // From the last change on the rule holds, if there is one.
    let footer = if choices.flag() {
        expected.pop();
        expected.extend(by_rule);
        format!("\n{text}\n")
    } else {
        expected.push((moment + 400 * DAY, offset));
        "\n\n".into()
    };
    let for_old_readers = tzif_block(4, &changes[..choices.below(changes.len() + 1)], &[1; 3], choices);
    let mut file = [for_old_readers, tzif_block(8, &changes, &offsets, choices), footer.into()].concat();
    for (moment, offset) in expected {
        assert_eq!(zone::by_file(&file, moment), Some(offset), "{changes:?} {offsets:?} {text} at {moment}");
    }

    // Of a damaged file or rule, only that it causes no panic is asked.
    let at = choices.below(file.len());
    file[at] = choices.below(256) as u8;
    zone::by_file(&file, moment);
    zone::by_file(&file[..at], moment);
    zone::by_rule(choices.0, 1 << 31);
    zone::by_file(input, moment);
    zone::by_rule(input, moment);
}
