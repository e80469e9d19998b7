//! cu's own flags and commands, and restricted mode.

use crate::rig::*;
use rustix::termios::{ControlModes, InputModes};

fn dry_run(words: &[&str]) -> Outcome {
    Setup::new(&["cu", "-n"]).args(words).run()
}

#[test]
fn every_way_to_name_line_and_speed() {
    for words in [
        &["-l", "ttyX", "-s", "9600"][..],
        &["-lttyX", "-9600", "dir"],
        &["--line=ttyX", "--speed", "9600"],
        &["--baud=9600", "/dev/ttyX"],
    ] {
        assert_eq!(dry_run(words).succeeded(), "line: /dev/ttyX\nspeed: 9600\n");
    }
    assert_eq!(dry_run(&["null"]).succeeded(), "line: /dev/null\nspeed: 115200\n");
}

#[test]
fn a_digit_renumbers_line_and_call_unit() {
    let shown = dry_run(&["-l", "cul0", "-a", "cua0", "-3", "555w1212"]);
    assert_eq!(shown.succeeded(), "number: 555w1212\nline: /dev/cul3\nacu: /dev/cua3\nspeed: 300\n");
}

#[test]
fn a_speed_as_operand_is_not_dialled_unless_asked() {
    dry_run(&["-l", "ttyX", "115200"]).refused(2, &["-s 115200", "-c 115200"]);
    dry_run(&["-l", "ttyX", "/dev/ttyY"]).refused(2, &["-l"]);
    assert_eq!(dry_run(&["-c", "1", "/dev/ttyX"]).succeeded(), "number: 1\nline: /dev/ttyX\nspeed: 300\n");
    for option in ["-c", "--phone"] {
        assert!(dry_run(&["-l", "ttyX", option, "115200"]).succeeded().starts_with("number: 115200\n"));
    }
}

#[test]
fn parity_letters() {
    for (flags, wire) in [("-e", b"\x41\xc3"), ("-o", b"\xc1\x43"), ("-eo", b"\xc1\xc3")] {
        let mut cu = Rig::cu(&[flags]);
        cu.keyboard.send("AC");
        cu.line.expect(wire);
    }
}

#[test]
fn to_a_terminal_return_becomes_a_new_line_both_ways() {
    let mut cu = Rig::cu(&["-th"]);
    cu.keyboard.send("a\r");
    cu.line.expect("a\r\n");
    cu.screen.expect("a\r\n");
    cu.line.send("b\rc");
    cu.screen.expect("b\r\nc");
    cu.keyboard.send("~%send d\\r\r");
    cu.line.expect("d\r\n");
}

#[test]
fn flow_control_and_carrier_flags() {
    let both = InputModes::IXON | InputModes::IXOFF;
    assert!(Rig::cu(&["-tandem"]).line_modes().input_modes.contains(both));
    assert!(!Rig::cu(&["-tandem", "--nostop"]).line_modes().input_modes.intersects(both));
    for option in ["-f", "--nortscts"] {
        assert!(
            !Rig::cu(&["--hardwareflow", option]).line_modes().control_modes.contains(ControlModes::CRTSCTS)
        );
    }
    let cu = Setup::new(&["cu", "-d", "board"]).file("remote", "board:dv={line}:").connect();
    assert!(cu.line_modes().control_modes.contains(ControlModes::CLOCAL));
}

#[test]
fn anytilda_takes_escapes_in_mid_line() {
    let mut cu = Rig::cu(&["-anytilda"]);
    cu.keyboard.send("a~~b~%anytilda\rc~.\r~%anytilda\rd~.");
    cu.screen.see("was ON");
    cu.screen.see("was OFF");
    cu.exits(0);
    assert_eq!(cu.line.rest(), b"a~bc~.\rd");
}

#[test]
fn tandem_toggles_both_directions_and_xoff_is_obeyed() {
    let mut cu = Rig::cu(&[]);
    cu.keyboard.send("~%tandem\r");
    cu.screen.see("was OFF\r\n");
    cu.line.send("a\x13\x11b");
    cu.screen.expect("ab");
    cu.keyboard.send("~%tandem\r");
    cu.screen.see("was ON\r\n");
    assert!(!cu.line_modes().input_modes.intersects(InputModes::IXON | InputModes::IXOFF));
}

#[test]
fn xclude_toggles_the_kernels_lock() {
    let mut cu = Rig::cu(&[]);
    for (was, opens) in [("ON", true), ("OFF", false)] {
        cu.keyboard.send("~%xclude\r");
        cu.screen.see(format!("was {was}"));
        let other = Setup::new(&[]).unprivileged().shell(&format!("exec 3<{}", cu.line_path));
        assert_eq!(other.success(), opens);
    }
}

#[test]
fn speed_changes_at_once_or_not_at_all() {
    let mut cu = Rig::cu(&[]);
    for (keys, speed) in
        [("~%speed 9600\r", 9600), ("~S57600\r", 57600), ("~%speed fast\r", 57600), ("~%speed\r", 57600)]
    {
        cu.keyboard.send(keys);
        cu.nothing_was_sent();
        assert_eq!(cu.line_modes().output_speed(), speed);
    }
    cu.screen.see("usage: ~%speed N");
}

#[test]
fn help_and_unknown_commands() {
    let mut cu = Rig::cu(&[]);
    cu.keyboard.send("~%?\r~%bogus\r~%break\r");
    cu.screen.see("or a file as if typed (<)");
    cu.screen.see("~%bogus: no such command; ~? lists them");
    cu.nothing_was_sent();
}

#[test]
fn restricted_mode_denies_programs_and_files_for_good() {
    let mut cu = Setup::cu(&["-r", "--no-restricted"]).file("secret", "secret").connect();
    let escapes = "!touch x|$touch x|Ctouch x|+touch x|>secret|<secret|psecret|tx|Xsecret|Rx|c/|%cd /|%put secret|%take x|\
        %xmodem secret|%xmodem1k secret|%ymodem secret|%divert|s!restricted|srestricted=off|sdivert|srecord=x|ssc|slog=x";
    for escape in escapes.split('|').chain(["|touch x"]) {
        cu.keyboard.send(format!("~{escape}\r"));
        cu.screen.see("in restricted mode");
        cu.nothing_was_sent();
    }
    assert_eq!(cu.set("ba=9600 restricted?"), "restricted\r\n");
    assert_eq!(cu.home.names(), ["secret"]);
    let mut tip = Setup::entry("restricted").args(&["--no-restricted"]).connect();
    tip.keyboard.send("~!~<x\r");
    tip.screen.see("~!: not allowed");
    tip.screen.see("~<: not allowed");
}
