//! Timestamps, hexadecimal and maps, and the escapes for board work.

use crate::rig::*;

/// With each digit as 0.
fn shape(bytes: &[u8]) -> String {
    bytes.iter().map(|&byte| if byte.is_ascii_digit() { '0' } else { byte.into() }).collect()
}

#[test]
fn each_line_gets_the_local_time_of_its_first_byte() {
    let hour = || (std::time::UNIX_EPOCH.elapsed().unwrap().as_secs() / 3600 + 5) % 24;
    let (before, mut cu) = (hour(), Setup::cu(&["--timestamp", "--record=log"]).env("TZ", "XXX-5").connect());
    cu.line.send("one\r\ntw");
    let shown = cu.screen.until("tw");
    assert_eq!(shape(&shown), "[00:00:00.000] one\r\n[00:00:00.000] ");
    assert!([before, hour()].iter().any(|hour| shown.starts_with(format!("[{hour:02}:").as_bytes())));
    cu.line.send("o\r\n");
    cu.screen.expect("o\r\n");
    assert_eq!(shape(&cu.home.read("log")), "[00:00:00.000] one\n[00:00:00.000] two\n");
    assert_eq!(cu.home.read("log")[..15], shown[..15]);
}

#[test]
fn timeformat_gives_the_date_as_the_system_has_it() {
    // Fourteen hours either way, one of which is on another day than UTC.
    for zone in ["XXX-14", "XXX+14"] {
        let date =
            || std::process::Command::new("date").arg("+[%FT%H:%M").env("TZ", zone).output().unwrap().stdout;
        let setup = Setup::cu(&["--timeformat=date", "--record=log", "--expect=x"]).env("TZ", zone);
        setup.line.master.send("x");
        let (before, shown, after) = (date(), setup.run().output, date());
        assert_eq!(shape(shown.as_bytes()), "[0000-00-00T00:00:00.000] x");
        assert!(
            [before, after].iter().any(|date| shown.as_bytes().starts_with(date.trim_ascii())),
            "{shown}"
        );
        assert_eq!(setup.home.read("log"), shown.as_bytes());
    }
}

#[test]
fn timeformat_counts_from_the_connection_or_from_the_line_before() {
    let stamps = |format: &str| {
        let actions = ["--sleep=0.3", "--send=a", "--expect=1", "--sleep=0.3", "--send=b", "--expect=3"];
        let mut cu = Setup::cu(&[format, "--record=log"]).args(&actions).start();
        for (cue, lines) in [("a", "1\n"), ("b", "2\n3\n")] {
            cu.line.expect(cue);
            cu.line.send(lines);
        }
        cu.exits(0);
        let log = String::from_utf8(cu.home.read("log")).unwrap();
        let millis =
            |line: &str| line.strip_prefix("[00:00:").unwrap()[..6].replace('.', "").parse().unwrap();
        log.lines().map(millis).collect::<Vec<u32>>()
    };
    let (elapsed, delta) = (stamps("--timeformat=elapsed"), stamps("--timeformat=delta"));
    assert!(elapsed[0] >= 299 && elapsed[1] >= elapsed[0] + 299 && elapsed[2] >= elapsed[1], "{elapsed:?}");
    assert!(delta[0] == 0 && delta[1] >= 299 && delta[2] < delta[1], "{delta:?}");
    Setup::cu(&["--timeformat=iso"]).run().refused(2, &["time, date, elapsed or delta"]);
}

#[test]
fn hex_shows_numbers_and_text_and_changes_nothing_else() {
    let mut cu = Rig::cu(&["--hex", "--record=log", "--no-beautify"]);
    cu.line.send(b"\x00\xffA0123456789abcd\r");
    cu.screen.expect("00 ff 41 30 31 32 33 34 35 36 37 38 39 61 62 63  |..A0123456789abc|\r\n");
    cu.screen.expect(format!("64 0d {} |d.|\r\n", " ".repeat(42)));
    cu.nothing_was_sent();
    assert_eq!(cu.home.read("log"), b"\x00\xffA0123456789abcd\r");
}

#[test]
fn each_map_works_in_each_direction() {
    let maps = [
        ("crlf", "\n\n\x08\x7f."),
        ("crcrlf", "\r\n\n\x08\x7f."),
        ("igncr", "\n\x08\x7f."),
        ("lfcr", "\r\r\x08\x7f."),
        ("lfcrlf", "\r\r\n\x08\x7f."),
        ("ignlf", "\r\x08\x7f."),
        ("bsdel,delbs", "\r\n\x7f\x08."),
        ("none", "\r\n\x08\x7f."),
    ];
    for (map, mapped) in maps {
        let mut cu = Rig::cu(&["--imap", map, "--omap", map]);
        cu.keyboard.send("\r\n\x08\x7f.");
        cu.line.expect(mapped);
        cu.line.send("\r\n\x08\x7f.");
        cu.screen.expect(mapped);
    }
    Setup::cu(&["--imap=crlf,igncr"]).run().refused(2, &["one map at most"]);
    Setup::cu(&["--omap=tabs"]).run().refused(2, &["tabs", "crcrlf"]);
}

