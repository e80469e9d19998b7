//! What the fields of a remote entry mean.

use super::{Route, Target};
use crate::error::Result;
use crate::settings::{self, Column, Settings, Var};
use crate::sys::fs;
use crate::{append, fail, path, text};

/// The capabilities that set no variable, in the order of `Own`.
const OWN: &str = "at cm cu dv pn ld dc du nb nt nv tc";

#[derive(Clone, Copy)]
enum Own {
    Dialer,
    Greeting,
    CallUnit,
    Devices,
    Numbers,
    Discipline,
    IsDirect,
    IsCall,
    NoBeautify,
    NoTandem,
    NoVerbose,
    Continuation,
}

const OWN_COUNT: usize = Own::Continuation as usize;

/// The capabilities read so far. The first word on each is final.
pub struct Entry {
    settings: Settings,
    own: [Option<Vec<u8>>; OWN_COUNT],
    is_settled: [bool; OWN_COUNT + settings::ALL.len()],
}

impl Default for Entry {
    fn default() -> Entry {
        Entry {
            settings: Settings::default(),
            own: Default::default(),
            is_settled: [false; OWN_COUNT + settings::ALL.len()],
        }
    }
}

/// Like `text::cut`, but blind to a separator after a backslash.
pub fn split(text: &[u8], separator: u8) -> (&[u8], &[u8]) {
    let mut at = 0;
    while at < text.len() && text[at] != separator {
        at += if matches!(text[at..], [b'\\', _, ..] | [b'^', b'\\' | b'^', ..]) { 2 } else { 1 };
    }
    (&text[..at], text.get(at + 1..).unwrap_or_default())
}

/// Like `split`, but blind also to a separator within a name in double quotes, which may start a list of
/// devices or follow a comma in it.
fn split_devices(text: &[u8], separator: u8) -> (&[u8], &[u8]) {
    let mut at = 0;
    loop {
        let rest = &text[at..];
        let quoted = rest.trim_ascii_start().strip_prefix(b"\"").unwrap_or_default();
        if let Some(length) = memchr::memchr(b'"', quoted) {
            at = text.len() - quoted.len() + length + 1;
        }
        let item = split(&text[at..], b',').0;
        let (to_separator, to_comma) = (split(item, separator).0.len(), item.len());
        if to_separator < to_comma || separator == b',' || at + to_comma == text.len() {
            return (&text[..at + to_separator], text.get(at + to_separator + 1..).unwrap_or_default());
        }
        at += to_comma + 1;
    }
}

/// The first field of an entry's capabilities, and those after it.
pub fn split_field(fields: &[u8]) -> (&[u8], &[u8]) {
    let (field, later) = split(fields, b':');
    match name_of(field) {
        (b"dv", value @ [b'=', ..]) if value.contains(&b'"') => {
            let start = field.len() - value.len() + 1;
            let (devices, later) = split_devices(&fields[start..], b':');
            (&fields[..start + devices.len()], later)
        }
        _ => (field, later),
    }
}

/// A field's name, and the rest from its `=`, `#` or `@` on.
fn name_of(field: &[u8]) -> (&[u8], &[u8]) {
    let (name, rest) = text::span(field, |byte| !b"=#@".contains(byte));
    (text::trim(name), rest)
}

/// Its index in `is_settled`.
fn look_up(name: &[u8]) -> Option<(usize, Option<Var>)> {
    let var = || Var::find(Column::Capability, name).or_else(|| Var::named(name).filter(|_| name.len() > 2));
    let own = text::position(OWN, name).map(|index| (index, None));
    own.or_else(|| var().map(|var| (OWN_COUNT + var as usize, Some(var))))
}

/// Whether this is a known capability with a value.
pub fn has_value(field: &[u8]) -> bool {
    let (name, rest) = name_of(field);
    look_up(name).is_some() && matches!(rest, [b'=' | b'#', _, ..])
}

