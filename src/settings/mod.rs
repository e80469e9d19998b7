//! The variables, which are tip's run-time settings, and their current values.
//!
//! `table` defines each `Var`, and `value` the kinds of value. `line` splits the input of `~s` into words, and
//! `words` carries each one out.
//!
//! A variable is *chosen* if the user or a configuration file has set it explicitly. Otherwise it has a default.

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

/// The text columns of the table of variables.
#[derive(Clone, Copy)]
pub enum Column {
    Name,
    Abbreviation,
    /// The two-letter name in a remote(5) entry.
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

    /// The variable that picocom, tio or stty calls `word`. It only serves to suggest our own name.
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

    /// A "did you mean" spelling for a `name` that is no variable. `negation` is the prefix that turns a variable
    /// off where the name was written, such as `!` or `no-`.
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

    /// The flag that this variable's option also turns on, since the variable does nothing alone: `--record`
    /// implies `script`.
    pub(crate) fn implied_flag(self) -> Option<Var> {
        match self {
            Var::Record => Some(Var::Script),
            Var::Timeformat => Some(Var::Timestamp),
            _ => None,
        }
    }
}

pub struct Settings {
    /// Indexed by `Var`. It is an array, so that no index needs a bounds check.
    values: Box<[Value; ALL.len()]>,
    /// The speed that an RFC 2217 server reports, which may not be the one asked for; or 0.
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

    /// Whether a flag is on, or a number is not 0. It is always false if the variable's feature is left out, and is
    /// inlined so that the code that it guards is then dropped.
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

    /// The character of a `Kind::Key` variable, unless it is `none`.
    pub fn key(&self, var: Var) -> Option<u8> {
        self.text(var).first().copied()
    }

    /// Whether the variable has been set explicitly, and does not just have its default.
    #[inline(always)]
    pub fn is_chosen(&self, var: Var) -> bool {
        var.feature().is_built() && self.values[var as usize].chosen
    }

    /// A variable that holds a timeout in seconds, as milliseconds. 0 gives `NEVER`.
    pub(crate) fn timeout(&self, var: Var) -> Millis {
        if self.on(var) { Millis::from(self.number(var)) * 1000 } else { NEVER }
    }

    /// Whether `baudrate` is `keep`, which leaves the port at the speed that it has.
    pub fn keeps_speed(&self) -> bool {
        self.text(Var::Baudrate) == value::KEEP
    }

    /// Stores the speed that was read from the line, without marking it as chosen. 0, for unknown, gives the
    /// default.
    pub(crate) fn set_reported_speed(&mut self, speed: u32) {
        self.values[Var::Baudrate as usize].number = if speed > 0 { speed } else { value::DEFAULT_SPEED };
    }

    pub(crate) fn set_server_speed(&mut self, speed: u32) {
        self.server_speed = speed;
    }

    /// How long `count` bytes take on the wire, at ten bits each.
    pub fn wire_time(&self, count: usize) -> Millis {
        let speed = if self.server_speed > 0 { self.server_speed } else { self.number(Var::Baudrate) };
        count as Millis * 10_000 / Millis::from(speed)
    }

    /// Like `wire_time`, plus the pauses of `chardelay` and `linedelay`. A text line is taken to have 16 bytes.
    pub fn sending_time(&self, count: usize) -> Millis {
        let pauses = |var, count: usize| {
            (Millis::from(self.number(var)) + 1) * count as Millis * Millis::from(self.on(var))
        };
        self.wire_time(count) + pauses(Var::Chardelay, count) + pauses(Var::Linedelay, count / 16)
    }

    /// When the timeout in `var` will have run out, if it starts now.
    pub fn deadline(&self, var: Var) -> Millis {
        time::after(self.timeout(var))
    }

    /// Sets a variable from a value as people write it, with `^X` and `\n`.
    pub fn set(&mut self, var: Var, written: &[u8]) -> Result {
        self.set_exactly(var, &text::decode(written))
    }

    /// Like `set`, but `^` and `\` are literal.
    pub fn set_exactly(&mut self, var: Var, value: &[u8]) -> Result {
        if var.kind() == Kind::Fixed {
            fail!(Failed, "{}: read-only", var.name());
        }
        let invalid = |expected: &str| error!(Failed, "{}={}: expected {}", var.name(), value, expected);
        let whole = if var.kind() == Kind::Path { self.local_path(value) } else { value.to_vec() };
        self.store(var, var.kind().parse(whole).map_err(invalid)?);
        Ok(())
    }

    /// Expands a leading `~` or `~/` to `HOME`.
    pub fn local_path(&self, name: &[u8]) -> Vec<u8> {
        match name {
            [b'~'] | [b'~', b'/', ..] => text!("{}{}", self.text(Var::Home), name[1..]),
            _ => name.to_vec(),
        }
    }

    /// Changes a variable's default. It has no effect on a variable that is chosen, or if `value` is invalid.
    pub fn suggest(&mut self, var: Var, value: &[u8]) {
        if let (false, Ok(value)) = (self.is_chosen(var), var.kind().parse(value.to_vec())) {
            self.store(var, Value { chosen: false, ..value });
        }
    }

    pub fn set_flag(&mut self, var: Var, on: bool) {
        self.store(var, Value { number: on.into(), text: Vec::new(), chosen: true });
    }

    fn store(&mut self, var: Var, value: Value) {
        if let Err(absence) = var.feature().require(var.name()) {
            // Only a warning, so that one file can serve every build.
            return report::error(&absence);
        }
        // Once `restricted` is on, nothing turns it off.
        if var != Var::Restricted || !self.on(var) {
            self.values[var as usize] = value;
        }
    }

    /// Whether any of `vars` differs between the two.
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

    /// Copies every variable that is chosen in `later`.
    pub fn overlay(&mut self, later: &Settings) {
        for (&var, value) in ALL.iter().zip(later.values.iter()) {
            if value.chosen {
                self.store(var, value.clone());
            }
        }
    }
}
