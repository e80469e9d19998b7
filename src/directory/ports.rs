//! The serial ports that sysfs knows. No device is opened.

#[doc(hidden)]
pub use crate::compat::only_usb_port;

use super::{Route, Target};
use crate::error::Error;
use crate::feature::Feature;
use crate::line::holder;
use crate::sys::{self, fs};
use crate::{append, error, path, text};

/// A placeholder for the line's name while we wait for any USB port. No real line has this name, as it is no path.
pub(crate) const ANY_USB_PORT: &[u8] = b"a USB serial port";

/// `$PORTS_ROOT` is for a host's /sys and /dev that are mounted elsewhere.
fn under_root(path: &[u8]) -> Vec<u8> {
    text!("{}{}", sys::env(c"PORTS_ROOT").unwrap_or_default(), path)
}

/// The path of a port's attribute in sysfs.
fn attribute(name: &[u8], attribute: &str) -> Vec<u8> {
    under_root(&text!("/sys/class/tty/{}/{}", name, attribute))
}

fn contents(path: &[u8]) -> Vec<u8> {
    text::trim(&fs::read(path, 256).unwrap_or_default()).to_vec()
}

fn device(name: &[u8]) -> Vec<u8> {
    under_root(&text!("/dev/{}", name))
}

/// The ports whose names start with one of `prefixes`, in natural order: ttyUSB2 comes before ttyUSB10.
fn names(prefixes: &[&str]) -> Vec<Vec<u8>> {
    fn rank(name: &[u8]) -> (&[u8], usize, &[u8]) {
        (text::span(name, u8::is_ascii_alphabetic).0, name.len(), name)
    }
    let mut ports: Vec<Vec<u8>> = Vec::new();
    for name in fs::names(&under_root(b"/sys/class/tty")) {
        if !prefixes.iter().any(|prefix| name.starts_with(prefix.as_bytes())) {
            continue;
        }
        // Virtual terminals have no device, and the 8250 driver lists UARTs of type 0 that are not there.
        if fs::status(&attribute(&name, "device")).is_ok() && contents(&attribute(&name, "type")) != b"0" {
            ports.insert(ports.partition_point(|other| rank(other) < rank(&name)), name);
        }
    }
    ports
}

fn all_names() -> Vec<Vec<u8>> {
    names(&[""])
}

fn usb_names() -> Vec<Vec<u8>> {
    names(&["ttyUSB", "ttyACM"])
}

/// The USB port, if there is just one. If there are more, `takes_newest` picks the one that was plugged in last.
pub fn usb_port(takes_newest: bool) -> Option<Target> {
    if !Feature::Ports.is_built() {
        return None;
    }
    let names = usb_names();
    // The kernel makes the node when the adapter is plugged in. Its mtime is no use, as traffic changes that.
    let plugged_in_at = |name: &&Vec<u8>| fs::link_status(&device(name)).ok().map(|status| status.created);
    let name = names.iter().max_by_key(plugged_in_at).filter(|_| takes_newest || names.len() == 1)?;
    Some(Target::device(&device(name)))
}

/// A target that waits for the first USB port to appear. Returns `None` if there is one already.
pub fn awaited_usb_port() -> Option<Target> {
    let route = Route { line: ANY_USB_PORT.to_vec(), ..Route::default() };
    (Feature::Ports.is_built() && usb_names().is_empty()).then(|| Target::by(route))
}

/// What `ANY_USB_PORT` has turned out to be, once there is one.
pub(crate) fn first_usb_port() -> Option<Vec<u8>> {
    usb_names().first().map(|name| device(name))
}

/// The usage error for when no line is named and no port can be picked. `how_to_name` starts the message.
pub fn no_choice(how_to_name: &str) -> Error {
    if !Feature::Ports.is_built() {
        return error!(Usage, "{}", how_to_name);
    }
    let mut all = Vec::new();
    all_names().iter().for_each(|name| text::push_item(&mut all, &device(name)));
    let advice = if usb_names().is_empty() { "wait for an adapter with --reconnect" } else { "use --newest" };
    if all.is_empty() {
        return error!(Usage, "{}, or {}; /sys/class/tty shows no serial port", how_to_name, advice);
    }
    error!(Usage, "{}, or {}; the ports are {}", how_to_name, advice, all)
}

/// The USB device that a port belongs to, as its directory in sysfs.
struct Adapter(Vec<u8>);

impl Adapter {
    fn of(port: &[u8]) -> Option<Adapter> {
        let mut candidates =
            ["device/../", "device/../../"].into_iter().map(|above| Adapter(attribute(port, above)));
        candidates.find(|adapter| !adapter.read("idVendor").is_empty() || !adapter.read("product").is_empty())
    }

