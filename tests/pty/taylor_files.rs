//! Taylor UUCP's `port` and `sys` files.

use crate::rig::*;
use rustix::termios::ControlModes;

fn dry_run(words: &[&str]) -> Setup {
    Setup::new(&["cu", "-n"]).args(words).file("port", taylor::PORT).file("sys", taylor::SYS)
}

#[test]
fn each_system_leads_to_its_line() {
    for (name, facts) in taylor::SYSTEMS.into_iter().chain([("crate", taylor::SYSTEMS[0].1)]) {
        assert_eq!(dry_run(&[name]).run().succeeded(), format!("system: {name}\n{facts}"));
    }
}

#[test]
fn a_port_can_be_named_alone_or_with_a_system_or_number() {
    for (words, facts) in [
        (&["-p", "fast"][..], "line: /dev/ttyD\nspeed: 57600\n"),
        (&["--port=fast", "-s", "300"], "line: /dev/ttyD\nspeed: 300\n"),
        (&["-p", "fast", "-z", "box"], "system: box\nline: /dev/ttyD\nspeed: 57600\n"),
        (&["-p", "modem", "5551212"], "number: 5551212\nline: /dev/ttyM\nspeed: 1200\n"),
        (&["-c", "5551212"], "number: 5551212\nline: /dev/ttyM\nspeed: 1200\n"),
    ] {
        assert_eq!(dry_run(words).run().succeeded(), facts, "{words:?}");
    }
}

#[test]
fn a_speed_chooses_among_the_alternates() {
    let port =
        "type direct\nport a\ndevice /dev/a\nport b\ndevice /dev/b\nport c\ndevice /dev/c\nspeed 300\n";
    let sys = "system box\nport a\nspeed 9600\nalternate\nport b\nspeed 1200\nalternate\nport c\nspeed 0\n";
    for (speed, line) in [("9600", "a"), ("1200", "b"), ("300", "c"), ("57600", "a")] {
        assert_eq!(
            dry_run(&["-s", speed, "box"]).file("port", port).file("sys", sys).run().succeeded(),
            format!("system: box\nline: /dev/{line}\nspeed: {speed}\n")
        );
    }
}

#[test]
fn our_older_files_win() {
    for (name, contents) in [("L.sys", "box Any DIR 300 /dev/old\n"), ("remote", "box:dv=/dev/old:")] {
        assert_eq!(
            dry_run(&["box"]).file(name, contents).run().succeeded(),
            "system: box\nline: /dev/old\nspeed: 300\n"
        );
    }
}

#[test]
fn a_mistake_is_named_with_its_place_but_only_where_it_matters() {
    let port = "port bad\nspeed fast\nport odd\ncarrier maybe\nport good\ntype direct\n";
    dry_run(&["-p", "bad"]).file("port", port).run().refused(1, &["port:2: speed fast"]);
    dry_run(&["-p", "odd"]).file("port", port).run().refused(1, &["port:4: carrier maybe"]);
    assert_eq!(
        dry_run(&["-p", "good"]).file("port", port).run().succeeded(),
        "line: /dev/good\nspeed: keep\n"
    );
    dry_run(&["-p", "nonesuch"]).run().refused(1, &["nonesuch: no such port"]);
    dry_run(&["box"]).file("port", "").run().refused(1, &["box", "no port"]);
}

#[test]
fn flow_control_and_carrier_reach_the_line() {
    for (lines, option, has_flow, needs_carrier) in [
        ("", "--verbose", true, false),
        ("hardflow no\ncarrier yes", "--verbose", false, true),
        ("", "-f", false, false),
    ] {
        let port = format!("port board\ntype direct\ndevice {{line}}\n{lines}");
        let modes = Setup::new(&["cu", "-p", "board", option])
            .file("port", &port)
            .connect()
            .line_modes()
            .control_modes;
        assert_eq!(
            (modes.contains(ControlModes::CRTSCTS), !modes.contains(ControlModes::CLOCAL)),
            (has_flow, needs_carrier)
        );
    }
}

#[test]
fn an_equals_sign_and_quotes_work_in_silence() {
    for (port, sys) in [
        ("port board\ntype=direct\ndevice='/dev/a b'\nspeed=9600", "system box\nport board"),
        ("port = board\nType = direct\ndevice = \"/dev/a b\"\nspeed '9600'", "system=box\nport=\"board\""),
        ("", "system box\nport type=direct\nport device '/dev/a b'\nspeed = 9600\nchat-timeout 5"),
    ] {
        let outcome = dry_run(&["box"]).file("port", port).file("sys", sys).run();
        assert_eq!(outcome.succeeded(), "system: box\nline: /dev/a b\nspeed: 9600\n");
        assert_eq!(outcome.errors, "");
    }
    for (name, _) in taylor::SYSTEMS {
        assert_eq!(dry_run(&[name]).run().errors, "");
    }
}

#[test]
fn a_slip_gets_one_line_but_only_in_the_entry_that_is_used() {
    for (port, sys, warning) in [
        ("devcie /dev/a", "", "port:3: devcie: ignored; did you mean device?"),
        ("parity even", "", "port:3: parity: ignored"),
        ("device: /dev/a", "", "port:3: device:: ignored; did you mean device?"),
        ("device /dev/a 9600", "", "port:3: 9600: ignored"),
        ("device", "", "port:3: device needs a value"),
        ("type serial\ntype direct", "", "port:3: type serial: expected direct"),
        ("", "sped 9600", "sys:3: sped: ignored; did you mean speed?"),
        ("", "device /dev/a", "sys:3: device: ignored; write port device here"),
        ("", "phone 555 1212", "sys:3: 1212: ignored"),
    ] {
        let port = format!("port board\ntype direct\n{port}\nport other\nbogus\n");
        let sys = format!("system box\nport board\n{sys}\ncall-password secret\nsystem other\nsped 1\n");
        let outcome = dry_run(&["-s", "300", "box"]).file("port", &port).file("sys", &sys).run();
        outcome.succeeded();
        assert!(outcome.errors.contains(warning) && outcome.errors.lines().count() == 1, "{outcome:?}");
    }
}
