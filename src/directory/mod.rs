//! Looking up a name that the user gives, to get a `Target`: lines to try, settings, and numbers to dial.
//!
//! - `remote` finds entries in remote(5) files. `field` parses their fields, `capabilities` applies them, and
//!   `slips` words the messages for common mistakes.
//! - `phones` reads phones(5), and `tiprc` reads `~/.tiprc`.
//! - `uucp` reads the classic and HoneyDanBer uucp files. `taylor` and `taylor_words` read Taylor UUCP's.
//! - `ports` lists the serial ports in sysfs.
//! - `file` is the reader of all those configuration files.
//!
//! Many functions take `searched`, and add the files that they tried to it, for a "not found" message.

mod capabilities;
mod field;
pub mod file;
pub mod phones;
pub mod ports;
pub mod remote;
mod slips;
pub mod taylor;
mod taylor_words;
pub mod tiprc;
pub mod uucp;

use crate::error::Error;
use crate::settings::{Settings, Var};
use crate::{append, error, line, path, text};

/// One way to the far end.
#[derive(Clone, Default)]
pub struct Route {
    pub line: Vec<u8>,
    /// The device that dial commands go to. If it is empty, the target's `call_unit` applies.
    pub call_unit: Vec<u8>,
    /// The kind of modem. If it is empty, the target's `dialer` applies.
    pub dialer: Vec<u8>,
}

impl Route {
    pub fn to(device: &[u8]) -> Route {
        Route { line: line::full_name(device), call_unit: Vec::new(), dialer: Vec::new() }
    }
}

/// Whom to connect to, and how.
#[derive(Default)]
pub struct Target {
    /// The name of the remote or uucp entry, if there is one.
    pub system: Vec<u8>,
    /// Tried in order.
    pub routes: Vec<Route>,
    /// Where routes were looked for, in case there are none.
    pub searched: Vec<u8>,
    /// A modem must dial one of `numbers`.
    pub is_call: bool,
    pub numbers: Vec<Vec<u8>>,
    /// The device that dial commands go to, if it is not the line.
    pub call_unit: Vec<u8>,
    pub dialer: Vec<u8>,
    /// Whether loss of carrier ends the connection, if an entry says. With `None`, only a call needs a carrier.
    pub needs_carrier: Option<bool>,
    /// Sent on connecting.
    pub greeting: Vec<u8>,
    pub discipline: Option<u32>,
    pub settings: Settings,
}

impl Target {
    pub fn device(name: &[u8]) -> Target {
        Target::by(Route::to(name))
    }

    pub(crate) fn by(route: Route) -> Target {
        let mut target = Target::default();
        target.routes.push(route);
        target
    }

    /// The line of that name, if it exists. With `awaited`, a name that only looks like a device's is enough.
    pub fn existing_device(name: &[u8], awaited: bool) -> Option<Target> {
        (line::names_a_line(name) || awaited && looks_like_a_device(name)).then(|| Target::device(name))
    }

    /// The error for a name that was not found, if it looks like a device's.
    pub fn missing_device(name: &[u8]) -> Option<Error> {
        let advice = "check the name and the cable, or wait for it with --reconnect";
        looks_like_a_device(name)
            .then(|| error!(Failed, "{}: no such device; {}", path::device(name), advice))
    }

    /// Makes it a call to this number alone.
    pub fn call(&mut self, number: Vec<u8>) {
        (self.is_call, self.numbers) = (true, vec![number]);
    }

    pub fn call_unit_of<'a>(&'a self, route: &'a Route) -> &'a [u8] {
        if route.call_unit.is_empty() { &self.call_unit } else { &route.call_unit }
    }

    /// What `--dry-run` prints.
    pub fn describe(&self) -> Vec<u8> {
        let mut facts = Vec::new();
        let mut state = |label: &str, value: &[u8]| {
            if !value.is_empty() {
                append!(&mut facts, "{}: ", label);
                text::push_visible(&mut facts, value);
                facts.push(b'\n');
            }
        };
        state("system", &self.system);
        self.numbers.iter().for_each(|number| state("number", number));
        for route in &self.routes {
            state("line", &route.line);
            state("acu", &route.call_unit);
        }
        state("acu", &self.call_unit);
        state(
            "speed",
            &if self.settings.keeps_speed() {
                text!("keep")
            } else {
                text!("{}", self.settings.number(Var::Baudrate))
            },
        );
        facts
    }
}

fn looks_like_a_device(name: &[u8]) -> bool {
    name.starts_with(b"tty") || name.contains(&b'/')
}
