//! Reading a board's memory with `md`, and summing it with `crc32`.

use super::prompt::Prompt;
use super::range::{hexadecimal, spell};
use crate::console::UNKNOWN_COMMAND;
use crate::error::Result;
use crate::session::Link;
use crate::{fail, text};
use std::ops::Range;

pub const WORD: u64 = 4;
const BYTES_IN_A_LINE: usize = 16;
const MOST_TRIES: usize = 4;

/// The CRC-32 of zlib, which U-Boot has too. `sum` is that of the bytes before these, or 0.
pub fn crc32(sum: u32, bytes: &[u8]) -> u32 {
    let step = |crc: u32, _| crc >> 1 ^ if crc & 1 == 1 { 0xedb8_8320 } else { 0 };
    !bytes.iter().fold(!sum, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), step))
}

fn ask(prompt: &mut Prompt, name: &str, start: u64, count: u64) -> Result<Vec<u8>> {
    let output = prompt.ask(&text!("{} {} {}", name, spell(start), spell(count)))?;
    if output.starts_with(UNKNOWN_COMMAND) {
        fail!(Failed, "this U-Boot lacks the command {}", text::cut(name.as_bytes(), b'.').0);
    }
    Ok(output)
}

/// Noise may have changed a digit, so only a match proves anything.
pub fn sum(prompt: &mut Prompt, range: &Range<u64>) -> Result<u32> {
    for _ in 0..MOST_TRIES {
        let output = ask(prompt, "crc32", range.start, range.end - range.start)?;
        prompt.link.search(&output)?;
        let digits = text::find(&output, b"==> ").and_then(|at| output.get(at + 4..at + 12));
        if let Some(sum) = digits.and_then(hexadecimal) {
            return Ok(sum as u32);
        }
    }
    fail!(Failed, "U-Boot's crc32 gives no sum; {}", prompt.link.last_line.describe())
}

pub fn has_sum(prompt: &mut Prompt, range: &Range<u64>, expected: u32) -> Result<bool> {
    // Noise could spoil one try. It is unlikely to spoil two.
    Ok(sum(prompt, range)? == expected || sum(prompt, range)? == expected)
}

/// The whole words among the `length` bytes at `start`, as places in those bytes.
fn words_within(start: u64, length: usize) -> Range<usize> {
    let first = length.min((start.wrapping_neg() % WORD) as usize);
    first..length - (length - first) % WORD as usize
}

/// Turns what `read` has made of a little-endian board's words into what a big-endian one has, and back.
pub fn swap_words(start: u64, bytes: &mut [u8]) {
    let words = words_within(start, bytes.len());
    bytes[words].chunks_mut(WORD as usize).for_each(<[u8]>::reverse);
}

/// Fills `bytes`, unchecked. Some processors fault at a word that is not aligned, so the ends go by the byte.
pub fn read(prompt: &mut Prompt, start: u64, bytes: &mut [u8]) -> Result {
    let words = words_within(start, bytes.len());
    for (part, width) in [(0..words.start, 1), (words.clone(), WORD as usize), (words.end..bytes.len(), 1)] {
        if !part.is_empty() {
            let (name, address) = (if width == 1 { "md.b" } else { "md.l" }, start + part.start as u64);
            let output = ask(prompt, name, address, (part.len() / width) as u64)?;
            parse_dump(&output, address, width, &mut bytes[part]);
        }
    }
    Ok(())
}

/// What is damaged is passed over, and the sum finds it.
fn parse_dump(output: &[u8], start: u64, width: usize, bytes: &mut [u8]) {
    for line in text::parts(output, b"\r\n") {
        let (address, values) = text::cut(line, b':');
        // Some boards print only the lower half of a long address.
        let offset = hexadecimal(address).map(|address| address.wrapping_sub(start) as u32 as usize);
        let Some(rest) = offset.and_then(|offset| bytes.get_mut(offset..)) else { continue };
        for (place, digits) in
            rest.chunks_exact_mut(width).take(BYTES_IN_A_LINE / width).zip(text::words(values))
        {
            place.copy_from_slice(&hexadecimal(digits).unwrap_or(0).to_le_bytes()[..width]);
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
