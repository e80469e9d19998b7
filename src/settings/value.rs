//! The kinds of value that variables hold, and how they are written.

use crate::text;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Flag,
    Number,
    Speed,
    /// One character, or none.
    Key,
}

#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct Value {
    /// The value of a flag or number, or the parsed form of `text`.
    pub number: u32,
    pub text: Vec<u8>,
    /// Someone set it: this is not the default.
    pub chosen: bool,
}

impl Kind {
    /// What stands for a value in `--help`.
    pub fn placeholder(self) -> &'static str {
        match self {
            Kind::Flag => "",
            Kind::Number | Kind::Speed => "=N",
            Kind::Key => "=CHAR",
        }
    }

    /// Whether `!name` and `--no-name` mean something.
    pub fn can_be_off(self) -> bool {
        matches!(self, Kind::Flag | Kind::Key)
    }

    /// Reads a value. The error says what was expected.
    pub(super) fn parse(self, written: &[u8]) -> Result<Value, &'static str> {
        let mut text = text::decode(written);
        let number = match self {
            Kind::Flag => {
                text::position("off on no yes 0 1 false true", &text).ok_or("on or off")? as u32 % 2
            }
            Kind::Number => text::number(&text).ok_or("a whole number")?,
            Kind::Speed => text::number(&text).filter(|&speed| speed > 0).ok_or("a speed, such as 115200")?,
            Kind::Key => {
                // \377 is the classic way to say none.
                if text == b"none" || text == b"\xff" {
                    text.clear();
                }
                (text.len() < 2).then_some(0).ok_or("one character, ^X or none")?
            }
        };
        Ok(Value { number, text, chosen: true })
    }
}
