//! Finding ports, in a made-up sysfs.

use crate::rig::*;
use std::fs::create_dir_all;
use std::os::unix::fs::symlink;

/// `parent` is where it hangs under /sys/devices. Its node leads to the line.
fn add_port(setup: &Setup, name: &str, parent: &str, driver: &str) {
    let (class, device) =
        (setup.home.join("sys/class/tty").join(name), setup.home.join("sys/devices").join(parent));
    [&class, &device, &setup.home.join("dev/serial/by-id")]
        .iter()
        .for_each(|folder| create_dir_all(folder).unwrap());
    symlink(&device, class.join("device")).unwrap();
    symlink(format!("/sys/bus/any/drivers/{driver}"), device.join("driver")).unwrap();
    symlink(&setup.line.path, setup.home.join("dev").join(name)).unwrap();
}

fn with_uarts(words: &[&str]) -> Setup {
    let setup =
        Setup::new(words).file("sys/class/tty/tty1/dev", "4:1\n").file("sys/class/tty/ttyS1/type", "0\n");
    add_port(&setup, "ttyS0", "pnp", "serial");
    add_port(&setup, "ttyS1", "platform", "serial8250");
    setup
}

#[test]
fn ports_are_listed_with_what_is_known_of_them_and_then_the_entries() {
    let setup = with_uarts(&["tip", "--ports"]).file("remote", "lab|l|The lab:dv=/dev/a:\nprose\n");
    let setup =
        setup.file("sys/devices/usb/product", "FT232R\x1b[2J\n").file("sys/devices/usb/serial", "A50285BI\n");
    add_port(&setup, "ttyUSB10", "usb/interface/ttyUSB10", "ftdi_sio");
    add_port(&setup, "ttyUSB2", "usb/acm", "cdc_acm");
    symlink("../../ttyUSB10", setup.home.join("dev/serial/by-id/usb-FTDI")).unwrap();
    let listing = setup.run().succeeded().replace(setup.home.path().to_str().unwrap(), "");
    // This test has the line open, and so is its holder.
    let lines: Vec<_> = listing.lines().map(|line| line.split("  in use by pid ").next().unwrap()).collect();
    let expected = [
        "/dev/ttyS0 serial",
        "/dev/ttyUSB2 cdc_acm  FT232R^[[2J  A50285BI",
        "/dev/ttyUSB10 ftdi_sio  FT232R^[[2J  A50285BI  /dev/serial/by-id/usb-FTDI",
        "lab             entry  l, The lab",
    ];
    assert_eq!(lines[..4], expected);
    assert_eq!(listing.matches("in use by pid").count(), 3);
}

#[test]
fn the_only_usb_port_is_taken_when_none_is_named() {
    for applet in ["cu", "tip"] {
        let setup = with_uarts(&[applet]);
        setup.run().refused(2, &["the ports are ", "/dev/ttyS0"]);
        add_port(&setup, "ttyACM0", "usb/acm", "cdc_acm");
        setup.connect().nothing_was_sent();

        let setup = with_uarts(&[applet]);
        add_port(&setup, "ttyACM0", "usb/acm", "cdc_acm");
        add_port(&setup, "ttyUSB0", "usb/other/ttyUSB0", "ch341");
        setup.run().refused(2, &["ttyACM0", "ttyUSB0"]);
        Setup::new(&[applet]).run().refused(2, &["no serial port"]);
    }
}

#[test]
fn no_port_is_picked_to_dial_on() {
    let mut setup = with_uarts(&["cu", "5551212"]);
    add_port(&setup, "ttyACM0", "usb/acm", "cdc_acm");
    setup.run().refused(1, &["no line"]);
    assert_eq!(setup.line.master.rest(), b"");
}
