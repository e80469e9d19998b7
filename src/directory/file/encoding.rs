//! Undoing what editors and web pages do to plain text: UTF-16, byte-order marks, CRs and no-break spaces.

const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// The same text as UTF-8, if it is UTF-16. Without a byte-order mark, its first character is taken to be ASCII.
pub(super) fn from_utf_16(contents: &[u8]) -> Option<Vec<u8>> {
    // The indexes of the high and the low byte in a code unit.
    let (high, low) = match contents {
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => (1, 0),
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => (0, 1),
        _ => return None,
    };
    let units = contents.chunks_exact(2).map(|pair| u16::from_be_bytes([pair[high], pair[low]]));
    let mut converted = Vec::new();
    for character in char::decode_utf16(units) {
        converted.extend_from_slice(character.unwrap_or('?').encode_utf8(&mut [0; 4]).as_bytes());
    }
    Some(converted)
}

/// Any text line may start with a byte-order mark, because files get concatenated.
pub(super) fn without_byte_order_mark(line: &[u8]) -> &[u8] {
    line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line)
}

/// Replaces with a space each CR, and each no-break space, which text pasted from a web page has.
pub(super) fn with_plain_spaces(mut line: &[u8]) -> Vec<u8> {
    let mut plain = Vec::with_capacity(line.len());
    loop {
        let (byte, rest) = match line {
            [0xc2, 0xa0, rest @ ..] | [b'\r', rest @ ..] => (b' ', rest),
            [byte, rest @ ..] => (*byte, rest),
            [] => return plain,
        };
        plain.push(byte);
        line = rest;
    }
}

#[cfg(test)]
mod tests {
    use super::from_utf_16;

    #[test]
    fn utf_16_is_known_by_its_mark_or_its_first_character() {
        assert_eq!(from_utf_16(b"\xff\xfe\xfc\0").unwrap(), "\u{feff}ü".as_bytes());
        assert_eq!(from_utf_16(b"\0a\0\xfc").unwrap(), "aü".as_bytes());
        assert_eq!(from_utf_16("aü".as_bytes()), None);
    }
}
