//! Taylor UUCP's `port` and `sys` files. Only what says how to reach a line is read.
//!
//! Each text line is a keyword and its values. `port NAME` or `system NAME` starts an entry, and what comes before
//! the first entry gives the defaults for all. If a keyword is repeated, the last one counts.

use super::file::{self, File, Joining};
use super::taylor_words::{PORT_TYPES, port_warning, system_warning, words};
use super::uucp::Uucp;
use super::{Route, Target};
use crate::error::Result;
use crate::feature::Feature;
use crate::line;
use crate::list::Gather;
use crate::settings::Var;
use crate::{error, fail, path, text};

/// A port's `type`, in the order of `PORT_TYPES`. `Other` covers `stdin` and `tli`, which lead to no line.
#[derive(Clone, Copy, Default, PartialEq)]
enum Kind {
    #[default]
    Modem,
    Direct,
    Tcp,
    Pipe,
    Other,
}

/// The dialers that have the same names in this program. Any other is a chat script, most likely for a Hayes modem.
const KNOWN_DIALERS: &str = "hayespulse ventel";

#[derive(Clone, Default)]
struct Port {
    name: Vec<u8>,
    kind: Kind,
    device: Vec<u8>,
    /// The number or service name of a TCP port.
    service: Vec<u8>,
    /// The command of a pipe port, quoted for the shell.
    command: Vec<u8>,
    call_unit: Vec<u8>,
    dialer: Vec<u8>,
    /// 0 leaves the speed as it is.
    speed: u32,
    speed_range: (u32, u32),
    carrier: Option<bool>,
    lacks_hardware_flow: bool,
}

/// One way to call a system: its entry, or one of its alternates.
#[derive(Clone, Default)]
struct Choice {
    port_name: Vec<u8>,
    /// The port, if the entry itself describes it.
    own_port: Option<Port>,
    speed: u32,
    phone: Vec<u8>,
}

fn number(keyword: &[u8], value: &[u8]) -> Result<u32> {
    text::number(value).ok_or_else(|| error!(Failed, "{} {}: expected a whole number", keyword, value))
}

fn boolean(keyword: &[u8], value: &[u8]) -> Result<bool> {
    match value.first().map(u8::to_ascii_lowercase) {
        Some(b'y' | b't') => Ok(true),
        Some(b'n' | b'f') => Ok(false),
        _ => fail!(Failed, "{} {}: expected true or false", keyword, value),
    }
}

impl Port {
    /// Applies one text line of a port's entry.
    fn apply(&mut self, words: &[Vec<u8>]) -> Result {
        let word = |at: usize| words.get(at).map_or(&[][..], |word| word);
        let (keyword, value) = (&word(0).to_ascii_lowercase()[..], word(1));
        match keyword {
            b"type" => {
                let known = text::position(PORT_TYPES, &value.to_ascii_lowercase());
                let kinds = [Kind::Modem, Kind::Direct, Kind::Tcp, Kind::Pipe];
                self.kind = known.and_then(|at| kinds.get(at).copied()).unwrap_or(Kind::Other);
            }
            b"device" => self.device = value.to_vec(),
            b"service" => self.service = value.to_vec(),
            b"command" => self.command = shell_words(&words[1..]),
            b"dial-device" => self.call_unit = path::device(value),
            b"dialer" if text::position(KNOWN_DIALERS, value).is_some() => self.dialer = value.to_vec(),
            b"speed" | b"baud" => self.speed = number(keyword, value)?,
            b"speed-range" | b"baud-range" => {
                self.speed_range = (number(keyword, value)?, number(keyword, word(2))?)
            }
            b"carrier" => self.carrier = Some(boolean(keyword, value)?),
            b"hardflow" => self.lacks_hardware_flow = !boolean(keyword, value)?,
            _ => {}
        }
        Ok(())
    }

    fn supports_speed(&self, speed: u32) -> bool {
        match self.speed_range {
            (_, 0) => speed == 0 || self.speed == 0 || self.speed == speed,
            (lowest, highest) => speed == 0 || (lowest..=highest).contains(&speed),
        }
    }

    /// `host` is for a TCP port.
    fn route(&self, host: &[u8]) -> Route {
        let line = match self.kind {
            Kind::Tcp => line::tcp_name(host, &port_number(&self.service)),
            Kind::Pipe => line::command_name(&self.command),
            _ if self.device.is_empty() => self.name.clone(),
            _ => self.device.clone(),
        };
        Route { call_unit: self.call_unit.clone(), dialer: self.dialer.clone(), ..Route::to(&line) }
    }
}

