//! Recognising common mistakes in a remote(5) entry, and the messages for them.

use super::field::{Capability, Field, has_value, without_comment};
use crate::error::Result;
use crate::feature::Feature;
use crate::settings::{Column, Kind, Var};
use crate::sys::fs;
use crate::{append, fail, line, path, text};

/// How many words of a value are checked. Each is looked up in the table of variables, which is slow for millions.
const MAX_WORDS: usize = 64;

/// The speed that an unknown field plainly gives, as `speed=9600` and a bare `9600` do.
pub fn evident_speed<'a>(field: &Field<'a>) -> Option<&'a [u8]> {
    let (word, digits) = text::span(field.name, u8::is_ascii_alphabetic);
    let digits = field.value.unwrap_or(text::trim(digits));
    let speed = text::number(digits).filter(|&speed| speed > 0)?;
    let is_named = text::position("speed baud ba", &word.to_ascii_lowercase()).is_some();
    (is_named || field.name == digits && line::looks_like_a_speed(speed)).then_some(digits)
}

/// Advice on what to write instead of an unknown field. It fails for a known one in the wrong form, such as
/// `br9600`.
pub fn advice_on_unknown(written: &[u8], field: &Field) -> Result<Vec<u8>> {
    let (known, digits) = text::span(field.name, u8::is_ascii_alphabetic);
    if Capability::named(known).is_some() && text::number(text::trim(digits)).is_some() {
        fail!(Failed, "{}: write {}#{}", written, known, text::trim(digits));
    }
    let lower = field.name.to_ascii_lowercase();
    if has_value(&written.to_ascii_lowercase()) {
        fail!(Failed, "{}: write {} in lower case", written, lower);
    }
    Ok(match &lower[..] {
        _ if !Feature::Help.is_built() => text!("see remote(5)"),
        _ if Capability::named(&lower).is_some() => text!("write {}", lower),
        [b'5'..=b'8', b'n' | b'e' | b'o', b'1' | b'2'] => text!("write format={}", field.name),
        b"device" | b"dev" | b"line" | b"port" => text!("write dv={}", field.value.unwrap_or(b"LINE")),
        [b'/', ..] | [b't', b't', b'y', ..] => text!("write dv={}", field.name),
        name => match Var::suggestion(name, "no-") {
            Some(meant) => text!("did you mean {}?", meant),
            None => text!("see remote(5)"),
        },
    })
}

/// The warning for a known field whose value seems to have swallowed a comment or the next field.
pub fn suspicious_value(field: &Field, kind: Kind) -> Option<Vec<u8>> {
    let value = field.value.filter(|_| !field.is_quoted && Feature::Help.is_built())?;
    if without_comment(value) != value {
        return Some(text!(
            "{}: the # and what follows are part of its text; put that text in quotes",
            field.name
        ));
    }
    let is_speed = |word: &[u8]| text::number(word).is_some_and(line::looks_like_a_speed);
    let is_field = |word: &&[u8]| {
        has_value(word) || kind == Kind::Path && (Var::find(Column::Name, word).is_some() || is_speed(word))
    };
    let word = text::parts(value, b" \t;,").skip(1).take(MAX_WORDS).find(is_field)?;
    Some(match is_speed(word) {
        true => text!("{} is part of the value of {}; write :br#{}", word, field.name, word),
        false => text!("{} is part of the value of {}; put a colon before it", word, field.name),
    })
}

/// Fails if an unescaped colon seems to have cut a device's name short, as in `dv=tcp:host:23` or a name under
/// /dev/serial, or if a colon is missing after the name. `later` holds the fields that follow.
pub fn check_colons(field: &[u8], device: &[u8], mut later: &[u8]) -> Result {
    if device.contains(&b'"') || device.starts_with(b"'") {
        return Ok(());
    }
    if text::position("tcp socket telnet rfc2217 unix", device).is_some()
        && fs::status(&path::device(device)).is_err()
    {
        fail!(Failed, "a colon ends a field; put the line in double quotes, as in dv=\"tcp:host:port\"");
    }
    if let Some(next) = text::parts(device, b" \t;").skip(1).take(MAX_WORDS).find(|word| has_value(word)) {
        fail!(Failed, "{}: a colon must come before it", next);
    }
    if !text::contains(device, b"/by-") || fs::status(&text::decode(device)).is_ok() {
        return Ok(());
    }
    let mut spelled = field.to_vec();
    loop {
        let next;
        (next, later) = text::cut_unescaped(later, b':');
        let Field { capability, value, .. } = Field::parse(next);
        let starts_like_an_address = matches!(next, [b'0'..=b'9' | b'A'..=b'F', ..]);
        if !starts_like_an_address || value.is_some() || capability.is_some() {
            break;
        }
        append!(&mut spelled, "\\072{}", next);
    }
    if spelled != field {
        fail!(Failed, "a colon ends a field; write {}", spelled);
    }
    Ok(())
}
