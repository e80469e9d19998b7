//! The kinds of value that variables hold, and how they are written.

use crate::text;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Flag,
    Number,
    /// A baud rate, or `keep`.
    Speed,
    /// One character, or none.
    Key,
    Text,
    Path,
    /// Text that the user cannot set.
    Fixed,
    /// A parity. Its number is one of `parity`'s constants.
    Check,
    /// A format such as 8N1, kept as those three characters.
    Frame,
    /// Its number has a bit for each of `MAPS`.
    Maps,
    /// What a timestamp shows. Its number is the index in `TIME_FORMATS`, as in `timeformat`'s constants.
    Clock,
}

pub(crate) mod timeformat {
    pub const DATE: u32 = 1;
    pub const ELAPSED: u32 = 2;
    pub const DELTA: u32 = 3;
}
const TIME_FORMATS: &str = "time date elapsed delta";

pub mod parity {
    pub const NONE: u32 = 0;
    pub const EVEN: u32 = 1;
    pub const ODD: u32 = 2;
    pub const ZERO: u32 = 3;
    pub const ONE: u32 = 4;
}

/// The value of `baudrate` that leaves a port's speed as it is.
pub(super) const KEEP: &[u8] = b"keep";
pub(super) const DEFAULT_SPEED: u32 = 115_200;

const MAP_NAMES: &str = "crlf crcrlf igncr lfcr lfcrlf ignlf bsdel delbs";
/// For each of `MAP_NAMES`, in order: a byte, and what it becomes.
pub const MAPS: [(u8, &[u8]); 8] = [
    (b'\r', b"\n"),
    (b'\r', b"\r\n"),
    (b'\r', b""),
    (b'\n', b"\r"),
    (b'\n', b"\r\n"),
    (b'\n', b""),
    (0x08, b"\x7f"),
    (0x7f, b"\x08"),
];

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
            Kind::Path => "=PATH",
            Kind::Maps => "=LIST",
            _ => "=TEXT",
        }
    }

    /// Some values for completion to offer, separated by spaces.
    pub fn likely_values(self) -> &'static str {
        match self {
            Kind::Speed => "9600 19200 38400 57600 74880 115200 230400 460800 921600 1500000",
            Kind::Check => "none even odd zero one",
            Kind::Frame => "8N1 7E1 7O1 8E1 8O1 8N2",
            Kind::Maps => MAP_NAMES,
            Kind::Clock => TIME_FORMATS,
            _ => "",
        }
    }

    /// Whether `!name` and `--no-name` mean something.
    pub fn can_be_off(self) -> bool {
        matches!(self, Kind::Flag | Kind::Key | Kind::Text | Kind::Check | Kind::Maps)
    }

    /// Parses a value whose `^X` and `\n` escapes have been decoded. The error says what was expected.
    pub(super) fn parse(self, mut text: Vec<u8>) -> Result<Value, &'static str> {
        if matches!(self, Kind::Flag | Kind::Check | Kind::Maps | Kind::Clock) {
            text.make_ascii_lowercase();
        }
        // \377 is the classic way to say none.
        if matches!(self, Kind::Key | Kind::Maps) && (text == b"none" || text == b"\xff") {
            text.clear();
        }
        let number = match self {
            Kind::Flag => {
                text::position("off on no yes 0 1 false true", &text).ok_or("on or off")? as u32 % 2
            }
            Kind::Number => text::number(&text).ok_or("a whole number")?,
            // Until the line has reported its own speed, the default stands in for it.
            Kind::Speed if text == KEEP => DEFAULT_SPEED,
            Kind::Speed => {
                text::number(&text).filter(|&speed| speed > 0).ok_or("a speed, such as 115200, or keep")?
            }
            Kind::Key => (text.len() < 2).then_some(0).ok_or("one character, ^X or none")?,
            Kind::Text | Kind::Fixed => 0,
            Kind::Path => (!text.is_empty()).then_some(0).ok_or("a path")?,
            Kind::Check => match text::position("none even odd zero one space mark", &text) {
                // `space` and `mark` are other names for `zero` and `one`.
                Some(synonym @ 5..) => synonym as u32 - 2,
                found => found.ok_or("none, even, odd, zero or one")? as u32,
            },
            Kind::Frame => {
                text.make_ascii_uppercase();
                let fits = matches!(text[..], [b'5'..=b'8', b'N' | b'E' | b'O' | b'M' | b'S', b'1' | b'2']);
                fits.then_some(0).ok_or("5 to 8, one of N E O M S, and 1 or 2, as in 8N1")?
            }
            Kind::Maps => maps(&text)?,
            Kind::Clock => text::position(TIME_FORMATS, &text).ok_or("time, date, elapsed or delta")? as u32,
        };
        Ok(Value { number, text, chosen: true })
    }
}

fn maps(list: &[u8]) -> Result<u32, &'static str> {
    let mut chosen = 0u32;
    for name in text::parts(list, b", ") {
        chosen |= 1
            << text::position(MAP_NAMES, name)
                .ok_or("a list from crlf crcrlf igncr lfcr lfcrlf ignlf bsdel delbs")?;
    }
    const CR_MAPS: u32 = 0o7;
    const LF_MAPS: u32 = 0o70;
    let clashes = (chosen & CR_MAPS).count_ones() > 1 || (chosen & LF_MAPS).count_ones() > 1;
    if clashes { Err("one map at most for CR, and one for LF") } else { Ok(chosen) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn number(kind: Kind, text: &str) -> Option<u32> {
        kind.parse(text.into()).ok().map(|value| value.number)
    }

    #[test]
    fn synonyms_and_capitals_mean_the_same() {
        assert_eq!(["ON", "yes", "1", "true"].map(|word| number(Kind::Flag, word)), [Some(1); 4]);
        assert_eq!(["Off", "no", "0", "false"].map(|word| number(Kind::Flag, word)), [Some(0); 4]);
        assert_eq!(number(Kind::Check, "space"), Some(parity::ZERO));
        assert_eq!(number(Kind::Check, "Mark"), Some(parity::ONE));
        assert_eq!(Kind::Frame.parse("7e1".into()).unwrap().text, b"7E1");
        assert_eq!(Kind::Key.parse(vec![0xff]).unwrap().text, b"");
    }

    #[test]
    fn what_does_not_fit_is_refused() {
        for (kind, text) in [
            (Kind::Flag, "2"),
            (Kind::Number, "4294967296"),
            (Kind::Speed, "0"),
            (Kind::Key, "ab"),
            (Kind::Path, ""),
            (Kind::Frame, "9N1"),
            (Kind::Maps, "crlf,igncr"),
            (Kind::Maps, "lfcr ignlf"),
        ] {
            assert_eq!(number(kind, text), None, "{text}");
        }
    }

    #[test]
    fn a_list_of_maps_has_a_bit_for_each() {
        assert_eq!(number(Kind::Maps, "crlf, lfcr,delbs"), Some(0b1000_1001));
    }

    #[test]
    fn every_value_that_completion_offers_is_taken() {
        for kind in [Kind::Speed, Kind::Check, Kind::Frame, Kind::Maps, Kind::Clock] {
            for text in kind.likely_values().split(' ') {
                assert!(number(kind, text).is_some(), "{text}");
            }
        }
    }
}
