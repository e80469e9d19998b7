//! Splitting a text line of Taylor UUCP's files into words, and the warnings for common mistakes in one.

use super::file::JOINT;
use crate::{spelling, text};

/// All the keywords of a port that Taylor UUCP knows. Those that take one value come first.
const PORT_KEYWORDS: &str = "port type device service dial-device speed baud carrier hardflow \
    speed-range baud-range command dialer dialer-sequence protocol protocol-parameter seven-bit reliable \
    half-duplex lockname version push stream server-address";
/// How many of `PORT_KEYWORDS` take exactly one value.
const ONE_VALUE_COUNT: usize = 9;
pub const PORT_TYPES: &str = "modem direct tcp pipe stdin tli";
/// The keywords of a system that are read here. Taylor UUCP has dozens more.
const SYSTEM_KEYWORDS: &str = "system alias alternate port speed baud phone address";

/// A line's words, with its keyword in lower case. `#` starts a comment anywhere, unless a backslash comes before it.
pub fn words(line: &[u8]) -> Vec<Vec<u8>> {
    let mut plain = Vec::new();
    for &byte in line.iter().filter(|&&byte| byte != JOINT) {
        match (byte, plain.last_mut()) {
            (b'#', Some(last @ b'\\')) => *last = byte,
            (b'#', _) => break,
            _ => plain.push(byte),
        }
    }
    let (keyword, mut rest) = cut_keyword(&plain);
    let mut words = vec![keyword];
    // A system may describe its port in place, as in `port device /dev/ttyS0`.
    if let (true, (inner, value @ [_, ..])) = (words[0] == b"port", cut_keyword(rest)) {
        if text::position(PORT_KEYWORDS, &inner).is_some() {
            words.push(inner);
            rest = value;
        }
    }
    match rest {
        // Quotes around a value are removed, except from a command.
        [b'"', value @ .., b'"'] | [b'\'', value @ .., b'\''] if words[words.len() - 1] != b"command" => {
            words.push(value.to_vec())
        }
        _ => text::words(rest).take(64).for_each(|word| words.push(word.to_vec())),
    }
    words
}

/// The first word in lower case, and what follows it and any `=`.
fn cut_keyword(line: &[u8]) -> (Vec<u8>, &[u8]) {
    let (keyword, rest) = text::span(text::trim(line), |byte| !b" \t=".contains(byte));
    (keyword.to_ascii_lowercase(), text::span(rest, |byte| b" \t=".contains(byte)).1)
}

fn ignored(word: &[u8], known: &str) -> Vec<u8> {
    match spelling::nearest(word, &mut text::words(known.as_bytes())) {
        Some(meant) => text!("{}: ignored; did you mean {}?", word, meant),
        None => text!("{}: ignored; see cu(1)", word),
    }
}

/// The warning for a text line that describes a port, if it will not be read as it was meant.
pub fn port_warning(words: &[Vec<u8>]) -> Option<Vec<u8>> {
    let (keyword, values) = words.split_first().filter(|(keyword, _)| !keyword.is_empty())?;
    match (text::position(PORT_KEYWORDS, &keyword.to_ascii_lowercase()), values) {
        (None, _) => Some(ignored(keyword, PORT_KEYWORDS)),
        (Some(..ONE_VALUE_COUNT), []) => Some(text!("{} needs a value", keyword)),
        (Some(..ONE_VALUE_COUNT), [_, extra, ..]) => {
            Some(text!("{}: ignored; write one keyword and its value on each line", extra))
        }
        (_, [kind])
            if keyword == b"type" && text::position(PORT_TYPES, &kind.to_ascii_lowercase()).is_none() =>
        {
            Some(text!("type {}: expected direct, modem, tcp or pipe", kind))
        }
        _ => None,
    }
}

/// Like `port_warning`, for a system. It quotes nothing from a text line that may hold a password.
pub fn system_warning(words: &[Vec<u8>]) -> Option<Vec<u8>> {
    let (keyword, values) = words.split_first()?;
    match &keyword[..] {
        b"port" if values.len() > 1 => port_warning(values),
        b"speed" | b"baud" | b"port" => port_warning(words),
        b"phone" if values.len() > 1 => {
            Some(text!("{}: ignored; write the number without blanks", values[1]))
        }
        b"device" | b"type" | b"hardflow" | b"carrier" => {
            Some(text!("{}: ignored; write port {} here", keyword, keyword))
        }
        _ => spelling::nearest(keyword, &mut text::words(SYSTEM_KEYWORDS.as_bytes()))
            .filter(|_| text::position(SYSTEM_KEYWORDS, keyword).is_none())
            .map(|_| ignored(keyword, SYSTEM_KEYWORDS)),
    }
}
