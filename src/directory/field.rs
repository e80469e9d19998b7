//! How the fields of a remote entry are written, and which names they have.

use crate::settings::{self, Column, Kind, Var};
use crate::text;

/// The capabilities that set no variable.
#[derive(Clone, Copy, PartialEq)]
pub enum Own {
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

const OWN: [([u8; 2], Own); 12] = [
    (*b"at", Own::Dialer),
    (*b"cm", Own::Greeting),
    (*b"cu", Own::CallUnit),
    (*b"dv", Own::Devices),
    (*b"pn", Own::Numbers),
    (*b"ld", Own::Discipline),
    (*b"dc", Own::IsDirect),
    (*b"du", Own::IsCall),
    (*b"nb", Own::NoBeautify),
    (*b"nt", Own::NoTandem),
    (*b"nv", Own::NoVerbose),
    (*b"tc", Own::Continuation),
];
pub const OWN_COUNT: usize = OWN.len();

#[derive(Clone, Copy, PartialEq)]
pub enum Capability {
    Own(Own),
    Var(Var),
}

impl Capability {
    pub const COUNT: usize = OWN_COUNT + settings::ALL.len();

    pub fn named(name: &[u8]) -> Option<Capability> {
        // Two letters are a capability's name, and never a variable's abbreviation.
        let var =
            || Var::find(Column::Capability, name).or_else(|| Var::named(name).filter(|_| name.len() > 2));
        let own = OWN.iter().find(|row| row.0 == name).map(|row| Capability::Own(row.1));
        own.or_else(|| var().map(Capability::Var))
    }

    /// It is below `COUNT`.
    pub fn index(self) -> usize {
        match self {
            Capability::Own(own) => own as usize,
            Capability::Var(var) => OWN_COUNT + var as usize,
        }
    }

    pub fn kind(self) -> Kind {
        match self {
            Capability::Var(var) => var.kind(),
            Capability::Own(Own::Greeting | Own::Numbers) => Kind::Text,
            Capability::Own(Own::Discipline) => Kind::Number,
            Capability::Own(Own::Dialer | Own::CallUnit | Own::Devices | Own::Continuation) => Kind::Path,
            Capability::Own(_) => Kind::Flag,
        }
    }
}

pub struct Field<'a> {
    pub name: &'a [u8],
    pub capability: Option<Capability>,
    /// Without a remark after it. Only `dv` keeps its quotes, as it is a list.
    pub value: Option<&'a [u8]>,
    pub is_quoted: bool,
    pub is_cancelled: bool,
}

impl Field<'_> {
    pub fn parse(written: &[u8]) -> Field<'_> {
        let (padded_name, rest) = text::span(written, |byte| !b"=#@".contains(byte));
        let (name, is_cancelled) = (text::trim(padded_name), rest.starts_with(b"@"));
        let capability = Capability::named(name);
        let mut value = rest.get(1..).map(text::trim);
        match (capability.map_or(Kind::Flag, Capability::kind), value) {
            (Kind::Flag, Some(remark)) if rest[0] == b'#' && name != padded_name => {
                value = value.filter(|_| text::number(remark).is_some())
            }
            // A text may well hold a #.
            (Kind::Text, _) => {}
            _ => value = value.map(without_remark),
        }
        let unquoted = value.and_then(settings::quoted).filter(|(_, after)| is_blank_or_remark(after));
        if capability != Some(Capability::Own(Own::Devices)) {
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

fn is_blank_or_remark(text: &[u8]) -> bool {
    matches!(text.trim_ascii_start(), [] | [b'#', ..])
}

/// A remark starts with a `#` after a blank, outside quotes. Before a digit that may be a telephone's key.
pub fn without_remark(value: &[u8]) -> &[u8] {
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

/// Like `text::cut_unescaped`, but blind also to a separator within a name in quotes, which may start a list
/// of devices or follow a comma in it.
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

/// The first field of an entry's capabilities, and those after it.
pub fn split_first(fields: &[u8]) -> (&[u8], &[u8]) {
    let (field, later) = text::cut_unescaped(fields, b':');
    let (name, value) = text::cut(field, b'=');
    let (name, start) = (text::trim(name), field.len() - value.len());
    let has_quote = value.iter().any(|byte| b"\"'".contains(byte));
    let (value, later) = match settings::quoted(fields[start..].trim_ascii_start()) {
        _ if name == b"dv" && has_quote => split_devices(&fields[start..], b':'),
        // After a classic name, such as `es` or `ie`, a colon ends the field whatever stands before it.
        Some((_, after)) if has_quote && name.len() > 2 && is_blank_or_remark(text::cut(after, b':').0) => {
            let (remark, later) = text::cut_unescaped(after, b':');
            (&fields[start..fields.len() - after.len() + remark.len()], later)
        }
        _ => (value, later),
    };
    (&fields[..start + value.len()], later)
}
