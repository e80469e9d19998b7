//! The classic and HoneyDanBer uucp files: `L.sys` or `Systems`, `L-devices` or `Devices`, and the dial codes.
//!
//! An entry of the systems file ends in a login script with a password, so no field of it is shown in a message
//! before it has been checked.

use super::file::{self, File, Joining};
use super::{Route, Target};
use crate::error::Result;
use crate::feature::Feature;
use crate::settings::Var;
use crate::sys::{self, fs};
use crate::{error, fail, path, text};

/// The field at `index`. It is empty if it is missing, or is a placeholder such as `-`.
fn field<'a>(fields: &[&'a [u8]], index: usize) -> &'a [u8] {
    fields
        .get(index)
        .copied()
        .filter(|field| text::position("- 0 unused", field).is_none())
        .unwrap_or_default()
}

fn is(word: &[u8], kind: &str) -> bool {
    word.eq_ignore_ascii_case(kind.as_bytes())
}

fn is_direct(kind: &[u8]) -> bool {
    is(kind, "DIR") || is(kind, "Direct")
}

/// The lowest and highest speed of a class such as `1200`, `V1200` or `300-1200`. None for `Any`.
fn speeds(class: &[u8]) -> Option<(u32, u32)> {
    let (low, high) = text::cut(text::span(class, u8::is_ascii_alphabetic).1, b'-');
    let low = text::number(low)?;
    Some((low, text::number(high).unwrap_or(low)))
}

fn fits(speed: Option<u32>, class: &[u8]) -> bool {
    speed.zip(speeds(class)).is_none_or(|(speed, (low, high))| (low..=high).contains(&speed))
}

/// The routes in the devices file, whose fields are the kind, the line, the call unit, the speed class and the
/// dialer.
fn devices_in(devices: &File, kind: &[u8], speed: Option<u32>) -> Result<Vec<Route>> {
    let mut routes = Vec::new();
    for fields in devices.lines().map(file::fields) {
        let own_kind = text::cut(field(&fields, 0), b',').0;
        let (line, call_unit) = (text::cut(field(&fields, 1), b',').0, field(&fields, 2));
        let is_of_kind = own_kind.eq_ignore_ascii_case(kind) || is_direct(own_kind) && is_direct(kind);
        if is_of_kind && fits(speed, field(&fields, 3)) && !line.is_empty() {
            let call_unit = if call_unit.is_empty() { Vec::new() } else { path::device(call_unit) };
            file::push_bounded(
                &mut routes,
                Route { call_unit, dialer: field(&fields, 4).to_vec(), ..Route::to(line) },
            )?;
        }
    }
    Ok(routes)
}

fn is_number(text: &[u8]) -> bool {
    text.iter().any(u8::is_ascii_digit) && text.iter().all(|byte| b"0123456789-=*#,%&+().wW<".contains(byte))
}

pub struct Uucp {
    pub directory: Vec<u8>,
}

impl Default for Uucp {
    fn default() -> Uucp {
        if !Feature::Uucp.is_built() {
            return Uucp { directory: Vec::new() };
        }
        let usual = if fs::is(b"/etc/uucp", libc::S_IFDIR) { "/etc/uucp" } else { "/usr/lib/uucp" };
        Uucp { directory: sys::env(c"UUCPDIR").unwrap_or_else(|| text!(usual)) }
    }
}

impl Uucp {
    /// Loads a file by its old name, or else by its HoneyDanBer name.
    fn load(&self, names: [&str; 2], searched: &mut Vec<u8>) -> Result<File> {
        self.load_with(names, Joining::Loose, searched)
    }

    pub(super) fn load_with(
        &self,
        names: [&str; 2],
        joining: Joining,
        searched: &mut Vec<u8>,
    ) -> Result<File> {
        let [first, later] = names.map(|name| text!("{}/{}", self.directory, name));
        let path = if fs::status(&first).is_err() && fs::status(&later).is_ok() { later } else { first };
        // These files hold passwords, so most users may not read them. That must not hide the other ways to a line.
        let file = match fs::is_forbidden(&path) {
            true => File { path, absence: " (permission denied)", text: Vec::new() },
            false => File::load_with(&path, joining)?,
        };
        file.note_in(searched);
        Ok(file)
    }

    /// The devices of a kind that can do `speed`, or any speed if there is none.
    pub fn devices(&self, kind: &[u8], speed: Option<u32>, searched: &mut Vec<u8>) -> Result<Vec<Route>> {
        if !Feature::Uucp.is_built() {
            return Ok(Vec::new());
        }
        devices_in(&self.load(["L-devices", "Devices"], searched)?, kind, speed)
    }

