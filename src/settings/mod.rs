//! The variables and their current values.

mod table;
mod value;

pub use table::{ALL, Var};
pub use value::Kind;

use crate::error::Result;
use crate::sys::time::{self, Millis, NEVER};
use crate::{error, text};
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
        let row = (0..self as usize).fold(table::CELLS.as_bytes(), |rest, _| text::cut(rest, b'\n').1);
        text::cell(text::cut(row, b'\n').0, column as usize)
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
}

#[derive(Clone)]
pub struct Settings {
    values: Vec<Value>,
}

impl Default for Settings {
    fn default() -> Settings {
        let mut values = Vec::with_capacity(ALL.len());
        for var in ALL {
            let value = var.kind().parse(var.cell(Column::Default)).unwrap_or_default();
            values.push(Value { chosen: false, ..value });
        }
        Settings { values }
    }
}

impl Settings {
    pub fn on(&self, var: Var) -> bool {
        self.number(var) != 0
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
    pub fn is_chosen(&self, var: Var) -> bool {
        self.values[var as usize].chosen
    }

    /// The length of a timeout that is kept in seconds, where 0 is for ever.
    pub fn patience(&self, var: Var) -> Millis {
        if self.on(var) { Millis::from(self.number(var)) * 1000 } else { NEVER }
    }

    pub fn deadline(&self, var: Var) -> Millis {
        time::after(self.patience(var))
    }

    /// Sets a variable from the text of a value.
    pub fn set(&mut self, var: Var, written: &[u8]) -> Result {
        let refusal = |expected: &str| error!(Failed, "{}={}: expected {}", var.name(), written, expected);
        self.values[var as usize] = var.kind().parse(written).map_err(refusal)?;
        Ok(())
    }

    /// Turns a flag on or off, or empties a variable that can be off.
    pub fn switch(&mut self, var: Var, on: bool) -> Result {
        match var.kind() {
            Kind::Flag => self.set(var, if on { b"on" } else { b"off" }),
            kind if kind.can_be_off() && !on => self.set(var, b"none"),
            kind => Err(error!(Failed, "{} needs a value: {}{}", var.name(), var.name(), kind.placeholder())),
        }
    }

    /// Takes over all that was chosen in `later`.
    pub fn overlay(&mut self, later: &Settings) {
        for (value, later) in self.values.iter_mut().zip(&later.values) {
            if later.chosen {
                *value = later.clone();
            }
        }
    }
}
