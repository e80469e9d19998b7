//! Bytes to send, as the user writes them.

use crate::error::Result;
use crate::{fail, text, warn};

/// As `text::decode`, with a warning for a caret that may have been meant as itself, as in `AT^SYSINFO`.
pub fn decode_keys(written: &[u8]) -> Vec<u8> {
    let (mut rest, mut is_in_text) = (written, false);
    while !rest.is_empty() {
        let (byte, after) = text::decode_one(rest);
        let is_control = byte.is_ascii_control();
        if rest[0] == b'^' && is_control && is_in_text && !b"\r\n".contains(&byte) {
            warn!("{} is sent as one control character; for a caret, write \\^", rest[..2]);
            break;
        }
        (rest, is_in_text) = (after, !is_control);
    }
    text::decode(written)
}

/// Pairs of hexadecimal digits. Blanks, commas, colons and `0x` may stand between the pairs.
pub fn decode_hex(written: &[u8]) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    for word in text::parts(written, b" \t\n,:") {
        let digits = word.strip_prefix(b"0x").or(word.strip_prefix(b"0X")).unwrap_or(word);
        if digits.is_empty() || digits.len() % 2 == 1 || !digits.iter().all(u8::is_ascii_hexdigit) {
            fail!(Failed, "{}: expected pairs of hexadecimal digits, as in 01 03 00ff", word);
        }
        digits.chunks(2).for_each(|pair| bytes.push(text::decode_one(&text!("\\x{}", pair)).0));
    }
    if bytes.is_empty() {
        fail!(Failed, "expected pairs of hexadecimal digits, and there are none");
    }
    Ok(bytes)
}