    /// Replaces the leading letters of `number` with their dial code. Returns `None` for an unknown code, or if it
    /// is no phone number.
    pub fn expand(&self, number: &[u8], searched: &mut Vec<u8>) -> Result<Option<Vec<u8>>> {
        let (prefix, digits) = text::span(number, u8::is_ascii_alphabetic);
        if !is_number(digits) || !Feature::Uucp.is_built() {
            return Ok(None);
        }
        if prefix.is_empty() {
            return Ok(Some(number.to_vec()));
        }
        let mut codes = self.load(["L-dialcodes", "Dialcodes"], searched)?;
        if !codes.absence.is_empty() {
            codes = self.load(["dialcode"; 2], &mut Vec::new())?;
        }
        // A final `w` waits for the dial tone, unless it is part of the code's name.
        let (bare, waits) = prefix.split_at(prefix.len() - usize::from(prefix.ends_with(b"w")));
        for &(prefix, waits) in &[(prefix, &[][..]), (bare, waits)] {
            if let Some(fields) =
                codes.lines().map(file::fields).find(|fields| fields.first() == Some(&prefix))
            {
                return Ok(Some(text!("{}{}{}", fields.get(1).copied().unwrap_or_default(), waits, digits)));
            }
        }
        Ok(None)
    }

    /// The first entry for `name` for which `accepts` returns true. `speed` is the user's choice, if there is one.
    pub fn system(
        &self,
        name: &[u8],
        speed: Option<u32>,
        searched: &mut Vec<u8>,
        accepts: &mut dyn FnMut(&Target) -> bool,
    ) -> Result<Option<Target>> {
        if !Feature::Uucp.is_built() {
            text::push_item(searched, b"no uucp files (the Cargo feature uucp has them)");
            return Ok(None);
        }
        let systems = self.load(["L.sys", "Systems"], searched)?;
        let mut cause = None;
        let entries = systems.lines().filter(|line| text::words(line).next() == Some(name));
        // A system may have a number for each speed.
        let has_speed = |line: &[u8]| fits(speed, field(&file::fields(line), 3));
        let any_has_speed = entries.clone().any(has_speed);
        for line in entries.filter(|line| has_speed(line) || !any_has_speed) {
            let target = self
                .entry(&file::fields(line), speed)
                .map_err(|error| systems.blame(systems.offset(line), error))?;
            match target {
                Some(target) if accepts(&target) => return Ok(Some(target)),
                Some(_) => cause = Some("no entry was chosen"),
                None => cause = cause.or(Some("no entry names a modem or a line")),
            }
        }
        cause.map_or(Ok(None), |cause| Err(error!(Failed, "{}: {} in {}", name, cause, systems.path)))
    }

    /// The target for one entry of the systems file, or `None` if it names no modem or line. The fields are the
    /// name, the times to call, the kind of device, the speed class, the number or line, and the login script.
    fn entry(&self, fields: &[&[u8]], chosen_speed: Option<u32>) -> Result<Option<Target>> {
        let (caller, address) = (text::cut(field(fields, 2), b',').0, field(fields, 4));
        if is(caller, "TCP") || is(caller, "PCP") {
            return Ok(None);
        }
        let mut target = Target::default();
        target.system.extend_from_slice(field(fields, 0));
        let speed = chosen_speed.or(speeds(field(fields, 3)).map(|range| range.1));
        target.settings.suggest(Var::Baudrate, &text!("{}", speed.unwrap_or(300)));
        let is_modem = caller.get(..3).is_some_and(|start| is(start, "ACU"));
        target.routes = self.devices(caller, speed.or(is_modem.then_some(300)), &mut target.searched)?;
        let is_script = address.starts_with(b"\"") || address.starts_with(b"\\") || address.ends_with(b":");
        if is_modem || !target.routes.is_empty() && is_number(address) {
            let mut codes = Vec::new();
            let Some(number) = self.expand(address, &mut codes)? else {
                match text::span(address, u8::is_ascii_alphabetic).0 {
                    _ if codes.is_empty() => fail!(Failed, "the fifth field is not a phone number"),
                    prefix => fail!(Failed, "{}: no such dial code in {}", prefix, codes),
                }
            };
            target.call(number);
        } else if is_direct(caller) && !address.is_empty() && !is_script {
            target.routes = vec![Route::to(address)];
        } else if target.routes.is_empty() && !is_direct(caller) {
            let is_device = !caller.is_empty() && caller == address
                || caller.starts_with(b"/")
                || caller.starts_with(b"tty")
                || fs::is(&text!("/dev/{}", caller), libc::S_IFCHR);
            if !is_device {
                return Ok(None);
            }
            target.routes.push(Route::to(caller));
        }
        Ok(Some(target))
    }
}
