//! From a name to a line, a speed and numbers to dial.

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
    /// These two are empty where the target's own hold.
    pub call_unit: Vec<u8>,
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
    pub system: Vec<u8>,
    /// Tried in order.
    pub routes: Vec<Route>,
    /// Where routes were looked for, in case there are none.
    pub searched: Vec<u8>,
    pub is_call: bool,
    pub numbers: Vec<Vec<u8>>,
    /// The device that dial commands go to, if it is not the line.
    pub call_unit: Vec<u8>,
    pub dialer: Vec<u8>,
    /// What a remote entry says. Without one, only a call needs a carrier.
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

    /// The device of that name, if it is there, or if it looks like one and is `awaited`.
    pub fn existing_device(name: &[u8], awaited: bool) -> Option<Target> {
        (line::names_a_line(name) || awaited && looks_like_a_device(name)).then(|| Target::device(name))
    }

    /// What to say of a name that nothing has, if it was likely meant for a device.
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