/// Joins and escapes `words` for the shell. Taylor UUCP runs a command without one, so nothing may be expanded.
fn shell_words(words: &[Vec<u8>]) -> Vec<u8> {
    let mut command = Vec::new();
    for word in words {
        for &byte in word {
            command.extend_from_slice(
                &[b'\\', byte][usize::from(byte.is_ascii_alphanumeric() || b"-_./:@,".contains(&byte))..],
            );
        }
        command.push(b' ');
    }
    command.pop();
    command
}

/// A service's number, from /etc/services if it is given by name. The default is 540, which is uucp's.
fn port_number(service: &[u8]) -> Vec<u8> {
    if service.is_empty() || text::number(service).is_some() {
        return text!("{}", if service.is_empty() { b"540" } else { service });
    }
    let services = File::load(b"/etc/services", false).unwrap_or_default();
    let entry =
        services.lines().map(file::fields).find(|fields| fields.contains(&service) && fields.len() > 1);
    entry.map_or(service, |fields| text::cut(fields[1], b'/').0).to_vec()
}

impl Choice {
    fn apply(&mut self, words: &[Vec<u8>]) -> Result {
        match words {
            [keyword, name] if keyword == b"port" => (self.port_name, self.own_port) = (name.clone(), None),
            [keyword, command @ ..] if keyword == b"port" => {
                self.port_name.clear();
                self.own_port.get_or_insert_default().apply(command)?
            }
            [keyword, value, ..] if keyword == b"speed" || keyword == b"baud" => {
                self.speed = number(keyword, value)?
            }
            [keyword, value, ..] if keyword == b"phone" || keyword == b"address" => {
                self.phone = value.clone()
            }
            _ => {}
        }
        Ok(())
    }
}

/// The ports called `name`, or all if that is empty, that pass `is_wanted`. An error in the file counts only in the
/// defaults, or in a port of that name.
fn read_ports(file: &File, name: &[u8], is_wanted: &dyn Fn(&Port) -> bool) -> Result<Vec<Port>> {
    let (mut ports, mut defaults, mut current) = (Vec::new(), Port::default(), None::<Port>);
    let mut finish = |port: Option<Port>| {
        let port = port.filter(|port| {
            (name.is_empty() || port.name == name) && port.kind != Kind::Other && is_wanted(port)
        });
        port.map_or(Ok(()), |port| file::push_bounded(&mut ports, port))
    };
    for line in file.lines() {
        let words = words(line);
        if let (b"port", Some(name)) = (&words[0][..], words.get(1)) {
            finish(current.replace(Port { name: name.clone(), ..defaults.clone() }))?;
        }
        let matters = current.as_ref().is_none_or(|port| port.name == name);
        if let (Err(error), true) = (current.as_mut().unwrap_or(&mut defaults).apply(&words), matters) {
            return Err(file.blame(file.offset(line), error));
        }
        // If any port will do, a mistake in any entry may lead to the wrong port.
        if let Some(warning) = port_warning(&words).filter(|_| matters || name.is_empty()) {
            file.warn(file.offset(line), &warning);
        }
    }
    finish(current).map(|()| ports)
}

/// The choices for the system with this name or alias, in order.
fn read_choices(file: &File, name: &[u8]) -> Result<Vec<Choice>> {
    // The defaults are entry 0.
    let entries = || {
        file.lines().scan(0, |entry, line| {
            let words = words(line);
            *entry += usize::from(words.first().is_some_and(|keyword| keyword == b"system"));
            Some((*entry, line, words))
        })
    };
    let names_it = |words: &[Vec<u8>]| matches!(words, [keyword, value, ..] if (keyword == b"system" || keyword == b"alias") && value == name);
    let Some((wanted, ..)) = entries().find(|(entry, _, words)| *entry > 0 && names_it(words)) else {
        return Ok(Vec::new());
    };
    let (mut choices, mut in_default_alternate) = (vec![Choice::default()], false);
    for (entry, line, words) in entries().filter(|(entry, ..)| *entry == 0 || *entry == wanted) {
        let is_alternate = words.first().is_some_and(|keyword| keyword == b"alternate");
        in_default_alternate = entry == 0 && (in_default_alternate || is_alternate);
        if in_default_alternate {
            continue;
        }
        if is_alternate {
            let first = choices[0].clone();
            file::push_bounded(&mut choices, first)?;
        }
        let last = choices.len() - 1;
        choices[last].apply(&words).map_err(|error| file.blame(file.offset(line), error))?;
        if let Some(warning) = system_warning(&words) {
            file.warn(file.offset(line), &warning);
        }
    }
    Ok(choices)
}

