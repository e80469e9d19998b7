//! Addresses and lengths, as the user writes them.

use crate::error::Result;
use crate::{error, text};
use std::ops::Range;

/// The value of hexadecimal digits, with nothing else around them.
pub(super) fn parse_hex(digits: &[u8]) -> Option<u64> {
    digits.first()?;
    digits.iter().try_fold(0u64, |value, &digit| {
        value.checked_mul(16)?.checked_add(char::from(digit).to_digit(16)?.into())
    })
}

fn with_prefix(word: &[u8]) -> Option<u64> {
    parse_hex(word.strip_prefix(b"0x").or(word.strip_prefix(b"0X"))?)
}

pub(super) fn format_hex(number: u64) -> Vec<u8> {
    let mut word = text!("0x");
    text::push_digits(&mut word, number, 16, 1);
    word
}

pub fn parse_address(word: &[u8]) -> Result<u64> {
    with_prefix(word)
        .ok_or_else(|| error!(Failed, "{}: a put to U-Boot needs an address, as in --as 0x2000000", word))
}

/// `0xADDRESS+LENGTH`. The length is decimal, unless it starts with 0x too.
pub fn parse_range(word: &[u8]) -> Result<Range<u64>> {
    let (start, length) = text::cut(word, b'+');
    let range = with_prefix(start).and_then(|start| {
        Some(start..start.checked_add(with_prefix(length).or_else(|| text::decimal(length))?)?)
    });
    range.ok_or_else(|| {
        error!(Failed, "{}: a take from U-Boot needs an address and a length, as in 0x2000000+0x10000", word)
    })
}
