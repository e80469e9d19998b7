//! Byte strings: searching, splitting, parsing numbers, and the `^X` notation. `format` has the `text!` macro.

mod format;

pub use format::*;

/// Appends spaces, at least one, until `text` is `width` long.
pub fn pad(text: &mut Vec<u8>, width: usize) {
    text.resize(width.max(text.len() + 1), b' ');
}

/// The value of decimal digits, with nothing else around them.
pub fn decimal(digits: &[u8]) -> Option<u64> {
    digits.first()?;
    digits.iter().try_fold(0u64, |value, &digit| {
        value.checked_mul(10)?.checked_add(digit.is_ascii_digit().then(|| digit - b'0')?.into())
    })
}

/// Like `decimal`, for a number that must fit in 32 bits.
pub fn number(digits: &[u8]) -> Option<u32> {
    decimal(digits)?.try_into().ok()
}

/// Splits `text` around the first `separator`. Without one, the second part is empty.
#[inline(never)]
pub fn cut(text: &[u8], separator: u8) -> (&[u8], &[u8]) {
    match memchr::memchr(separator, text) {
        Some(at) => (&text[..at], &text[at + 1..]),
        None => (text, &[]),
    }
}

/// Like `cut`, but skips a separator that is escaped, as in `\:`. It is for text that `decode` has yet to read.
pub(crate) fn cut_unescaped(text: &[u8], separator: u8) -> (&[u8], &[u8]) {
    let at = unescaped_length(text, &[separator]);
    (&text[..at], text.get(at + 1..).unwrap_or_default())
}

/// The length of `text` up to the first of `separators` that is not escaped.
pub(crate) fn unescaped_length(text: &[u8], separators: &[u8]) -> usize {
    let mut at = 0;
    while at < text.len() && !separators.contains(&text[at]) {
        // `^\` and `^^` are control characters, whose second byte escapes nothing.
        at += if matches!(text[at..], [b'\\', _, ..] | [b'^', b'\\' | b'^', ..]) { 2 } else { 1 };
    }
    at
}

/// One cell of a table's row, where `|` separates the cells.
pub fn cell(row: &[u8], index: usize) -> &[u8] {
    nth(row, b'|', index)
}

/// The field at `index`, counted from 0. Empty fields count too, and a missing one is empty.
pub fn nth(text: &[u8], separator: u8, index: usize) -> &[u8] {
    cut((0..index).fold(text, |rest, _| cut(rest, separator).1), separator).0
}

pub fn trim(text: &[u8]) -> &[u8] {
    text.trim_ascii()
}

pub fn find(text: &[u8], part: &[u8]) -> Option<usize> {
    let Some(&first) = part.first() else { return Some(0) };
    let mut from = 0;
    loop {
        from += memchr::memchr(first, &text[from..])?;
        if text[from..].starts_with(part) {
            return Some(from);
        }
        from += 1;
    }
}

pub fn contains(text: &[u8], part: &[u8]) -> bool {
    find(text, part).is_some()
}

pub fn count(text: &[u8], byte: u8) -> usize {
    text.iter().filter(|&&other| other == byte).count()
}

/// The bytes at the start of `text` for which `holds` is true, and the rest.
#[inline(never)]
pub fn span(text: &[u8], holds: fn(&u8) -> bool) -> (&[u8], &[u8]) {
    text.split_at(text.iter().position(|byte| !holds(byte)).unwrap_or(text.len()))
}

/// Appends `item` to a comma-separated list for a message.
pub fn push_item(list: &mut Vec<u8>, item: &[u8]) {
    crate::append!(list, "{}{}", if list.is_empty() { "" } else { ", " }, item);
}

/// An iterator over the non-empty parts of a text that is split at any of several bytes.
#[derive(Clone)]
pub struct Parts<'a> {
    rest: &'a [u8],
    separators: &'static [u8],
}

pub fn parts<'a>(text: &'a [u8], separators: &'static [u8]) -> Parts<'a> {
    Parts { rest: text, separators }
}

pub fn words(text: &[u8]) -> Parts<'_> {
    parts(text, b" \t\r\n")
}

impl<'a> Iterator for Parts<'a> {
    type Item = &'a [u8];