    fn read(&self, leaf: &str) -> Vec<u8> {
        contents(&text!("{}{}", self.0, leaf))
    }

    /// Whether there is a twin: another adapter with the same vendor, product and serial number. Twins compete for
    /// one name under /dev/serial/by-id.
    fn has_twin(&self) -> bool {
        let is_alike = |other: &Adapter| {
            ["idVendor", "product", "serial"].iter().all(|leaf| self.read(leaf) == other.read(leaf))
                && (!self.read("product").is_empty() || self.read("idProduct") == other.read("idProduct"))
        };
        let mut others = usb_names().into_iter().filter_map(|name| Adapter::of(&name));
        others.any(|other| !fs::is_same_file(&self.0, &other.0) && is_alike(&other))
    }
}

/// The links to a port in a directory under /dev/serial.
fn links_to(port: &[u8], directory: &str) -> Vec<Vec<u8>> {
    let directory = under_root(&text!("/dev/serial/{}", directory));
    let mut links = Vec::new();
    for link in fs::names(&directory).iter().map(|name| text!("{}/{}", directory, name)) {
        if fs::read_link(&link).is_ok_and(|target| path::base(&target) == port) {
            links.push(link);
        }
    }
    links
}

/// The port's link under /dev/serial/by-path, which names the USB socket that it is plugged into. Of udev's several
/// spellings, the shortest is the oldest.
fn by_path(port: &[u8]) -> Option<Vec<u8>> {
    links_to(port, "by-path").into_iter().min_by_key(Vec::len)
}

/// Where a USB port is plugged in: its number within the adapter, and its path in sysfs less its name, which changes.
/// udev's by-path links tell the same, but a router or a rescue image has none.
fn socket_of(port: &[u8]) -> Vec<u8> {
    let mut socket = contents(&attribute(port, "device/port_number"));
    // The first link has the path, or in the deprecated layout of sysfs, the second.
    for link in [under_root(&text!("/sys/class/tty/{}", port)), attribute(port, "device")] {
        for part in text::parts(&fs::read_link(&link).unwrap_or_default(), b"/").filter(|part| *part != port)
        {
            append!(&mut socket, "/{}", part);
        }
    }
    socket
}

/// The socket in which this very adapter must return, if its present name could go to an identical one. That is so
/// if it has a twin, or has no serial number and so may get a twin at any time. An `earlier` result is kept, since
/// the twin that made it necessary may be unplugged just now.
pub(crate) fn socket_if_ambiguous(line: &[u8], earlier: Option<Vec<u8>>) -> Option<Vec<u8>> {
    let port = usb_names().into_iter().find(|port| fs::is_same_file(&device(port), line))?;
    let (adapter, socket) = (Adapter::of(&port)?, Some(socket_of(&port)));
    if socket == earlier || adapter.read("serial").is_empty() || adapter.has_twin() { socket } else { None }
}

/// The device that is in `socket` now.
pub(crate) fn port_in(socket: &[u8]) -> Option<Vec<u8>> {
    usb_names().iter().find(|port| socket_of(port) == socket).map(|port| device(port))
}

/// Appends a text line for each port: its path, driver, product, serial number, stable links and holder.
pub fn list(listing: &mut Vec<u8>) {
    for name in all_names() {
        let mut line = device(&name);
        text::pad(&mut line, 16);
        // From Linux 6.5, a UART hangs two levels below the device that has its real driver.
        let drivers =
            ["device/driver", "device/../../driver"].map(|link| fs::read_link(&attribute(&name, link)));
        let mut drivers = drivers.iter().flatten().map(|driver| path::base(driver));
        line.extend_from_slice(drivers.find(|driver| *driver != b"port").unwrap_or(b"-"));
        let facts = Adapter::of(&name).map(|adapter| [adapter.read("product"), adapter.read("serial")]);
        let links = Adapter::of(&name).filter(Adapter::has_twin).and_then(|_| by_path(&name));
        let links = links.map_or_else(|| links_to(&name, "by-id"), |link| vec![link]);
        for value in facts.iter().flatten().chain(&links).filter(|value| !value.is_empty()) {
            append!(&mut line, "  {}", value);
        }
        let number = fs::status(&device(&name)).map_or(0, |status| status.device);
        if let Some(pid) = holder::find(&device(&name), number) {
            append!(&mut line, "  in use by {}", holder::describe(pid));
        }
        text::push_visible(listing, &line);
        listing.push(b'\n');
    }
}
