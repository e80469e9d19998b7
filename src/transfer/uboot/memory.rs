//! Reading a board's memory with `md`, and checksumming it with `crc32`.
//!
//! `md.l` prints whole words, which takes fewer bytes on the wire than `md.b`, but hides their byte order.
//! `read` assumes little-endian. A checksum, or `detect_byte_order`, shows whether the words must be swapped.

use super::prompt::{Prompt, is_unknown};
use super::range::{format_hex, parse_hex};
use crate::error::Result;
use crate::link::Link;
use crate::list::Gather;
use crate::{error, fail, text};
use std::ops::Range;

pub const WORD: u64 = 4;
/// What one `md` shows.
pub const BLOCK: u64 = 4096;
/// Only so much is read again where a block was damaged.
pub const SMALLEST_PART: usize = 256;
const BYTES_IN_A_LINE: usize = 16;
const FIRST_64_BIT_ADDRESS: u64 = 1 << 32;
const MAX_TRIES: usize = 4;

/// The CRC-32 of zlib, which U-Boot has too. `sum` is that of the bytes before these, or 0.
pub fn crc32(sum: u32, bytes: &[u8]) -> u32 {
    let step = |crc: u32, _| crc >> 1 ^ if crc & 1 == 1 { 0xedb8_8320 } else { 0 };
    !bytes.iter().fold(!sum, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), step))
}

/// Runs a command such as `crc32 0x1000 0x10`, and returns its output. None, if there is no such command.
fn ask(prompt: &mut Prompt, name: &str, start: u64, count: u64) -> Result<Option<Vec<u8>>> {
    let output = prompt.ask(&text!("{} {} {}", name, format_hex(start), format_hex(count)))?;
    Ok(Some(output).filter(|output| !is_unknown(output)))
}

fn dump(prompt: &mut Prompt, name: &str, start: u64, count: u64) -> Result<Vec<u8>> {
    ask(prompt, name, start, count)?.ok_or_else(|| error!(Failed, "this U-Boot lacks the command md"))
}

/// Returns whether there is a `crc32`. Fails if the board cannot address all of `range`.
pub fn probe(prompt: &mut Prompt, range: &Range<u64>) -> Result<bool> {
    let is_high = range.end > FIRST_64_BIT_ADDRESS;
    let address = if is_high { range.start.max(FIRST_64_BIT_ADDRESS) } else { range.start };
    let length = (BYTES_IN_A_LINE as u64).min(range.end - address);
    if is_high { probe_high_address(prompt, address, length) } else { has_crc32(prompt, address, length) }
}

fn has_crc32(prompt: &mut Prompt, address: u64, length: u64) -> Result<bool> {
    match ask(prompt, "crc32", address, length)? {
        // Noise may have changed a checksum, or the "Unknown command". It is unlikely to spoil two tries.
        Some(output) if parse_sum(&output).is_none() => Ok(ask(prompt, "crc32", address, length)?.is_some()),
        output => Ok(output.is_some()),
    }
}

/// Fails if U-Boot cuts `address` to 32 bits, and so would use other memory. The same command shows whether there
/// is a `crc32`, which is returned.
fn probe_high_address(prompt: &mut Prompt, address: u64, length: u64) -> Result<bool> {
    // Noise could spoil one try. It is unlikely to spoil two.
    for _ in 0..2 {
        let output = ask(prompt, "crc32", address, length)?;
        let has_crc32 = output.is_some();
        // Both commands print the address that they have used.
        let output = output.map_or_else(|| dump(prompt, "md.b", address, 1), Ok)?;
        if text::contains(&output.to_ascii_lowercase(), &format_hex(address)["0x".len()..]) {
            return Ok(has_crc32);
        }
    }
    fail!(Failed, "{}: beyond the 32 bits that this U-Boot has for an address", format_hex(address))
}

