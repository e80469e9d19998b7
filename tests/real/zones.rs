//! Local time, against date(1) and the zone database.

use no_frills::zone;
use std::io::Write;
use std::process::{Command, Stdio};

#[test]
fn offsets_and_dates_agree_with_the_c_library() {
    // Each half hour around the changes of 2026, and a sample of days from 2020 to 2120.
    let spring_and_autumn =
        [1_772_900_000, 1_774_700_000, 1_775_250_000, 1_791_000_000, 1_792_850_000, 1_793_450_000];
    let around_changes =
        spring_and_autumn.into_iter().flat_map(|start| (0..150).map(move |step| start + step * 1800));
    let moments: Vec<i64> =
        around_changes.chain((0..900).map(|step| 1_577_836_800 + step * 3_506_417)).collect();
    let zones = "UTC0 Europe/Berlin :America/New_York /usr/share/zoneinfo/Australia/Lord_Howe Asia/Kolkata Europe/Dublin \
        Africa/Casablanca America/Nuuk CET-1CEST,M3.5.0,M10.5.0/3 <+0545>-5:45 NZST-12NZDT,M9.5.0,M4.1.0/3 AAA3BBB1,J60/1:30,299";
    for name in zones.split(' ') {
        let mut date = Command::new("date");
        date.env("TZ", name)
            .args(["-f", "-", "+%Y %-m %-d %w %T"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let mut date = date.spawn().unwrap();
        date.stdin
            .take()
            .unwrap()
            .write_all(moments.iter().map(|moment| format!("@{moment}\n")).collect::<String>().as_bytes())
            .unwrap();
        let expected = String::from_utf8(date.wait_with_output().unwrap().stdout).unwrap();
        assert_eq!(expected.lines().count(), moments.len());
        for (moment, expected) in moments.iter().zip(expected.lines()) {
            let local = moment + zone::offset_in(name.as_bytes(), *moment);
            let (year, month, day) = zone::date(local / zone::DAY);
            let mut got =
                format!("{year} {month} {day} {} ", zone::weekday_of(local / zone::DAY)).into_bytes();
            zone::push_time_of_day(&mut got, local);
            assert_eq!(String::from_utf8_lossy(&got), expected, "{name} at {moment}");
        }
    }
    assert_eq!(zone::offset_in(b"Asia/Kolkata", moments[0]), 19_800, "is tzdata installed?");
}