#[test]
fn a_line_end_split_over_two_reads_is_mended_and_recorded_exactly() {
    let mut cu = Rig::cu(&["--imap=igncr,lfcrlf", "--record=log", "--no-beautify"]);
    cu.line.send("a\r");
    cu.home.expect("log", "a\r");
    cu.line.send("\nb\n");
    cu.screen.expect("a\r\nb\r\n");
    cu.home.expect("log", "a\r\nb\n");
}

#[test]
fn send_takes_any_bytes_and_resize_types_the_window_size() {
    let mut cu = Rig::cu(&["--raise"]);
    let size = rustix::termios::Winsize { ws_row: 50, ws_col: 132, ws_xpixel: 0, ws_ypixel: 0 };
    rustix::termios::tcsetwinsize(&cu.terminal, size).unwrap();
    cu.keyboard.send("~%send a b\\xff\\0^C\\E\r~%resize\r");
    cu.line.expect(b"a b\xff\0\x03\x1bstty rows 50 cols 132\r");
}

#[test]
fn status_shows_settings_and_counts() {
    let mut cu = Rig::cu(&["-s", "9600", "--hardwareflow"]);
    cu.line.send("hello");
    cu.screen.see("hello");
    cu.keyboard.send("ab\r~%status\r");
    cu.screen.see(format!("{} 9600 8N1 hardwareflow !softflow", cu.line_path));
    cu.screen.see("3 bytes sent, 5 received");
    cu.screen.see("no modem signals");
}

#[test]
fn what_the_driver_refuses_is_a_warning() {
    let mut cu = Setup::cu(&["--format=7E1", "--no-dtr", "--rs485"]).start();
    let said = cu.screen.see("[connected]");
    for warning in ["asked for format 7E1, got 8N1", "no modem signals", "asked for rs485 on, got off"] {
        assert_eq!(said.matches(warning).count(), 1, "{said}");
    }
    for (keys, warning) in [
        ("~D", "no modem signals"),
        ("~%pulse rts 5\r", "no modem signals"),
        ("~%pulse cts\r", "dtr or rts"),
        ("~%break x\r", "milliseconds"),
    ] {
        cu.keyboard.send(keys);
        cu.screen.see(warning);
    }
    cu.nothing_was_sent();
    Setup::cu(&["--format=9N1"]).run().refused(2, &["9N1", "8N1"]);
}

#[test]
fn a_long_break_can_be_interrupted() {
    let mut cu = Rig::cu(&[]);
    cu.keyboard.send("~%break 600000\r\x03");
    cu.screen.see("interrupted");
    cu.nothing_was_sent();
}

#[test]
fn a_pair_of_line_ends_is_one_when_each_is_mapped_to_a_whole_one() {
    let mut cu = Rig::cu(&["--imap=lfcrlf,crcrlf", "--record=log"]);
    cu.line.send("a\r");
    cu.screen.expect("a\r\n");
    cu.line.send("\nb\r\n\r\nc\n\rd\n\ne");
    cu.screen.expect("b\r\n\r\nc\r\nd\r\n\r\ne");
    cu.home.expect("log", "a\nb\n\nc\nd\n\ne");
}

#[test]
fn tzdir_says_where_the_zones_are() {
    let setup = Setup::cu(&["--timestamp", "--expect=x"]).env("TZ", "Here").env("TZDIR", ".");
    // A zone file of version 2 with no changes, and a rule that is five and a half hours east of UTC.
    let header = [&b"TZif2"[..], &[0; 39]].concat();
    setup.home.write("Here", [&header[..], &header, b"\nHERE-5:30\n"].concat());
    let minutes_now = || std::time::UNIX_EPOCH.elapsed().unwrap().as_secs() / 60 + 330;
    setup.line.master.send("x");
    let (before, shown, after) = (minutes_now(), setup.run().output, minutes_now());
    let stamp = |minutes: u64| format!("[{:02}:{:02}:", minutes / 60 % 24, minutes % 60);
    assert!((before..=after).any(|minutes| shown.starts_with(&stamp(minutes))), "{shown}");
}
