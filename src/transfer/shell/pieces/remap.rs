//! A permutation of byte values that makes text harmless at a shell prompt. It adds no byte, and `tr` undoes
//! it.
//!
//! The values on the wire are ranked as `WIRE_ORDER` lists them, and the byte `b` goes as the value of rank
//! `b`:
//!
//! | Byte | On the wire | Shell-safe |
//! |---|---|---|
//! | 0 | 255 | yes |
//! | 1 to 127 | 128 to 254 | yes |
//! | 128 to 189 | digits and letters | yes |
//! | 190 to 255 | the rest of ASCII | no |
//!
//! So `ls` goes as 0xeb 0xf2, and any part of a text is one word, which names no command. ASCII moves up by 127
//! and not by 128, so a line that strips the eighth bit does not bring it back.
//!
//! If the piece's text has a byte from the last row, as UTF-8 does, that byte trades ranks with one that the
//! text lacks.

use super::text_runs;
use crate::list::Gather;
use crate::transfer::shell::agent::script::tr_set;

/// The ranges of values on the wire, by rank. `unmap` in upload.sh has the same list.
const WIRE_ORDER: [(u8, u8); 9] = [
    (255, 255),
    (128, 254),
    (b'0', b'9'),
    (b'A', b'Z'),
    (b'a', b'z'),
    (0, 47),
    (58, 64),
    (91, 96),
    (123, 127),
];
/// The ranks below this mean nothing to a shell: 128 high bytes, the digits and the letters.
const SHELL_SAFE_RANKS: usize = 128 + 10 + 2 * 26;

/// Returns the remapped bytes, and the argument of `unmap`. None, if the piece's text uses too many values.
pub(super) fn remap(piece: &[u8]) -> Option<(Vec<u8>, Vec<u8>)> {
    let mut is_in_text = [false; 256];
    for text in text_runs::find(piece) {
        piece[text].iter().for_each(|&byte| is_in_text[usize::from(byte)] = true);
    }
    // `order[rank]` is the byte that has this rank. At first each byte's rank is its value.
    let mut order: [u8; 256] = std::array::from_fn(|byte| byte as u8);
    // ASCII that can occur in text keeps its safe rank, since a text may be too short for `text_runs` to find.
    let mut free = (0..SHELL_SAFE_RANKS)
        .filter(|&at| !is_in_text[at] && (at > 127 || !text_runs::is_text_byte(at as u8)));
    for byte in (SHELL_SAFE_RANKS..256).filter(|&byte| is_in_text[byte]) {
        order.swap(byte, free.next()?);
    }
    let (mut table, mut bytes) = ([0; 256], order.iter());
    for (first, last) in WIRE_ORDER {
        (first..=last).zip(&mut bytes).for_each(|(sent, &byte)| table[usize::from(byte)] = sent);
    }
    Some((piece.iter().map(|&byte| table[usize::from(byte)]).gather(), tr_set(&order)))
}

/// The byte that goes over the wire as `sent`, in a piece without text.
pub(super) fn unmap(sent: u8) -> u8 {
    WIRE_ORDER.into_iter().flat_map(|(first, last)| first..=last).take_while(|&byte| byte != sent).count()
        as u8
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_text_in_any_character_set_becomes_one_plain_word() {
        let ascii: Vec<u8> = (b' '..=b'~').chain(*b"\t\r\n").collect();
        let chinese: String = ('\u{4e00}'..'\u{9fff}').step_by(61).collect();
        for more in [&b""[..], "grüße, привет".as_bytes(), chinese.as_bytes(), &Vec::from_iter(0xc0..=0xff)]
        {
            let (sent, _) = remap(&[&ascii, more].concat()).unwrap();
            assert!(sent.iter().all(|byte| !byte.is_ascii() || byte.is_ascii_alphanumeric()));
            assert!(sent.iter().zip(&ascii).all(|(sent, byte)| sent & 0x7f != *byte));
        }
    }
}
