//! Shell glob patterns for one file name: `*`, `?` and `[…]`. Names are UTF-8; an invalid byte is one character.

use crate::text;

pub fn is_pattern(name: &[u8]) -> bool {
    name.iter().any(|byte| b"*?[".contains(byte))
}

/// A leading dot must be matched by a dot.
pub fn matches(mut pattern: &[u8], mut name: &[u8]) -> bool {
    if name.starts_with(b".") && !pattern.starts_with(b".") {
        return false;
    }
    // Where to backtrack to: the pattern after the last `*`, and the part of the name at which that was last tried.
    // An earlier `*` never needs another try.
    let mut star = None;
    while !name.is_empty() {
        let (character, rest) = first_character(name);
        if let [b'*', after @ ..] = pattern {
            (pattern, star) = (after, Some((after, name)));
        } else if let Some(after) = match_one(pattern, character) {
            (pattern, name) = (after, rest);
        } else if let Some((after, tried)) = star {
            (pattern, name) = (after, first_character(tried).1);
            star = Some((pattern, name));
        } else {
            return false;
        }
    }
    pattern.iter().all(|&byte| byte == b'*')
}

fn first_character(text: &[u8]) -> (&[u8], &[u8]) {
    // `printable_length` leaves out the controls U+0080 to U+009F, but each is one character too.
    let least = if matches!(text, [0xc2, 0x80..=0xbf, ..]) { 2 } else { 1 };
    text.split_at(text::printable_length(text).max(least).min(text.len()))
}

/// The rest of `pattern`, if its start matches `character`. A bracket that is not closed stands for itself.
fn match_one<'a>(pattern: &'a [u8], character: &[u8]) -> Option<&'a [u8]> {
    let (first, rest) = first_character(pattern);
    let set = if first == b"[" { match_set(rest, character) } else { None };
    let (is_match, rest) = set.unwrap_or((first == b"?" || first == character, rest));
    is_match.then_some(rest)
}

/// `set` is what follows a `[`. Returns whether the set holds `character`, and the pattern after the `]`. Returns
/// `None` if there is no `]`.
fn match_set<'a>(set: &'a [u8], character: &[u8]) -> Option<(bool, &'a [u8])> {
    let is_negated = matches!(set, [b'!' | b'^', ..]);
    let (mut rest, mut is_in) = (&set[usize::from(is_negated)..], false);
    loop {
        let (low, after) = first_character(rest);
        let high;
        (high, rest) = match after {
            [b'-', end @ ..] if !end.starts_with(b"]") => first_character(end),
            _ => (low, after),
        };
        is_in |= low <= character && character <= high;
        if *rest.first()? == b']' {
            return Some((is_in != is_negated, &rest[1..]));
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn names_match_as_in_a_shell() {
        for (pattern, matching, others) in [
            ("*.ko", "a.ko b.ko.ko", ".ko .a.ko a.kox ko"),
            ("a*b*c", "abc aXbYbZc", "ab acb"),
            ("gr?n", "grün gran", "grn gruen"),
            ("[a-cx]", "a b x", "d - ab"),
            ("[!a-c]*", "d x1", "a1 .d"),
            ("[]-]", "] -", "a"),
            ("[ä-ü]", "ö", "o"),
            ("[a", "[a", "a"),
            (".*", ".a", "a"),
            ("[*]", "*", "a"),
        ] {
            for (names, expected) in [(matching, true), (others, false)] {
                for name in names.split(' ') {
                    assert_eq!(
                        super::matches(pattern.as_bytes(), name.as_bytes()),
                        expected,
                        "{pattern} {name}"
                    );
                }
            }
        }
    }
}
