//! Finding ports, in a made-up sysfs.

use crate::rig::*;
use std::fs::create_dir_all;
use std::os::unix::fs::symlink;

/// `parent` is where it hangs under /sys/devices. Its node leads to the line.
fn add_port(setup: &Setup, name: &str, parent: &str, driver: &str) {
    add_node(&setup.home, name, parent, driver, &setup.line.path);
}

fn add_node(home: &Scratch, name: &str, parent: &str, driver: &str, node: &str) {
    let (class, device) = (home.join("sys/class/tty").join(name), home.join("sys/devices").join(parent));
    [&class, &device, &home.join("dev/serial/by-id"), &home.join("dev/serial/by-path")]
        .iter()
        .for_each(|folder| create_dir_all(folder).unwrap());
    symlink(&device, class.join("device")).unwrap();
    symlink(format!("/sys/bus/any/drivers/{driver}"), device.join("driver")).unwrap();
    symlink(node, home.join("dev").join(name)).unwrap();
}

/// An adapter in the USB socket `socket`, with udev's links. Of twins, the later one gets the link under by-id.
fn plug_in(home: &Scratch, name: &str, socket: u32, serial: &str) -> Pty {
    let board = Pty::raw();
    home.write(format!("sys/devices/{socket}/product"), "CP2102\n");
    home.write(format!("sys/devices/{socket}/serial"), serial);
    add_node(home, name, &format!("{socket}/interface/{name}"), "cp210x", &board.path);
    for link in [format!("by-id/CP2102_{serial}"), format!("by-path/usb-0:{socket}")] {
        let _ = std::fs::remove_file(home.join("dev/serial").join(&link));
        symlink(format!("../../{name}"), home.join("dev/serial").join(link)).unwrap();
    }
    board
}