    fn next(&mut self) -> Option<&'a [u8]> {
        let separates = |byte: &u8| self.separators.contains(byte);
        let rest = &self.rest[self.rest.iter().position(|byte| !separates(byte))?..];
        let (part, rest) = rest.split_at(rest.iter().position(separates).unwrap_or(rest.len()));
        self.rest = rest;
        Some(part)
    }
}

/// The index of `word` in a space-separated `list`.
pub fn position(list: &str, word: &[u8]) -> Option<usize> {
    words(list.as_bytes()).position(|listed| listed == word)
}

/// Appends `text` with control characters as `^X` and other unprintable bytes as `\ooo`, so that it cannot control
/// a terminal.
pub fn push_visible(shown: &mut Vec<u8>, mut text: &[u8]) {
    while let [byte, rest @ ..] = text {
        let length = printable_length(text);
        if length > 0 {
            shown.extend_from_slice(&text[..length]);
            text = &text[length..];
            continue;
        }
        if byte.is_ascii() {
            shown.extend_from_slice(&[b'^', byte ^ 0x40]);
        } else {
            shown.push(b'\\');
            push_digits(shown, (*byte).into(), 8, 3);
        }
        text = rest;
    }
}

/// The length of the UTF-8 character at the start of `text`; 0 if it is invalid, truncated or a control character.
pub fn printable_length(text: &[u8]) -> usize {
    match text {
        [0x20..=0x7e, ..] => 1,
        [0xc2, 0xa0..=0xbf, ..] | [0xc3..=0xdf, 0x80..=0xbf, ..] => 2,
        // Overlong forms, surrogates, and code points above U+10FFFF.
        [0xe0, ..=0x9f, ..] | [0xed, 0xa0..=0xff, ..] | [0xf0, ..=0x8f, ..] | [0xf4, 0x90..=0xff, ..] => 0,
        [0xe0..=0xef, 0x80..=0xbf, 0x80..=0xbf, ..] => 3,
        [0xf0..=0xf4, 0x80..=0xbf, 0x80..=0xbf, 0x80..=0xbf, ..] => 4,
        _ => 0,
    }
}

/// Decodes the first byte of `text`, which is literal or written like `^X`, `\E`, `\n`, `\072` or `\x3a`. Returns
/// that byte and the rest. `text` should not be empty.
pub fn decode_one(text: &[u8]) -> (u8, &[u8]) {
    fn digits(mut text: &[u8], radix: u32, max_digits: usize) -> (u8, &[u8]) {
        let mut value = 0;
        for _ in 0..max_digits {
            let Some(digit) = text.first().and_then(|&digit| char::from(digit).to_digit(radix)) else {
                break;
            };
            (value, text) = (value * radix + digit, &text[1..]);
        }
        (value as u8, text)
    }
    match text {
        [b'^', b'?', rest @ ..] => (0x7f, rest),
        [b'^', letter @ (b'@'..=b'_' | b'a'..=b'z'), rest @ ..] => (letter & 0x1f, rest),
        [b'\\', b'0'..=b'7', ..] => digits(&text[1..], 8, 3),
        [b'\\', b'x', digit, ..] if digit.is_ascii_hexdigit() => digits(&text[2..], 16, 2),
        [b'\\', letter, rest @ ..] => {
            let known = b"Eenrtbfc".iter().position(|known| known == letter);
            (known.map_or(*letter, |at| b"\x1b\x1b\n\r\t\x08\x0c:"[at]), rest)
        }
        [byte, rest @ ..] => (*byte, rest),
        [] => (0, text),
    }
}

/// Decodes all of `text`, as `decode_one` does.
pub fn decode(mut text: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    while !text.is_empty() {
        let (byte, rest) = decode_one(text);
        bytes.push(byte);
        text = rest;
    }
    bytes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_notation_gives_its_byte() {
        assert_eq!(decode(br"^C^?^ \E\r\072\x3a\xg\\"), b"\x03\x7f^ \x1b\r::xg\\");
    }

    #[test]
    fn a_number_is_digits_alone_and_must_fit() {
        assert_eq!(number(b"4294967295"), Some(u32::MAX));
        for wrong in ["", " 1", "+1", "1k", "4294967296"] {
            assert_eq!(number(wrong.as_bytes()), None, "{wrong}");
        }
    }
}
