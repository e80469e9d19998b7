//! The variables and their current values.

mod line;
mod table;
mod value;
mod words;

pub use line::split;
pub(crate) use line::{check_quotes, quoted};
pub use table::{ALL, Var};
pub(crate) use value::timeformat;
pub use value::{Kind, MAPS, parity};

use crate::error::Result;
use crate::feature::Feature;
use crate::sys::time::{self, Millis, NEVER};
use crate::user::report;
use crate::{error, fail, spelling, sys, text};
use value::Value;

#[derive(Clone, Copy)]
pub enum Column {
    Name,
    Abbreviation,
    Capability,
    Default,
    Help,
}

impl Var {
    pub fn cell(self, column: Column) -> &'static [u8] {
        let row = |table: &'static str| text::nth(table.as_bytes(), b'\n', self as usize);
        match column {
            Column::Help if Feature::Help.is_built() => row(table::HELP),
            _ => text::cell(row(table::CELLS), column as usize),
        }
    }

    #[inline(always)]
    pub fn feature(self) -> Feature {
        table::FEATURES[self as usize]
    }

    pub fn name(self) -> &'static [u8] {
        self.cell(Column::Name)
    }

    pub fn kind(self) -> Kind {
        table::KINDS[self as usize]
    }

    /// The variable that has `word` in that column.
    pub fn find(column: Column, word: &[u8]) -> Option<Var> {
        let mut rows = table::CELLS.as_bytes();
        ALL.iter().copied().find(|_| {
            let (row, rest) = text::cut(rows, b'\n');
            rows = rest;
            !word.is_empty() && text::cell(row, column as usize) == word
        })
    }

    /// By its name or abbreviation.
    pub fn named(word: &[u8]) -> Option<Var> {
        let word = if word == b"localecho" || word == b"le" { b"halfduplex" } else { word };
        Var::find(Column::Name, word).or_else(|| Var::find(Column::Abbreviation, word))
    }

    /// The one that picocom, tio or stty has this word for. It only serves to suggest our own name.
    pub fn foreign(word: &[u8]) -> Option<Var> {
        const WORDS: [(&str, Var); 9] = [
            ("speed baud", Var::Baudrate),
            ("echo local-echo", Var::Halfduplex),
            ("rtscts crtscts hardflow", Var::Hardwareflow),
            ("ixon", Var::Softflow),
            ("ixoff", Var::Tandem),
            ("hupcl", Var::Hangup),
            ("logfile log-file", Var::Record),
            ("databits stopbits", Var::Format),
            ("timestamp-format", Var::Timeformat),
        ];
        WORDS.iter().find(|(words, _)| text::position(words, word).is_some()).map(|&(_, var)| var)
    }

    /// The spelling that someone meant, where `name` is no variable. `negation` is how to write its opposite.
    pub(crate) fn suggestion(name: &[u8], negation: &str) -> Option<Vec<u8>> {
        if !Feature::Help.is_built() {
            return None;
        }
        let name = text::span(name, |&byte| byte == b'-').1.to_ascii_lowercase();
        let (is_negated, name) = spelling::without_negation(&name);
        let var = Var::named(name)
            .or_else(|| Var::find(Column::Capability, text::cut(name, b'#').0))
            .or_else(|| Var::foreign(name))
            .or_else(|| Var::named(spelling::nearest(name, &mut ALL.iter().map(|var| var.name()))?))
            .filter(|var| !is_negated || var.kind().can_be_off())?;
        Some(text!("{}{}", if is_negated { negation } else { "" }, var.name()))
    }

    /// The flag that goes on with it where it is written as an option is, since it does nothing alone.
    pub(crate) fn implied_flag(self) -> Option<Var> {
        match self {
            Var::Record => Some(Var::Script),
            Var::Timeformat => Some(Var::Timestamp),
            _ => None,
        }
    }
}

pub struct Settings {
    /// An array, so that no index is checked.
    values: Box<[Value; ALL.len()]>,
    /// What a server reports of its port, which may not be what was asked for; or 0.
    server_speed: u32,
}

impl Clone for Settings {
    fn clone(&self) -> Settings {
        let mut copy = Settings::with(&|var| self.values[var as usize].clone());
        copy.server_speed = self.server_speed;
        copy
    }
}

impl Default for Settings {
    fn default() -> Settings {
        Settings::with(&|var| {
            let from_environment = match var {
                Var::Home => sys::env(c"HOME"),
                Var::Shell => sys::env(c"SHELL"),
                Var::Phones => sys::env(c"PHONES"),
                Var::Remote => sys::env(c"REMOTE"),
                _ => None,
            };
            let default = from_environment.unwrap_or_else(|| text::decode(var.cell(Column::Default)));
            let value = var.kind().parse(default).unwrap_or_default();
            Value { chosen: false, ..value }
        })
    }
}

impl Settings {
    fn with(value_of: &dyn Fn(Var) -> Value) -> Settings {
        let mut values = Vec::with_capacity(ALL.len());
        for &var in ALL {
            values.push(value_of(var));
        }
        let Ok(values) = values.try_into() else { unreachable!() };
        Settings { values, server_speed: 0 }
    }