fn unplug(home: &Scratch, name: &str, socket: u32, board: Pty) {
    for link in [format!("dev/serial/by-path/usb-0:{socket}"), format!("dev/{name}")] {
        std::fs::remove_file(home.join(link)).unwrap();
    }
    for folder in [format!("sys/class/tty/{name}"), format!("sys/devices/{socket}")] {
        std::fs::remove_dir_all(home.join(folder)).unwrap();
    }
    drop(board);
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

#[test]
fn newest_takes_the_port_that_was_plugged_in_last_whatever_its_number() {
    for applet in ["cu", "tip"] {
        let setup =
            with_uarts(&[applet, "--newest", "--dry-run"]).env("HOST", "laptop").file("remote", "tip0:dv=x:");
        for (socket, name) in [(1, "ttyUSB1"), (2, "ttyUSB0"), (3, "ttyACM0"), (4, "ttyUSB2")] {
            // The kernel's clock for files moves in steps.
            let clock = || std::fs::metadata(setup.home.write("clock", "tick")).unwrap().modified().unwrap();
            let before = clock();
            wait_until("the next tick", || clock() > before);
            let _board = plug_in(&setup.home, name, socket, name);
            assert!(setup.run().succeeded().contains(&format!("/dev/{name}\n")), "{name}");
        }
        Setup::new(&[applet, "--newest", "ttyS0"]).run().refused(2, &["--newest picks the line"]);
    }
}

#[test]
fn reconnect_without_a_line_waits_for_an_adapter_and_then_keeps_to_it() {
    for applet in ["cu", "tip"] {
        let mut rig = with_uarts(&[applet, "--reconnect"]).start();
        rig.screen.see("[waiting for a USB serial port]");
        let board = plug_in(&rig.home, "ttyUSB3", 1, "A");
        rig.screen.see("/dev/ttyUSB3]\r\n");
        rig.screen.see("[connected]");
        unplug(&rig.home, "ttyUSB3", 1, board);
        rig.screen.see("/dev/ttyUSB3]\r\n");
        let (_other, mut board) =
            (plug_in(&rig.home, "ttyUSB0", 2, "B"), plug_in(&rig.home, "ttyUSB3", 1, "A"));
        rig.keyboard.send("hello");
        board.master.expect("hello");
    }
}

#[test]
fn only_twins_are_listed_by_path() {
    let setup = Setup::new(&["cu", "--ports"]);
    let _boards = [(0, "0001"), (1, "0001"), (2, ""), (3, ""), (4, "A5")]
        .map(|(socket, serial)| plug_in(&setup.home, &format!("ttyUSB{socket}"), socket, serial));
    // A second port of one adapter is no twin.
    add_port(&setup, "ttyUSB5", "4/second/ttyUSB5", "cp210x");
    let listing = setup.run().output;
    let links: Vec<_> =
        listing.split_whitespace().filter_map(|word| Some(word.split_once("/serial/")?.1)).collect();
    assert_eq!(
        links,
        ["by-path/usb-0:0", "by-path/usb-0:1", "by-path/usb-0:2", "by-path/usb-0:3", "by-id/CP2102_A5"]
    );
}

#[test]
fn an_adapter_without_a_serial_number_is_not_taken_for_a_twin_that_came_later() {
    let setup = Setup::new(&["cu", "-l", "./dev/ttyUSB0", "--reconnect"]);
    let ours = plug_in(&setup.home, "ttyUSB0", 1, "");
    let mut cu = setup.connect();
    unplug(&cu.home, "ttyUSB0", 1, ours);
    cu.screen.see("[waiting");
    let _other = plug_in(&cu.home, "ttyUSB0", 2, "");
    let mut ours = plug_in(&cu.home, "ttyUSB1", 1, "");
    cu.keyboard.send("hello");
    ours.master.expect("hello");
}

/// One port of an adapter that has two and no serial number, as today's kernels show it where no udev runs.
fn plug_in_without_udev(home: &Scratch, name: &str, socket: u32, number: u32) -> Pty {
    let (board, port) = (Pty::raw(), format!("devices/usb1/1-{socket}/1-{socket}:1.0/{name}"));
    home.write(format!("sys/devices/usb1/1-{socket}/idVendor"), "9710\n");
    home.write(format!("sys/{port}/port_number"), format!("{number}\n"));
    for folder in ["dev", "sys/class/tty", &format!("sys/{port}/tty/{name}")] {
        create_dir_all(home.join(folder)).unwrap();
    }
    symlink(format!("../../../{name}"), home.join(format!("sys/{port}/tty/{name}/device"))).unwrap();
    symlink(format!("../../{port}/tty/{name}"), home.join("sys/class/tty").join(name)).unwrap();
    symlink(&board.path, home.join("dev").join(name)).unwrap();
    board
}

#[test]
fn the_socket_is_known_without_udev() {
    let setup = Setup::new(&["cu", "-l", "./dev/ttyUSB0", "--reconnect"]);
    let ours = plug_in_without_udev(&setup.home, "ttyUSB0", 1, 1);
    let mut cu = setup.connect();
    ["sys", "dev"].iter().for_each(|folder| std::fs::remove_dir_all(cu.home.join(folder)).unwrap());
    drop(ours);
    cu.screen.see("[waiting");
    let _twin = plug_in_without_udev(&cu.home, "ttyUSB0", 2, 1);
    let _neighbour = plug_in_without_udev(&cu.home, "ttyUSB1", 1, 0);
    let mut ours = plug_in_without_udev(&cu.home, "ttyUSB2", 1, 1);
    cu.keyboard.send("hello");
    ours.master.expect("hello");
}

#[test]
fn reconnect_comes_back_to_the_same_twin_though_they_swap_their_names() {
    for line in ["./dev/ttyUSB1", "./dev/serial/by-id/CP2102_0001"] {
        let setup = Setup::new(&["cu", "-l", line, "--reconnect"]);
        let (other, ours) =
            (plug_in(&setup.home, "ttyUSB0", 1, "0001"), plug_in(&setup.home, "ttyUSB1", 2, "0001"));
        let mut cu = setup.connect();
        unplug(&cu.home, "ttyUSB0", 1, other);
        unplug(&cu.home, "ttyUSB1", 2, ours);
        cu.screen.see("[waiting");
        let _other = plug_in(&cu.home, "ttyUSB1", 1, "0001");
        let mut ours = plug_in(&cu.home, "ttyUSB0", 2, "0001");
        std::fs::remove_file(cu.home.join("dev/serial/by-id/CP2102_0001")).unwrap();
        cu.keyboard.send("hello");
        ours.master.expect("hello");
    }
}
