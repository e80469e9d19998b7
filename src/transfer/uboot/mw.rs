//! Typing a file into a board's memory with `mw`, for a U-Boot that has no command to receive one.

use super::memory::{self, BLOCK, WORD};
use super::prompt::{Prompt, is_unknown};
use crate::error::Result;
use crate::transfer::local::Source;
use crate::transfer::meter::Meter;
use crate::{append, fail, text};

/// With one more command, a line still fits the 256 bytes that nearly every U-Boot has.
const FULL_LINE: usize = 210;
/// A word whose bytes all differ, so that reading it back shows the byte order.
const TEST_WORD: &[u8] = &[1, 2, 3, 4];

/// Appends the command that writes `value`, which is one byte or a little-endian word, `count` times.
fn push_command(line: &mut Vec<u8>, address: u64, value: &[u8], count: usize) {
    append!(
        line,
        "{}mw.{}",
        if line.is_empty() { "" } else { ";" },
        if value.len() == 1 { "b" } else { "l" }
    );
    let value = value.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte));
    for &number in &[address, value, count as u64][..if count == 1 { 2 } else { 3 }] {
        line.push(b' ');
        text::push_digits(line, number, 16, 1);
    }
}

fn run(prompt: &mut Prompt, line: &[u8]) -> Result {
    if is_unknown(&prompt.ask(line)?) {
        fail!(Failed, "this U-Boot lacks the commands loady, loadx, loadb and mw");
    }
    Ok(())
}

pub fn write(prompt: &mut Prompt, source: &Source, start: u64, meter: &mut Meter) -> Result {
    let (end, first_word) = (start + source.status.size, start.saturating_add(WORD - 1) / WORD * WORD);
    if end.saturating_sub(first_word) >= WORD {
        let mut line = Vec::new();
        push_command(&mut line, first_word, TEST_WORD, 1);
        run(prompt, &line)?;
        memory::detect_byte_order(prompt, first_word)?;
    }
    for block in memory::split_aligned(start..end, BLOCK) {
        let mut bytes = Vec::new();
        source.fill_buffer(&mut bytes, (block.end - block.start) as usize)?;
        meter.count(&bytes, b'\n');
        if prompt.is_big_endian == Some(true) {
            memory::swap_words(block.start, &mut bytes);
        }
        let (mut line, mut done) = (Vec::new(), 0);
        while let rest @ [_, ..] = &bytes[done..] {
            let address = block.start + done as u64;
            let width = if address % WORD == 0 && rest.len() >= WORD as usize { WORD as usize } else { 1 };
            let value = &rest[..width];
            let count =
                if width == 1 { 1 } else { rest.chunks(width).take_while(|&next| next == value).count() };
            push_command(&mut line, address, value, count);
            done += width * count;
            if line.len() >= FULL_LINE || done == bytes.len() {
                run(prompt, &std::mem::take(&mut line))?;
            }
        }
        meter.show();
    }
    Ok(())
}