/// The checksum is the last word of the output, as in `crc32 for 1000 ... 100f ==> 1a2b3c4d`.
fn parse_sum(output: &[u8]) -> Option<u32> {
    let digits = text::parts(output, b" \r\nx").last().filter(|digits| digits.len() == 8)?;
    parse_hex(digits).map(|sum| sum as u32)
}

/// The board's CRC-32 of `range`. Noise may have changed a digit, so only a match proves anything.
pub fn sum(prompt: &mut Prompt, range: &Range<u64>) -> Result<u32> {
    for _ in 0..MAX_TRIES {
        let output = ask(prompt, "crc32", range.start, range.end - range.start)?.unwrap_or_default();
        prompt.guard.output().search(&output)?;
        if let Some(sum) = parse_sum(&output) {
            return Ok(sum);
        }
    }
    fail!(Failed, "U-Boot's crc32 gives no sum; {}", prompt.guard.last_line.describe())
}

pub fn has_sum(prompt: &mut Prompt, range: &Range<u64>, expected: u32) -> Result<bool> {
    // Noise could spoil one try. It is unlikely to spoil two.
    Ok(sum(prompt, range)? == expected || sum(prompt, range)? == expected)
}

/// The aligned words among the `length` bytes at `start`, as offsets in those bytes.
fn words_within(start: u64, length: usize) -> Range<usize> {
    let first = length.min((start.wrapping_neg() % WORD) as usize);
    first..length - (length - first) % WORD as usize
}

/// Reverses the bytes of each aligned word.
pub fn swap_words(start: u64, bytes: &mut [u8]) {
    let words = words_within(start, bytes.len());
    bytes[words].chunks_mut(WORD as usize).for_each(<[u8]>::reverse);
}

/// Fills `bytes`, unchecked. Some processors fault at a word that is not aligned, so the ends are read with
/// `md.b`.
pub fn read(prompt: &mut Prompt, start: u64, bytes: &mut [u8]) -> Result {
    for block in split_aligned(start..start + bytes.len() as u64, BLOCK) {
        read_block(
            prompt,
            block.start,
            &mut bytes[(block.start - start) as usize..(block.end - start) as usize],
        )?;
    }
    Ok(())
}

fn read_block(prompt: &mut Prompt, start: u64, bytes: &mut [u8]) -> Result {
    let words = words_within(start, bytes.len());
    for (part, width) in [(0..words.start, 1), (words.clone(), WORD as usize), (words.end..bytes.len(), 1)] {
        if !part.is_empty() {
            let (name, address) = (if width == 1 { "md.b" } else { "md.l" }, start + part.start as u64);
            let output = dump(prompt, name, address, (part.len() / width) as u64)?;
            parse_dump(&output, address, width, &mut bytes[part]);
        }
    }
    Ok(())
}

/// Splits `range` at the multiples of `size`.
pub fn split_aligned(mut range: Range<u64>, size: u64) -> impl Iterator<Item = Range<u64>> {
    std::iter::from_fn(move || {
        let end = range.end.min((range.start - range.start % size).saturating_add(size));
        (!range.is_empty()).then(|| std::mem::replace(&mut range.start, end)..end)
    })
}

/// Like `read`, until two readings agree.
fn read_until_agreed(prompt: &mut Prompt, start: u64, bytes: &mut [u8], tries: usize) -> Result {
    // The buffers start out different, so that a text line which both readings have lost does not agree.
    let mut again = vec![0xff; bytes.len()];
    bytes.fill(0);
    read(prompt, start, bytes)?;
    read(prompt, start, &mut again)?;
    for part in split_aligned(start..start + bytes.len() as u64, SMALLEST_PART as u64) {
        let places = (part.start - start) as usize..(part.end - start) as usize;
        if bytes[places.clone()] == again[places.clone()] {
            continue;
        } else if tries == 0 {
            let address = format_hex(part.start);
            fail!(
                Failed,
                "md never shows the same at {} twice; is the line noisy, or the memory changing?",
                address
            );
        }
        read_until_agreed(prompt, part.start, &mut bytes[places], tries - 1)?;
    }
    Ok(())
}