impl Entry {
    /// Takes in one field, which the fields in `later` follow. Returns the target of a `tc=`.
    pub fn take<'a>(&mut self, field: &'a [u8], later: &[u8]) -> Result<Option<&'a [u8]>> {
        let (name, rest) = name_of(field);
        let value = rest.get(1..).map(text::trim);
        let Some((index, var)) = look_up(name) else {
            // Unknown capabilities are ignored, but this is a known one, badly written.
            let (known, digits) = text::span(name, u8::is_ascii_alphabetic);
            if look_up(known).is_some() && text::number(text::trim(digits)).is_some() {
                fail!(Failed, "{}: write {}#{}", field, known, text::trim(digits));
            }
            if has_value(&field.to_ascii_lowercase()) {
                fail!(Failed, "{}: write {} in lower case", field, name.to_ascii_lowercase());
            }
            return Ok(None);
        };
        let is_cancelled = rest.starts_with(b"@");
        if var.is_none() && index == Own::Continuation as usize {
            return Ok((!is_cancelled).then(|| value.unwrap_or_default()));
        }
        if std::mem::replace(&mut self.is_settled[index], true) || is_cancelled {
            return Ok(None);
        }
        match (var, value) {
            (Some(var), Some(value)) => self.settings.set(var, value)?,
            (Some(var), None) => self.settings.switch(var, true)?,
            (None, None) if index < Own::IsDirect as usize => fail!(Failed, "{} needs a value", name),
            (None, Some(_)) if index >= Own::IsDirect as usize => fail!(Failed, "{} takes no value", name),
            (None, Some(value)) if name == b"ld" && text::number(value).is_none() => {
                fail!(Failed, "{}: expected a whole number", field)
            }
            (None, value) => {
                let value = value.unwrap_or_default();
                if name == b"dv" || name == b"cu" {
                    check_colons(field, value, later)?;
                }
                self.own[index] = Some(value.to_vec());
            }
        }
        Ok(None)
    }

    /// Also returns the value of `pn`.
    pub fn into_target(self, name: &[u8]) -> Result<(Target, Vec<u8>)> {
        let Entry { mut settings, own, .. } = self;
        let has = |which: Own| own[which as usize].is_some();
        let raw = |which: Own| own[which as usize].as_deref().unwrap_or_default();
        settings.suggest(Var::Baudrate, b"300");
        for &(denial, var) in
            &[(Own::NoBeautify, Var::Beautify), (Own::NoTandem, Var::Tandem), (Own::NoVerbose, Var::Verbose)]
        {
            if has(denial) {
                settings.set_flag(var, false);
            }
        }
        let mut target = Target {
            system: name.to_vec(),
            dialer: text::decode(raw(Own::Dialer)),
            is_call: has(Own::IsCall),
            needs_carrier: Some(!has(Own::IsDirect)),
            greeting: text::decode(raw(Own::Greeting)),
            discipline: text::number(raw(Own::Discipline)),
            settings,
            ..Target::default()
        };
        if !raw(Own::CallUnit).is_empty() {
            target.call_unit = path::device(&text::decode(raw(Own::CallUnit)));
        }
        let mut devices = raw(Own::Devices);
        while !devices.is_empty() {
            let device;
            (device, devices) = split_devices(devices, b',');
            let name = match text::trim(device) {
                [] => continue,
                [b'"', name @ .., b'"'] => name.to_vec(),
                written => text::decode(written),
            };
            super::file::push_bounded(&mut target.routes, Route::to(&name))?;
        }
        Ok((target, text::decode(raw(Own::Numbers))))
    }
}

/// The names under /dev/serial hold colons, which end a field unless they are spelled out.
fn check_colons(field: &[u8], device: &[u8], mut later: &[u8]) -> Result {
    if device.contains(&b'"') {
        return Ok(());
    }
    if text::position("tcp socket telnet rfc2217 unix", device).is_some()
        && fs::status(&path::device(device)).is_err()
    {
        fail!(Failed, "a colon ends a field; put the line in double quotes, as in dv=\"tcp:host:port\"");
    }
    if let Some(next) = text::parts(device, b" \t;").skip(1).find(|word| has_value(word)) {
        fail!(Failed, "{}: a colon must come before it", next);
    }
    if !text::contains(device, b"/by-") || fs::status(&text::decode(device)).is_ok() {
        return Ok(());
    }
    let mut spelled = field.to_vec();
    loop {
        let next;
        (next, later) = split(later, b':');
        let (name, value) = name_of(next);
        let starts_like_an_address = matches!(next, [b'0'..=b'9' | b'A'..=b'F', ..]);
        if !starts_like_an_address || !value.is_empty() || look_up(name).is_some() {
            break;
        }
        append!(&mut spelled, "\\072{}", next);
    }
    if spelled != field {
        fail!(Failed, "a colon ends a field; write {}", spelled);
    }
    Ok(())
}
