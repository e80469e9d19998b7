//! Setting variables, and what they do to keys and the line.

use crate::relay::all_values;
use crate::rig::*;
use rustix::termios::{ControlModes, InputModes};
use std::time::{Duration, Instant};

#[test]
fn one_line_sets_and_shows_several() {
    let mut tip = Rig::tip(&[]);
    let said = tip.set("escape? !be beautify? eofr=^D$ eofr? bogus et=x et=5 et? host=x ba");
    let expected = "escape=~\r\n!beautify\r\neofread=^D$\r\ntip: bogus: no such variable\r\n\
        tip: etimeout=x: expected a whole number\r\netimeout=5\r\ntip: host: read-only\r\n\
        tip: baudrate needs a value: baudrate=N\r\n";
    assert_eq!(said, expected);
    tip.nothing_was_sent();
}

#[test]
fn defaults_and_abbreviations_are_the_manuals() {
    let mut tip = Setup::tip(&[]).env("SHELL", "/bin/mine").env("PHONES", "/p").connect();
    let expected = "be:beautify ba:baudrate=115200 cdelay:chardelay=0 dial:dialtimeout=60 di:disconnect= ec:!echocheck \
        eofr:eofread= eofw:eofwrite= eol:eol= es:escape=~ et:etimeout=10 ex:exceptions=^I^J^L^H fo:force=none \
        fr:framesize=1024 hdx:!halfduplex le:!halfduplex localecho:!halfduplex hf:!hardwareflow ldelay:linedelay=0 \
        log:log=/var/adm/aculog par:parity=none phones:phones=/p pr:prompt=^J ra:!raise rc:raisechar=none raw:!rawftp \
        rec:record=tip.record remote:remote=/etc/remote sc:!script tab:!tabexpand ta:tandem verb:verbose SHELL:SHELL=/bin/mine";
    for (name, value) in expected.split(' ').map(|pair| pair.split_once(':').unwrap()) {
        assert_eq!(tip.set(&format!("{name}?")), format!("{value}\r\n"));
    }
    assert_eq!(
        tip.set("ho? HOME?"),
        format!("host={}\r\nHOME={}\r\n", tip.line_path, tip.home.path().display())
    );
}

#[test]
fn later_wins_from_entry_to_tiprc_to_command_line() {
    let setup =
        Setup::entry("et#1:fs#1:cl#1").file(".tiprc", "# mine\nfr=2 cdelay=2 # two\n\nbogus\nraise = off\n");
    let mut tip = setup.args(&["-v", "--chardelay=3"]).start();
    let said = tip.screen.see("[connected]");
    assert!(said.starts_with("fr=2 cdelay=2 # two\r\nbogus\r\n"), "{said}");
    assert!(
        said.contains(".tiprc:4: bogus: no such variable") && said.contains(".tiprc:5: write name=value"),
        "{said}"
    );
    assert_eq!(tip.set("et? fr? cdelay? ra?"), "etimeout=1\r\nframesize=2\r\nchardelay=3\r\n!raise\r\n");
}

#[test]
fn cu_does_not_read_tiprc() {
    assert_eq!(
        Setup::cu(&[]).file(".tiprc", "raise").connect().set("raise? tandem?"),
        "!raise\r\n!tandem\r\n"
    );
}

#[test]
fn options_that_are_not_variables_to_set_are_refused() {
    Setup::cu(&["--log=x"]).run().refused(2, &["--record"]);
    Setup::cu(&["--host=x"]).run().refused(2, &["read-only"]);
    Setup::tip(&["--parity=weird"]).run().refused(2, &["weird"]);
}

#[test]
fn line_settings_take_effect_at_once() {
    let mut tip = Rig::tip(&[]);
    assert_eq!(tip.line_modes().input_modes & (InputModes::IXOFF | InputModes::IXON), InputModes::IXOFF);
    tip.set("ba=9600 hf !tandem softflow !hangup format=8n2");
    let modes = tip.line_modes();
    assert_eq!(modes.output_speed(), 9600);
    assert_eq!(modes.input_modes & (InputModes::IXOFF | InputModes::IXON), InputModes::IXON);
    let watched = ControlModes::CRTSCTS | ControlModes::HUPCL | ControlModes::CSTOPB;
    assert_eq!(modes.control_modes & watched, ControlModes::CRTSCTS | ControlModes::CSTOPB);
}

#[test]
fn the_escape_can_change_and_follows_any_eol_character() {
    let mut tip = Rig::tip(&["--eol=^U;"]);
    tip.keyboard.send("a;~~b\x15~s es=%\r~.\r%.");
    tip.line.expect("a;~b\x15~.\r");
    tip.exits(0);
}

#[test]
fn no_byte_is_special_until_force_or_raisechar_is_set() {
    let mut tip = Rig::tip(&[]);
    tip.keyboard.send(b"\x10\x01\xff\0a\r");
    tip.line.expect(b"\x10\x01\xff\0a\r");
    tip.set("force=^P raisechar=^A");
    tip.keyboard.send("\x10~.\x10\x10\x10\x01a\x01bé\x01c");
    tip.line.expect("~.\x10\x01aBéc");
}

