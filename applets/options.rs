//! The options that are not variables.

use no_frills::settings::Var;
use no_frills::text;

#[derive(Clone, Copy)]
// Each applet uses some of these.
#[cfg_attr(not(all(feature = "cu", feature = "tip")), allow(dead_code))]
pub enum Effect {
    /// Gives the variable the option's value. A flag with no value is turned on.
    Set(Var),
    Off(Var),
    Line,
    Stay,
    Help,
    Version,
}

/// The text is `letter|long name|placeholder of the value|help`, where any cell may be empty.
pub struct Opt(pub &'static str, pub Effect);

#[derive(Clone, Copy)]
pub enum Cell {
    Letter,
    Long,
    Placeholder,
    Help,
}

impl Opt {
    pub fn cell(&self, cell: Cell) -> &'static [u8] {
        text::cell(self.0.as_bytes(), cell as usize)
    }
}

pub const COMMON: &[Opt] = &[
    Opt("|stay||go on after the input ends", Effect::Stay),
    Opt("|help||print this", Effect::Help),
    Opt("|version||print the version", Effect::Version),
];