    /// A variable whose feature is left out is never on. This is inlined, so that the code behind it goes too.
    #[inline(always)]
    pub fn on(&self, var: Var) -> bool {
        var.feature().is_built() && self.number(var) != 0
    }

    pub fn number(&self, var: Var) -> u32 {
        self.values[var as usize].number
    }

    pub fn text(&self, var: Var) -> &[u8] {
        &self.values[var as usize].text
    }

    pub fn key(&self, var: Var) -> Option<u8> {
        self.text(var).first().copied()
    }

    /// Whether anyone has set it.
    #[inline(always)]
    pub fn is_chosen(&self, var: Var) -> bool {
        var.feature().is_built() && self.values[var as usize].chosen
    }

    /// The length of a timeout that is kept in seconds, where 0 is for ever.
    pub(crate) fn timeout(&self, var: Var) -> Millis {
        if self.on(var) { Millis::from(self.number(var)) * 1000 } else { NEVER }
    }

    pub fn keeps_speed(&self) -> bool {
        self.text(Var::Baudrate) == value::KEEP
    }

    /// Notes a speed that no one has chosen. For a line that tells none, 0 gives the usual one.
    pub(crate) fn learn_speed(&mut self, speed: u32) {
        self.values[Var::Baudrate as usize].number = if speed > 0 { speed } else { value::USUAL_SPEED };
    }

    pub(crate) fn learn_server_speed(&mut self, speed: u32) {
        self.server_speed = speed;
    }

    /// How long `count` bytes take on the wire.
    pub fn wire_time(&self, count: usize) -> Millis {
        let speed = if self.server_speed > 0 { self.server_speed } else { self.number(Var::Baudrate) };
        count as Millis * 10_000 / Millis::from(speed)
    }

    /// The same, with the pauses of `chardelay`, and of `linedelay` for lines of usual length.
    pub fn sending_time(&self, count: usize) -> Millis {
        let pauses = |var, count: usize| {
            (Millis::from(self.number(var)) + 1) * count as Millis * Millis::from(self.on(var))
        };
        self.wire_time(count) + pauses(Var::Chardelay, count) + pauses(Var::Linedelay, count / 16)
    }

    pub fn deadline(&self, var: Var) -> Millis {
        time::after(self.timeout(var))
    }

    /// Sets a variable from a value as people write it, with `^X` and `\n`.
    pub fn set(&mut self, var: Var, written: &[u8]) -> Result {
        self.set_exactly(var, &text::decode(written))
    }

    pub fn set_exactly(&mut self, var: Var, value: &[u8]) -> Result {
        if var.kind() == Kind::Fixed {
            fail!(Failed, "{}: read-only", var.name());
        }
        let refusal = |expected: &str| error!(Failed, "{}={}: expected {}", var.name(), value, expected);
        let whole = if var.kind() == Kind::Path { self.local_path(value) } else { value.to_vec() };
        self.adopt(var, var.kind().parse(whole).map_err(refusal)?);
        Ok(())
    }

    /// A local path, where `~/` is `HOME`.
    pub fn local_path(&self, name: &[u8]) -> Vec<u8> {
        match name {
            [b'~'] | [b'~', b'/', ..] => text!("{}{}", self.text(Var::Home), name[1..]),
            _ => name.to_vec(),
        }
    }

    /// Changes a default, which gives way to what anyone chooses.
    pub fn suggest(&mut self, var: Var, value: &[u8]) {
        if let (false, Ok(value)) = (self.is_chosen(var), var.kind().parse(value.to_vec())) {
            self.adopt(var, Value { chosen: false, ..value });
        }
    }

    pub fn set_flag(&mut self, var: Var, on: bool) {
        self.adopt(var, Value { number: on.into(), text: Vec::new(), chosen: true });
    }

    fn adopt(&mut self, var: Var, value: Value) {
        if let Err(absence) = var.feature().require(var.name()) {
            // Only a warning, so that one file can serve every build.
            return report::error(&absence);
        }
        // Nothing lifts a restriction.
        if var != Var::Restricted || !self.on(var) {
            self.values[var as usize] = value;
        }
    }

    pub fn differ(&self, other: &Settings, vars: &[Var]) -> bool {
        vars.iter().any(|&var| self.values[var as usize] != other.values[var as usize])
    }

    /// Whether the line, as it is set, carries all eight bits of a byte.
    pub fn is_8_bit(&self) -> bool {
        !self.on(Var::Parity) && self.key(Var::Format) == Some(b'8')
    }

    /// Turns a flag on or off, or empties a variable that can be off.
    pub fn switch(&mut self, var: Var, on: bool) -> Result {
        match var.kind() {
            Kind::Flag | Kind::Fixed => self.set(var, if on { b"on" } else { b"off" }),
            Kind::Text if !on => self.set(var, b""),
            kind if kind.can_be_off() && !on => self.set(var, b"none"),
            kind => Err(error!(Failed, "{} needs a value: {}{}", var.name(), var.name(), kind.placeholder())),
        }
    }

    /// Takes over all that was chosen in `later`.
    pub fn overlay(&mut self, later: &Settings) {
        for (&var, value) in ALL.iter().zip(later.values.iter()) {
            if value.chosen {
                self.adopt(var, value.clone());
            }
        }
    }
}
