//! The messages that Linux prints on its console, in the middle of whatever else is there.

use crate::text;

/// Whether `bytes` start with a time stamp such as `[   12.345678]`.
pub fn starts_with_stamp(bytes: &[u8]) -> bool {
    let Some(rest) = bytes.strip_prefix(b"[") else { return false };
    let (seconds, rest) = text::span(text::span(rest, |&byte| byte == b' ').1, u8::is_ascii_digit);
    let (fraction, rest) = text::span(rest.strip_prefix(b".").unwrap_or_default(), u8::is_ascii_digit);
    !seconds.is_empty() && !fraction.is_empty() && rest.starts_with(b"]")
}

/// Drops everything from a time stamp to the next `line_end`, wherever in a line the stamp stands.
pub fn remove(mut bytes: &[u8], line_end: &[u8]) -> Vec<u8> {
    let mut kept = Vec::with_capacity(bytes.len());
    while let [byte, rest @ ..] = bytes {
        if starts_with_stamp(bytes) {
            // A message that has no end yet is still on its way.
            bytes = text::find(bytes, line_end).map_or(&[], |at| &bytes[at + line_end.len()..]);
        } else {
            kept.push(*byte);
            bytes = rest;
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_stamped_lines_go() {
        let heard = b"log[    1.50] eth0: up\r\nin: [ OK ] [1.] a\r\n[2.0] cut sho";
        assert_eq!(super::remove(heard, b"\r\n"), b"login: [ OK ] [1.] a\r\n");
    }
}
