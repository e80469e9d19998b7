//! The serial ports that sysfs knows. No device is opened.

use super::Target;
use crate::error::Result;
use crate::feature::Feature;
use crate::line::holder;
use crate::sys::{self, fs};
use crate::{append, error, fail, path, text};

/// `$PORTS_ROOT` is for a host's /sys and /dev that are mounted elsewhere.
fn under_root(path: &[u8]) -> Vec<u8> {
    text!("{}{}", sys::env(c"PORTS_ROOT").unwrap_or_default(), path)
}

fn attribute(name: &[u8], attribute: &str) -> Vec<u8> {
    under_root(&text!("/sys/class/tty/{}/{}", name, attribute))
}

fn contents(path: &[u8]) -> Vec<u8> {
    text::trim(&fs::read(path, 256).unwrap_or_default()).to_vec()
}

fn device(name: &[u8]) -> Vec<u8> {
    under_root(&text!("/dev/{}", name))
}

/// In the order that people count them.
fn names() -> Vec<Vec<u8>> {
    fn rank(name: &[u8]) -> (&[u8], usize, &[u8]) {
        (text::span(name, u8::is_ascii_alphabetic).0, name.len(), name)
    }
    let mut ports: Vec<Vec<u8>> = Vec::new();
    for name in fs::names(&under_root(b"/sys/class/tty")) {
        // Virtual terminals have no device, and the 8250 driver lists UARTs of type 0 that are not there.
        if fs::status(&attribute(&name, "device")).is_ok() && contents(&attribute(&name, "type")) != b"0" {
            ports.insert(ports.partition_point(|other| rank(other) < rank(&name)), name);
        }
    }
    ports
}

/// The one USB port. Without one, or with several, the error lists what there is, unless a line `is_optional`.
pub fn only_usb_port(is_optional: bool, how_to_name: &str) -> Result<Target> {
    if !Feature::Ports.is_built() {
        return if is_optional { Ok(Target::default()) } else { Err(error!(Usage, "{}", how_to_name)) };
    }
    let (names, mut all) = (names(), Vec::new());
    let mut usb = names.iter().filter(|name| name.starts_with(b"ttyUSB") || name.starts_with(b"ttyACM"));
    if let (Some(only), None) = (usb.next(), usb.next()) {
        return Ok(Target::device(&device(only)));
    }
    if is_optional {
        return Ok(Target::default());
    }
    names.iter().for_each(|name| text::push_item(&mut all, &device(name)));
    if all.is_empty() {
        fail!(Usage, "{}; /sys/class/tty shows no serial port", how_to_name);
    }
    fail!(Usage, "{}; the ports are {}", how_to_name, all)
}

/// Appends a line for each port.
pub fn list(listing: &mut Vec<u8>) {
    let by_id = under_root(b"/dev/serial/by-id");
    for name in names() {
        let mut line = device(&name);
        text::pad(&mut line, 16);
        // From Linux 6.5, a UART hangs two levels below the device that has its real driver.
        let drivers =
            ["device/driver", "device/../../driver"].map(|link| fs::read_link(&attribute(&name, link)));
        let mut drivers = drivers.iter().flatten().map(|driver| path::base(driver));
        line.extend_from_slice(drivers.find(|driver| *driver != b"port").unwrap_or(b"-"));
        for &above in &["device/../", "device/../../"] {
            let usb = |leaf: &str| contents(&text!("{}{}", attribute(&name, above), leaf));
            if !usb("idVendor").is_empty() || !usb("product").is_empty() {
                for value in [usb("product"), usb("serial")].iter().filter(|value| !value.is_empty()) {
                    append!(&mut line, "  {}", value);
                }
                break;
            }
        }
        for link in fs::names(&by_id).iter().map(|id| text!("{}/{}", by_id, id)) {
            if fs::read_link(&link).is_ok_and(|target| path::base(&target) == name) {
                append!(&mut line, "  {}", link);
            }
        }
        let number = fs::status(&device(&name)).map_or(0, |status| status.device);
        if let Some(pid) = holder::find(&device(&name), number) {
            append!(&mut line, "  in use by {}", holder::describe(pid));
        }
        text::push_visible(listing, &line);
        listing.push(b'\n');
    }
}
