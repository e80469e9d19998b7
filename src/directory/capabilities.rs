//! What the fields of a remote entry mean.

use super::field::{Capability, Field, OWN_COUNT, Own, split_devices};
use super::{Route, Target, slips};
use crate::error::Result;
use crate::settings::{self, Kind, Settings, Var};
use crate::{fail, path, text};

const SPEED: Capability = Capability::Var(Var::Baudrate);

/// The capabilities read so far. The first word on each is final.
pub struct Entry {
    settings: Settings,
    own: [Option<Vec<u8>>; OWN_COUNT],
    is_settled: [bool; Capability::COUNT],
    /// A misspelt field has given the speed. It yields to a `br` beside it, but not to one that `tc` leads to.
    has_misspelt_speed: bool,
    /// What there is to say of the last field.
    pub warning: Option<Vec<u8>>,
}

impl Default for Entry {
    fn default() -> Entry {
        Entry {
            settings: Settings::default(),
            own: Default::default(),
            is_settled: [false; Capability::COUNT],
            has_misspelt_speed: false,
            warning: None,
        }
    }
}

impl Entry {
    /// Takes in one field, which the fields in `later` follow. Returns the target of a `tc=`.
    pub fn take<'a>(&mut self, written: &'a [u8], later: &[u8]) -> Result<Option<&'a [u8]>> {
        let field = Field::parse(written);
        let Some(capability) = field.capability else {
            return self.take_unknown(written, &field).map(|()| None);
        };
        if capability == Capability::Own(Own::Continuation) {
            self.is_settled[SPEED.index()] |= self.has_misspelt_speed;
            return Ok((!field.is_cancelled).then(|| field.value.unwrap_or_default()));
        }
        if !self.settle(capability) || field.is_cancelled {
            return Ok(None);
        }
        match capability {
            Capability::Var(var) => self.take_variable(var, &field)?,
            Capability::Own(own) => {
                let value = own_value(written, &field, capability.kind())?;
                if matches!(own, Own::Devices | Own::CallUnit) {
                    slips::check_colons(written, value, later)?;
                }
                self.own[own as usize] = Some(value.to_vec());
            }
        }
        self.warning = slips::doubt(&field, capability.kind());
        Ok(None)
    }

    /// Tells whether this is the first word on it.
    fn settle(&mut self, capability: Capability) -> bool {
        !std::mem::replace(&mut self.is_settled[capability.index()], true)
    }

    fn take_variable(&mut self, var: Var, field: &Field) -> Result {
        let Some(value) = field.value else { return self.settings.switch(var, true) };
        settings::check_quotes(var, value)?;
        // The classic `re` only names the file.
        if let Some(flag) = var.implied_flag().filter(|_| field.name != b"re") {
            self.settings.suggest(flag, b"on");
        }
        self.settings.set(var, value)
    }

    fn take_unknown(&mut self, written: &[u8], field: &Field) -> Result {
        let negated = field.name.strip_prefix(b"no-").or(field.name.strip_prefix(b"!"));
        let negated = match negated.filter(|_| field.value.is_none()).and_then(Capability::named) {
            Some(Capability::Var(Var::Record)) => Some(Var::Script),
            Some(Capability::Var(var)) if var.kind().can_be_off() => Some(var),
            _ => None,
        };
        if let Some(var) = negated {
            return if self.settle(Capability::Var(var)) { self.settings.switch(var, false) } else { Ok(()) };
        }
        // A # or a period in front comments a field out.
        if matches!(written, [] | [b'#' | b'.', ..]) {
            return Ok(());
        }
        let has_speed = self.is_settled[SPEED.index()] || self.has_misspelt_speed;
        self.warning = Some(match slips::plain_speed(field) {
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
            routes: Vec::new(),
            searched: Vec::new(),
            numbers: Vec::new(),
            call_unit: Vec::new(),
        };
        if !raw(Own::CallUnit).is_empty() {
            target.call_unit = path::device(&target.settings.local_path(&text::decode(raw(Own::CallUnit))));
        }
        let mut devices = raw(Own::Devices);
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
        Ok((target, text::decode(raw(Own::Numbers))))
    }
}

/// That of a capability that sets no variable. A flag's is empty.
fn own_value<'a>(written: &[u8], field: &Field<'a>, kind: Kind) -> Result<&'a [u8]> {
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
