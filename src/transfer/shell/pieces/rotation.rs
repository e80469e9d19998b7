//! Giving each byte another value, so that a text means nothing to a shell. It costs no byte, and `tr` undoes it.
//!
//! The bytes of a text become bytes above 0x7f, letters and digits. So any part of it is one word, which names
//! no command. ASCII also moves down by one, so a line that strips the eighth bit does not bring it back.

use super::texts;
use crate::list::Gather;
use crate::transfer::shell::agent::script::tr_set;

/// The values on the wire, in the order of `unrotate` in upload.sh.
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
/// How many of them, from the first on, mean nothing to a shell.
const INERT: usize = 128 + 10 + 2 * 26;

/// Returns the bytes, and the argument of `unrotate`. None, if the piece's texts use too many values.
pub(super) fn rotate(piece: &[u8]) -> Option<(Vec<u8>, Vec<u8>)> {
    let mut is_in_text = [false; 256];
    for text in texts::find(piece) {
        piece[text].iter().for_each(|&byte| is_in_text[usize::from(byte)] = true);
    }
    // A text's byte that has no inert value takes that of a byte that is in no text.
    let mut order: [u8; 256] = std::array::from_fn(|byte| byte as u8);
    let mut free = (0..INERT).filter(|&at| !is_in_text[at] && (at > 127 || !texts::is_usual(at as u8)));
    for byte in (INERT..256).filter(|&byte| is_in_text[byte]) {
        order.swap(byte, free.next()?);
    }
    let (mut table, mut bytes) = ([0; 256], order.iter());
    for (first, last) in WIRE_ORDER {
        (first..=last).zip(&mut bytes).for_each(|(sent, &byte)| table[usize::from(byte)] = sent);
    }
    Some((piece.iter().map(|&byte| table[usize::from(byte)]).gather(), tr_set(&order)))
}

/// The byte of a binary piece that goes over the wire as `sent`.
pub(super) fn unrotate(sent: u8) -> u8 {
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
            let (sent, _) = rotate(&[&ascii, more].concat()).unwrap();
            assert!(sent.iter().all(|byte| !byte.is_ascii() || byte.is_ascii_alphanumeric()));
            assert!(sent.iter().zip(&ascii).all(|(sent, byte)| sent & 0x7f != *byte));
        }
    }
}
