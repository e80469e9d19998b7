//! Decoding the bytes that the user asks to send: with escapes such as `^C` and `\r`, or in hexadecimal.

use crate::error::Result;
use crate::{fail, text, warn};

/// Like `text::decode`, but warns of a `^` after printable text, which may have been meant literally, as in
/// `AT^SYSINFO`. `^M` and `^J` get no warning.
pub fn decode_keys(written: &[u8]) -> Vec<u8> {
    let (mut rest, mut follows_printable) = (written, false);
    while !rest.is_empty() {
        let (byte, after) = text::decode_one(rest);
        let is_control = byte.is_ascii_control();
        if rest[0] == b'^' && is_control && follows_printable && !b"\r\n".contains(&byte) {
            warn!("{} is sent as one control character; for a caret, write \\^", rest[..2]);
            break;
        }
        (rest, follows_printable) = (after, !is_control);
    }
    text::decode(written)
}

/// Decodes pairs of hexadecimal digits. White space, commas, colons and `0x` may stand between the pairs.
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
