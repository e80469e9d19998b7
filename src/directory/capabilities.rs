//! What the fields of a remote(5) entry mean: turning them into a `Target`.

use super::field::{Capability, Field, SPECIAL_COUNT, Special, split_devices};
use super::{Route, Target, slips};
use crate::error::Result;
use crate::settings::{self, Kind, Settings, Var};
use crate::{fail, path, text};

const SPEED: Capability = Capability::Var(Var::Baudrate);

/// The capabilities read so far. As in termcap, the first field for each one wins.
pub struct Entry {
    settings: Settings,
    special: [Option<Vec<u8>>; SPECIAL_COUNT],
    /// By `Capability::index`, whether a field has set or cancelled it.
    is_decided: [bool; Capability::COUNT],
    /// A field such as `speed=9600` has given the speed. A `br` in the same entry overrides it, but not one that
    /// `tc=` leads to.
    has_misspelt_speed: bool,
    /// The warning about the last field, for the caller to take and print.
    pub warning: Option<Vec<u8>>,
}

impl Default for Entry {
    fn default() -> Entry {
        Entry {
            settings: Settings::default(),
            special: Default::default(),
            is_decided: [false; Capability::COUNT],
            has_misspelt_speed: false,
            warning: None,
        }
    }
}

impl Entry {
    /// Applies one field. `later` holds the fields after it. For a `tc=`, returns the name of the entry to include.
    pub fn apply<'a>(&mut self, written: &'a [u8], later: &[u8]) -> Result<Option<&'a [u8]>> {
        let field = Field::parse(written);
        let Some(capability) = field.capability else {
            return self.apply_unknown(written, &field).map(|()| None);
        };
        if capability == Capability::Special(Special::Continuation) {
            self.is_decided[SPEED.index()] |= self.has_misspelt_speed;
            return Ok((!field.is_cancelled).then(|| field.value.unwrap_or_default()));
        }
        if !self.mark_decided(capability) || field.is_cancelled {
            return Ok(None);
        }
        match capability {
            Capability::Var(var) => self.apply_variable(var, &field)?,
            Capability::Special(special) => {
                let value = special_value(written, &field, capability.kind())?;
                if matches!(special, Special::Devices | Special::CallUnit) {
                    slips::check_colons(written, value, later)?;
                }
                self.special[special as usize] = Some(value.to_vec());
            }
        }
        self.warning = slips::suspicious_value(&field, capability.kind());
        Ok(None)
    }

    /// Returns whether this is the first field for `capability`.
    fn mark_decided(&mut self, capability: Capability) -> bool {
        !std::mem::replace(&mut self.is_decided[capability.index()], true)
    }

    fn apply_variable(&mut self, var: Var, field: &Field) -> Result {
        let Some(value) = field.value else { return self.settings.switch(var, true) };
        settings::check_quotes(var, value)?;
        // `record=` also turns recording on, but the classic `re=` only names the file.
        if let Some(flag) = var.implied_flag().filter(|_| field.name != b"re") {
            self.settings.suggest(flag, b"on");
        }
        self.settings.set(var, value)
    }

    fn apply_unknown(&mut self, written: &[u8], field: &Field) -> Result {
        let negated = field.name.strip_prefix(b"no-").or(field.name.strip_prefix(b"!"));
        let negated = match negated.filter(|_| field.value.is_none()).and_then(Capability::named) {
            Some(Capability::Var(Var::Record)) => Some(Var::Script),
            Some(Capability::Var(var)) if var.kind().can_be_off() => Some(var),
            _ => None,
        };
        if let Some(var) = negated {
            return if self.mark_decided(Capability::Var(var)) {
                self.settings.switch(var, false)
            } else {
                Ok(())
            };
        }
        // A # or a period in front comments a field out.
        if matches!(written, [] | [b'#' | b'.', ..]) {
            return Ok(());
        }
        let has_speed = self.is_decided[SPEED.index()] || self.has_misspelt_speed;
        self.warning = Some(match slips::evident_speed(field) {
            Some(speed) if has_speed => text!("{}: ignored; write br#{}, and only one speed", written, speed),
            Some(speed) => {
                self.settings.set(Var::Baudrate, speed)?;
                self.has_misspelt_speed = true;
                text!("{}: taken as the speed; write br#{}", written, speed)
            }
            None => text!("{}: ignored; {}", written, slips::advice_on_unknown(written, field)?),
        });
        Ok(())
    }

    /// Returns the target, and the value of `pn` for the caller to expand.
    pub fn into_target(self, name: &[u8]) -> Result<(Target, Vec<u8>)> {
        let Entry { mut settings, special, .. } = self;
        let has = |which: Special| special[which as usize].is_some();
        let raw = |which: Special| special[which as usize].as_deref().unwrap_or_default();
        settings.suggest(Var::Baudrate, b"300");
        for &(negation, var) in &[
            (Special::NoBeautify, Var::Beautify),
            (Special::NoTandem, Var::Tandem),
            (Special::NoVerbose, Var::Verbose),
        ] {
            if has(negation) {
                settings.set_flag(var, false);
            }
        }
        let mut target = Target {
            system: name.to_vec(),
            dialer: text::decode(raw(Special::Dialer)),
            is_call: has(Special::IsCall),
            needs_carrier: Some(!has(Special::IsDirect)),
            greeting: text::decode(raw(Special::Greeting)),
            discipline: text::number(raw(Special::Discipline)),
            settings,
            routes: Vec::new(),
            searched: Vec::new(),
            numbers: Vec::new(),
            call_unit: Vec::new(),
        };
        if !raw(Special::CallUnit).is_empty() {
            target.call_unit =
                path::device(&target.settings.local_path(&text::decode(raw(Special::CallUnit))));
        }
        let mut devices = raw(Special::Devices);
        while !devices.is_empty() {
            let device;
            (device, devices) = split_devices(devices, b',');
            let name = match text::trim(device) {
                [] => continue,
                [b'"', name @ .., b'"'] | [b'\'', name @ .., b'\''] => name.to_vec(),
                written => text::decode(written),
            };
            let route = Route::to(&target.settings.local_path(&name));
            super::file::push_bounded(&mut target.routes, route)?;
        }
        Ok((target, text::decode(raw(Special::Numbers))))
    }
}

/// The checked value of a capability that sets no variable. A flag's value is empty.
fn special_value<'a>(written: &[u8], field: &Field<'a>, kind: Kind) -> Result<&'a [u8]> {
    match (kind, field.value) {
        (Kind::Flag, None) => Ok(&[]),
        (Kind::Flag, Some(_)) => fail!(Failed, "{} takes no value", field.name),
        (_, None) => fail!(Failed, "{} needs a value", field.name),
        (Kind::Number, Some(value)) if text::number(value).is_none() => {
            fail!(Failed, "{}: expected a whole number", written)
        }
        (_, Some(value)) => Ok(value),
    }
}
