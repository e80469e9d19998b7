//! Opening and setting the line.

use crate::relay::all_values;
use crate::rig::*;
use rustix::termios::{ControlModes, InputModes, LocalModes, OutputModes};
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{PermissionsExt, symlink};

#[test]
fn inherited_flags_are_all_cleared() {
    let setup = Setup::cu(&[]);
    setup.line.change(|modes| {
        modes.control_modes |= ControlModes::CRTSCTS | ControlModes::CSTOPB;
        modes.input_modes |= InputModes::IXON | InputModes::IXOFF | InputModes::ISTRIP | InputModes::ICRNL;
        modes.output_modes |= OutputModes::OPOST | OutputModes::ONLCR;
        modes.local_modes |= LocalModes::ECHO | LocalModes::ICANON | LocalModes::ISIG;
        modes.set_input_speed(1200).unwrap();
        modes.set_output_speed(9600).unwrap();
    });
    let mut cu = setup.connect();
    let modes = cu.line_modes();
    assert_eq!((modes.input_speed(), modes.output_speed()), (115200, 115200));
    assert!(!modes.control_modes.intersects(ControlModes::CRTSCTS | ControlModes::CSTOPB));
    assert!(modes.control_modes.contains(ControlModes::CLOCAL));
    cu.line.send(all_values());
    cu.screen.expect(all_values());
    cu.keyboard.send(all_values());
    cu.line.expect(all_values());
}

#[test]
fn odd_speeds_are_set_exactly() {
    for speed in [74880, 250000, 1500000] {
        let modes = Rig::cu(&["-s", &speed.to_string()]).line_modes();
        assert_eq!((modes.input_speed(), modes.output_speed()), (speed, speed));
    }
}

#[test]
fn what_is_no_speed_is_refused() {
    for speed in ["0", "fast", "-1", "", "9600x", "99999999999"] {
        Setup::cu(&["-s", speed]).run().refused(2, &[&format!("={speed}:"), "speed"]);
    }
}

#[test]
fn a_line_may_be_named_from_dev() {
    let setup = Setup::new(&["cu", "-l"]);
    let name = setup.line.path.replace("/dev/", "");
    setup.arg(name).connect().nothing_was_sent();
}

#[test]
fn an_awkward_path_connects() {
    for applet in [&["cu", "-l"][..], &["tip"]] {
        let setup = Setup::new(applet);
        let name = [&b"pci-0000:00:14.0,a b\xff"[..], &[b'x'; 180]].concat();
        let link = setup.home.join(OsStr::from_bytes(&name));
        symlink(&setup.line.path, &link).unwrap();
        setup.arg(link).connect().nothing_was_sent();
    }
}

#[test]
fn the_line_does_not_become_the_controlling_terminal() {
    let cu = Setup::cu(&[]).piped_input().connect();
    assert!(rustix::termios::tcgetsid(cu.line.file()).is_err());
}

#[test]
fn each_refusal_has_its_own_message() {
    Setup::new(&["cu", "-l", "ttyNONE"]).run().refused(1, &["cu: /dev/ttyNONE: no such device"]);
    Setup::new(&["tip", "/dev/null"]).run().refused(1, &["tip: /dev/null: not a terminal"]);
    Setup::new(&["cu", "-l", "./file"]).file("file", "").run().refused(1, &["not a terminal"]);
    let setup = Setup::new(&["cu", "-l"]);
    let own = setup.terminal.path.clone();
    setup.arg(own).start().screen.see("your own terminal");
}

#[test]
fn a_user_without_permission_is_told_so_while_the_line_is_held() {
    let holder = Rig::cu(&[]);
    holder.line_slave.set_permissions(std::fs::Permissions::from_mode(0o000)).unwrap();
    let other = Setup::new(&["cu", "-l", &holder.line_path]).unprivileged();
    other.run().refused(1, &["permission denied", "its group is "]);
}

#[test]
fn the_users_own_terminal_is_refused_under_any_name() {
    for name in ["/dev/tty", "/dev/../dev/tty", "/dev/stdin"] {
        let mut cu = Setup::new(&["cu", "-l", name]).start();
        cu.exits(1);
        cu.screen.see("your own terminal");
    }
}

#[test]
fn keep_leaves_the_speed_as_it_is() {
    let setup = Setup::cu(&["-s", "keep"]);
    setup.line.change(|modes| modes.set_speed(4800).unwrap());
    let mut cu = setup.start();
    cu.screen.see(" 4800 8N1");
    assert_eq!(cu.set("hf ba?"), "baudrate=keep\r\n");
    assert_eq!(cu.line_modes().output_speed(), 4800);
}