#[test]
fn half_duplex_echoes_keys() {
    for option in ["--halfduplex", "--localecho"] {
        let mut tip = Rig::tip(&[option, "--raise"]);
        tip.keyboard.send("ab\r");
        tip.line.expect("AB\r");
        tip.screen.expect("AB\r\n");
    }
}

#[test]
fn parity_is_the_eighth_bit_and_is_stripped_from_input() {
    let kinds: [(&str, &[u8]); 6] = [
        ("even", b"\x41\xc3"),
        ("odd", b"\xc1\x43"),
        ("zero", b"AC"),
        ("space", b"AC"),
        ("one", b"\xc1\xc3"),
        ("mark", b"\xc1\xc3"),
    ];
    for (kind, wire) in kinds {
        let mut tip = Rig::tip(&["--parity", kind]);
        tip.keyboard.send(b"A\xc3");
        tip.line.expect(wire);
        tip.line.send(wire);
        tip.screen.expect("AC");
    }
}

#[test]
fn parity_errors_are_counted_and_reported_once() {
    let mut tip = Rig::tip(&["--parity=even"]);
    tip.line.send("C");
    tip.screen.see("parity errors on input");
    tip.screen.see("\r\nC");
    tip.line.send("CCA");
    tip.screen.expect("CCA");
    tip.keyboard.send("~%status\r");
    tip.screen.see("3 parity errors");
}

#[test]
fn chardelay_spaces_the_bytes_and_the_screen_stays_live() {
    let mut tip = Rig::tip(&["--chardelay=20"]);
    let start = Instant::now();
    tip.keyboard.send("0123456789A");
    tip.line.expect("0123456789A");
    assert!(start.elapsed() >= Duration::from_millis(200));
    tip.keyboard.send("\r~s cdelay=600000\rab");
    tip.line.expect("\r");
    tip.line.send(&all_values()[32..127]);
    tip.screen.see(&all_values()[32..127]);
}

#[test]
fn linedelay_gets_a_paste_past_a_boot_loader_that_is_deaf_after_each_line() {
    let mut tip = Rig::tip(&["--linedelay=100"]);
    let lines: Vec<_> = (0..20).map(|number| format!("setenv v{number} {number}\r")).collect();
    let start = Instant::now();
    tip.keyboard.send(lines.concat());
    for (number, line) in lines.iter().enumerate() {
        tip.line.expect(line);
        // A slow machine can only make a line later, never earlier.
        assert!(start.elapsed() >= Duration::from_millis(100) * number as u32);
    }
}

#[test]
fn a_setting_means_the_same_in_tiprc_at_the_prompt_and_after_set() {
    for (written, query, meant) in [
        (r#"record="my log""#, "rec?", "record=my log"),
        ("record 'my log'", "rec?", "record=my log"),
        ("timestamp timestamp off", "timestamp?", "!timestamp"),
        ("baudrate 9600", "ba?", "baudrate=9600"),
        ("no-hangup", "hangup?", "!hangup"),
        ("hex no hangup", "hex? hangup?", "hex\r\n!hangup"),
        (r#"eofr=" eofw=""#, "eofr? eofw?", "eofread=\"\r\neofwrite=\""),
    ] {
        let meant = format!("{meant}\r\n");
        assert_eq!(Setup::tip(&[]).file(".tiprc", written).connect().set(query), meant);
        assert!(Rig::tip(&[]).set(&format!("{written} {query}")).starts_with(&meant));
        let outcome = Setup::cu(&["--set", &format!("{written} {query}")]).run();
        assert!(outcome.errors.contains(&meant.replace('\r', "")), "{outcome:?}");
    }
}

#[test]
fn a_slip_at_the_prompt_changes_nothing() {
    let mut tip = Rig::tip(&[]);
    assert_eq!(tip.set("raise = off"), "tip: write name=value without blanks\r\n");
    assert_eq!(tip.set("record=\"my"), "tip: record=\"my: the quote is not closed\r\n");
    assert_eq!(tip.set("raise? record?"), "!raise\r\nrecord=tip.record\r\n");
}

#[test]
fn all_fits_a_small_terminal_and_has_a_line_for_each_elsewhere() {
    let shown = Rig::tip(&[]).set("all");
    assert!(shown.lines().count() <= 22 && shown.lines().all(|row| row.len() < 80), "{shown}");
    let piped = Setup::cu(&["--set", "all"]).run().errors;
    let rows: Vec<_> = piped.lines().skip_while(|row| !row.contains("anytilda")).collect();
    assert!(rows.contains(&"baudrate=115200") && rows.contains(&"SHELL=/bin/sh"), "{piped}");
    assert_eq!(
        rows.iter().position(|row| row.starts_with("SHELL=")),
        Some(shown.split_whitespace().count() - 1)
    );
}