/// The first port gives the settings. Others of the same kind and speed are tried if that one is in use.
fn target_for(ports: &[Port], speed: u32, is_call: bool, host: &[u8]) -> Option<Target> {
    let first = ports.first()?;
    let mut target = Target {
        needs_carrier: first.carrier.filter(|_| is_call || first.kind == Kind::Direct),
        ..Target::default()
    };
    let speed_of = |port: &Port| if speed == 0 { port.speed } else { speed };
    let is_alike = |port: &&Port| port.kind == first.kind && speed_of(port) == speed_of(first);
    target.routes = ports.iter().filter(is_alike).map(|port| port.route(host)).gather();
    target.settings.suggest(
        Var::Baudrate,
        &if speed_of(first) == 0 { text!("keep") } else { text!("{}", speed_of(first)) },
    );
    target.settings.suggest(Var::Hardwareflow, if first.lacks_hardware_flow { b"off" } else { b"on" });
    Some(target)
}

pub struct Taylor<'a>(pub &'a Uucp);

impl Taylor<'_> {
    /// The ports called `name`, or all if that is empty, that can do `speed`. If no port of that name can, they are
    /// returned regardless of their speed.
    fn ports(&self, name: &[u8], speed: u32, searched: &mut Vec<u8>) -> Result<Vec<Port>> {
        let file = self.0.load_with(["port"; 2], Joining::Exact, searched)?;
        let ports = read_ports(&file, name, &|port| port.supports_speed(speed))?;
        if ports.is_empty() && !name.is_empty() { read_ports(&file, name, &|_| true) } else { Ok(ports) }
    }

    /// The port of that name. `speed` is the user's choice, if there is one.
    pub fn port(
        &self,
        name: &[u8],
        speed: Option<u32>,
        is_call: bool,
        searched: &mut Vec<u8>,
    ) -> Result<Option<Target>> {
        Feature::Taylor.require(b"-p")?;
        let speed = speed.unwrap_or(0);
        Ok(target_for(&self.ports(name, speed, searched)?, speed, is_call, name))
    }

    /// The modems that can do `speed`.
    pub fn modems(&self, speed: Option<u32>, searched: &mut Vec<u8>) -> Result<Option<Target>> {
        if !Feature::Taylor.is_built() {
            return Ok(None);
        }
        let mut ports = self.ports(b"", speed.unwrap_or(0), searched)?;
        ports.retain(|port| port.kind == Kind::Modem);
        Ok(target_for(&ports, speed.unwrap_or(0), true, b""))
    }

    /// The ports by which `choice` leads to a line, at the speed that the user or else the choice has given.
    fn ports_for(
        &self,
        choice: &Choice,
        port_name: Option<&[u8]>,
        speed: u32,
        searched: &mut Vec<u8>,
    ) -> Result<Vec<Port>> {
        match (port_name.unwrap_or(&choice.port_name), &choice.own_port) {
            ([], Some(port)) if port.kind != Kind::Other => Ok(vec![port.clone()]),
            ([], None) if speed != 0 => self.ports(b"", speed, searched),
            ([], _) => Ok(Vec::new()),
            (port_name, _) => self.ports(port_name, speed, searched),
        }
    }

    /// Whether `choice` names that speed, or else its port does.
    fn has_speed(&self, choice: &Choice, speed: u32) -> bool {
        let has_it = |port: &Port| (port.speed != 0 || port.speed_range.1 != 0) && port.supports_speed(speed);
        match choice.speed {
            0 => self.ports_for(choice, None, 0, &mut Vec::new()).is_ok_and(|ports| ports.iter().any(has_it)),
            own => own == speed,
        }
    }

    /// The first choice for the system that leads to a line; those that have the user's `speed` come first.
    /// With `port_name`, it goes by way of that port.
    pub fn system(
        &self,
        name: &[u8],
        port_name: Option<&[u8]>,
        speed: Option<u32>,
        searched: &mut Vec<u8>,
    ) -> Result<Option<Target>> {
        if !Feature::Taylor.is_built() {
            return Ok(None);
        }
        let file = self.0.load_with(["sys"; 2], Joining::Exact, searched)?;
        let choices = read_choices(&file, name)?;
        let is_preferred = |choice: &&Choice| speed.is_some_and(|speed| self.has_speed(choice, speed));
        for choice in choices.iter().filter(is_preferred).chain(&choices) {
            let speed = speed.unwrap_or(choice.speed);
            let ports = self.ports_for(choice, port_name, speed, searched)?;
            let is_call =
                ports.first().is_some_and(|port| port.kind == Kind::Modem) && !choice.phone.is_empty();
            let host = if choice.phone.is_empty() { name } else { &choice.phone };
            let Some(mut target) = target_for(&ports, speed, is_call, host) else { continue };
            target.system = name.to_vec();
            if is_call {
                target.call(self.0.expand(&choice.phone, searched)?.unwrap_or_else(|| choice.phone.clone()));
            }
            return Ok(Some(target));
        }
        if !choices.is_empty() {
            fail!(
                Failed,
                "{}: its entry in {} names no port that leads to a line; looked in {}",
                name,
                file.path,
                searched
            );
        }
        Ok(None)
    }
}