/// Sets `is_big_endian`, by comparing the word at `address` with its first three bytes, which `md.b` shows. A
/// word that is the same in both orders leaves it unknown.
pub fn detect_byte_order(prompt: &mut Prompt, address: u64) -> Result {
    let (mut word, mut start) = ([0; 4], [0; 3]);
    read_until_agreed(prompt, address, &mut word, 2 * MAX_TRIES)?;
    read_until_agreed(prompt, address, &mut start, 2 * MAX_TRIES)?;
    prompt.is_big_endian = shows_byte_order(&word).then_some(start != word[..3]);
    Ok(())
}

/// Whether the word differs from its reverse.
fn shows_byte_order(word: &[u8]) -> bool {
    word[0] != word[3] || word[1] != word[2]
}

/// Puts what `read` has brought in the board's own order.
fn put_in_order(prompt: &mut Prompt, start: u64, bytes: &mut [u8]) -> Result {
    for at in words_within(start, bytes.len()).step_by(WORD as usize) {
        if prompt.is_big_endian.is_none() && shows_byte_order(&bytes[at..]) {
            detect_byte_order(prompt, start + at as u64)?;
        }
    }
    if prompt.is_big_endian == Some(true) {
        swap_words(start, bytes);
    }
    Ok(())
}

/// Fills `bytes` with what the memory holds, for a U-Boot without `crc32`.
pub fn read_twice(prompt: &mut Prompt, start: u64, bytes: &mut [u8]) -> Result {
    read_until_agreed(prompt, start, bytes, 2 * MAX_TRIES)?;
    put_in_order(prompt, start, bytes)
}

/// Whether the memory holds `expected`. One reading that says so is enough.
pub fn reads_back(prompt: &mut Prompt, start: u64, expected: &[u8]) -> Result<bool> {
    // The buffer starts out wrong in every byte, so that a lost text line does not match.
    let mut bytes = expected.iter().map(|byte| !byte).gather();
    if prompt.is_big_endian == Some(true) {
        swap_words(start, &mut bytes);
    }
    read(prompt, start, &mut bytes)?;
    put_in_order(prompt, start, &mut bytes)?;
    if bytes != expected {
        read_twice(prompt, start, &mut bytes)?;
    }
    Ok(bytes == expected)
}

/// Parses text lines such as `00000100: 64636261 68676665    abcdefgh` into `bytes`, which begin at the address
/// `start`. What is damaged is skipped, and the check finds it.
fn parse_dump(output: &[u8], start: u64, width: usize, bytes: &mut [u8]) {
    for line in text::parts(output, b"\r\n") {
        let (address, values) = text::cut(line, b':');
        // Some boards print only the lower half of a long address.
        let offset = parse_hex(address).map(|address| address.wrapping_sub(start) as u32 as usize);
        let Some(rest) = offset.and_then(|offset| bytes.get_mut(offset..)) else { continue };
        for (place, digits) in
            rest.chunks_exact_mut(width).take(BYTES_IN_A_LINE / width).zip(text::words(values))
        {
            if let Some(value) = parse_hex(digits).filter(|_| digits.len() == 2 * width) {
                place.copy_from_slice(&value.to_le_bytes()[..width]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sum_is_zlibs() {
        assert_eq!(crc32(crc32(0, b"1234"), b"56789"), 0xcbf4_3926);
    }

    #[test]
    fn the_column_of_characters_is_never_read_as_a_word() {
        let mut bytes = [0; 4];
        parse_dump(b"00000100: 64636261    abcd\r\nffffffff: 1\r\n00000104: 5\r\n", 0x100, 4, &mut bytes);
        assert_eq!(&bytes, b"abcd");
    }
}
