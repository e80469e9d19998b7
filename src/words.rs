//! The one parser of shell words. Quotes and backslashes work as in a shell, but nothing is expanded.

use crate::list::Gather;

#[derive(Default)]
pub struct Words {
    /// The words that a space or tab has ended.
    pub ended: Vec<Vec<u8>>,
    /// The word that reaches to the end of the input, if there is one.
    pub last: Option<Vec<u8>>,
    /// The quotation mark that is still open at the end.
    pub quote: Option<u8>,
}

pub fn split(mut line: &[u8]) -> Words {
    let mut words = Words::default();
    while let [byte, rest @ ..] = line {
        line = rest;
        if matches!(byte, b' ' | b'\t') && words.quote.is_none() {
            words.last.take().into_iter().push_onto(&mut words.ended);
            continue;
        }
        let word = words.last.get_or_insert_default();
        match (*byte, words.quote, rest) {
            (b'\'' | b'"', None, _) => words.quote = Some(*byte),
            _ if words.quote == Some(*byte) => words.quote = None,
            (b'\\', None, [next, rest @ ..]) | (b'\\', Some(b'"'), [next @ (b'"' | b'\\'), rest @ ..]) => {
                word.push(*next);
                line = rest;
            }
            _ => word.push(*byte),
        }
    }
    words
}

/// Escapes `text` so that `split` reads it back literally, at a place where the quotation mark `quote` is open, or
/// where none is. That quotation is still open afterwards.
pub fn quoted(text: &[u8], quote: Option<u8>) -> Vec<u8> {
    let mut written = Vec::new();
    for &byte in text {
        let is_special = match quote {
            None => b" \t'\"\\$&;|<>()*?[`!#".contains(&byte),
            Some(b'"') => b"\"\\$`".contains(&byte),
            Some(mark) => byte == mark,
        };
        if is_special {
            // Close the quotation, escape the byte, and reopen: `'\''`. That works for either mark.
            crate::append!(&mut written, "{}\\{}{}", quote.as_slice(), [byte], quote.as_slice());
        } else {
            written.push(byte);
        }
    }
    written
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_and_backslashes_keep_spaces() {
        let words = split(br#"a\ b 'c "d' "e\"\f" '' "g"#);
        assert_eq!(words.ended, [&b"a b"[..], b"c \"d", b"e\"\\f", b""]);
        assert_eq!((words.last, words.quote), (Some(b"g".to_vec()), Some(b'"')));
    }

    #[test]
    fn what_is_quoted_reads_back_inside_any_quote() {
        let name = br#"it's "a" \ $b"#;
        for start in ["x", "'", "\""] {
            let before = split(start.as_bytes());
            let after = split(&[start.as_bytes(), &quoted(name, before.quote)].concat());
            assert_eq!(after.last, Some([&before.last.unwrap()[..], name].concat()));
            assert_eq!(after.quote, before.quote);
        }
    }
}
