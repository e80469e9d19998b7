//! The syntax of the fields in a remote(5) entry, such as `br#9600`, `dv=/dev/ttyS0` and `du`, and their names.
//!
//! As in termcap, what a field's name stands for is called a capability.

use crate::settings::{self, Column, Kind, Var};
use crate::text;

/// The capabilities that set no variable. `SPECIAL` has their names.
#[derive(Clone, Copy, PartialEq)]
pub enum Special {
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

const SPECIAL: [([u8; 2], Special); 12] = [
    (*b"at", Special::Dialer),
    (*b"cm", Special::Greeting),
    (*b"cu", Special::CallUnit),
    (*b"dv", Special::Devices),
    (*b"pn", Special::Numbers),
    (*b"ld", Special::Discipline),
    (*b"dc", Special::IsDirect),
    (*b"du", Special::IsCall),
    (*b"nb", Special::NoBeautify),
    (*b"nt", Special::NoTandem),
    (*b"nv", Special::NoVerbose),
    (*b"tc", Special::Continuation),
];
pub const SPECIAL_COUNT: usize = SPECIAL.len();

/// What a field's name stands for.
#[derive(Clone, Copy, PartialEq)]
pub enum Capability {
    Special(Special),
    Var(Var),
}

impl Capability {
    pub const COUNT: usize = SPECIAL_COUNT + settings::ALL.len();

    pub fn named(name: &[u8]) -> Option<Capability> {
        // Two letters are a capability's name, and never a variable's abbreviation.
        let var =
            || Var::find(Column::Capability, name).or_else(|| Var::named(name).filter(|_| name.len() > 2));
        let special = SPECIAL.iter().find(|row| row.0 == name).map(|row| Capability::Special(row.1));
        special.or_else(|| var().map(Capability::Var))
    }

    /// A unique index, below `COUNT`.
    pub fn index(self) -> usize {
        match self {
            Capability::Special(special) => special as usize,
            Capability::Var(var) => SPECIAL_COUNT + var as usize,
        }
    }

    pub fn kind(self) -> Kind {
        match self {
            Capability::Var(var) => var.kind(),
            Capability::Special(Special::Greeting | Special::Numbers) => Kind::Text,
            Capability::Special(Special::Discipline) => Kind::Number,
            Capability::Special(
                Special::Dialer | Special::CallUnit | Special::Devices | Special::Continuation,
            ) => Kind::Path,
            Capability::Special(_) => Kind::Flag,
        }
    }
}

pub struct Field<'a> {
    pub name: &'a [u8],
    pub capability: Option<Capability>,
    /// The value, without a trailing comment. Only `dv` keeps its quotes, as it is a list.
    pub value: Option<&'a [u8]>,
    pub is_quoted: bool,
    /// The field is `name@`, which keeps a later field or a `tc=` from setting the capability.
    pub is_cancelled: bool,
}

impl Field<'_> {
    pub fn parse(written: &[u8]) -> Field<'_> {
        let (padded_name, rest) = text::span(written, |byte| !b"=#@".contains(byte));
        let (name, is_cancelled) = (text::trim(padded_name), rest.starts_with(b"@"));
        let capability = Capability::named(name);
        let mut value = rest.get(1..).map(text::trim);
        match (capability.map_or(Kind::Flag, Capability::kind), value) {
            // In `du # why` the `#` starts a comment, but in `name #1` it gives a value.
            (Kind::Flag, Some(comment)) if rest[0] == b'#' && name != padded_name => {
                value = value.filter(|_| text::number(comment).is_some())
            }
            // A text may well hold a #.
            (Kind::Text, _) => {}
            _ => value = value.map(without_comment),
        }
        let unquoted = value.and_then(settings::quoted).filter(|(_, after)| is_empty_or_comment(after));
        if capability != Some(Capability::Special(Special::Devices)) {
            value = unquoted.map(|(inner, _)| inner).or(value);
        }
        Field { name, capability, value, is_quoted: unquoted.is_some(), is_cancelled }
    }
}

/// Whether this is a known capability with a value.
pub fn has_value(written: &[u8]) -> bool {
    let field = Field::parse(written);
    field.capability.is_some() && !field.is_cancelled && field.value.is_some_and(|value| !value.is_empty())
}

fn is_empty_or_comment(text: &[u8]) -> bool {
    matches!(text.trim_ascii_start(), [] | [b'#', ..])
}

/// Cuts off a comment, which starts at a `#` after white space, outside quotes. A `#` before a digit starts none,
/// since it may be the telephone key.
pub fn without_comment(value: &[u8]) -> &[u8] {
    let mut quote = None;
    for (at, bytes) in value.windows(3).enumerate() {
        match (quote, bytes) {
            (None, [b' ' | b'\t', b'#', next]) if !next.is_ascii_digit() => return text::trim(&value[..at]),
            (None, [mark @ (b'"' | b'\''), ..]) => quote = Some(mark),
            _ if quote == bytes.first() => quote = None,
            _ => {}
        }
    }
    value
}

/// Like `text::cut_unescaped`, for a list of devices. It also skips a separator inside a quoted name, as in
/// `"tcp:host:23",ttyS0`. A quote counts only at the start of the list or after a comma.
pub fn split_devices(text: &[u8], separator: u8) -> (&[u8], &[u8]) {
    let mut at = 0;
    loop {
        if let [quote @ (b'"' | b'\''), quoted @ ..] = text[at..].trim_ascii_start() {
            at = memchr::memchr(*quote, quoted).map_or(at, |length| text.len() - quoted.len() + length + 1);
        }
        at += text::unescaped_length(&text[at..], &[b',', separator]);
        if text.get(at).is_none_or(|&byte| byte == separator) {
            return (&text[..at], text.get(at + 1..).unwrap_or_default());
        }
        at += 1;
    }
}

/// Splits an entry's fields after the first one, at a colon that is neither escaped nor quoted.
pub fn split_first(fields: &[u8]) -> (&[u8], &[u8]) {
    let (field, later) = text::cut_unescaped(fields, b':');
    let (name, value) = text::cut(field, b'=');
    let (name, start) = (text::trim(name), field.len() - value.len());
    let has_quote = value.iter().any(|byte| b"\"'".contains(byte));
    let (value, later) = match settings::quoted(fields[start..].trim_ascii_start()) {
        _ if name == b"dv" && has_quote => split_devices(&fields[start..], b':'),
        // Quotes count only after a long name. After a two-letter one, as in `es=":`, a colon always ends the
        // field.
        Some((_, after)) if has_quote && name.len() > 2 && is_empty_or_comment(text::cut(after, b':').0) => {
            let (comment, later) = text::cut_unescaped(after, b':');
            (&fields[start..fields.len() - after.len() + comment.len()], later)
        }
        _ => (value, later),
    };
    (&fields[..start + value.len()], later)
}
