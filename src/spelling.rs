//! Finding the word that a mistyped one stands for, for "did you mean" hints.

/// The word in `known` that starts with `word`, or is one or two typos away from it. A wrong hint is worse than
/// none, so a tie gives `None`.
pub fn nearest<'a>(word: &[u8], known: &mut dyn Iterator<Item = &'a [u8]>) -> Option<&'a [u8]> {
    // A candidate must have fewer typos than this. A very short word is near anything, and so gets no hint.
    let (mut best, mut fewest) = (None, if word.len() < 3 { 0 } else { 2 + usize::from(word.len() > 5) });
    for candidate in known {
        // People seldom get the first letter wrong, but `cts` and `rts` differ only there.
        if candidate.first().map(u8::to_ascii_lowercase) != word.first().map(u8::to_ascii_lowercase) {
            continue;
        }
        let typos = if candidate.starts_with(word) { 1 } else { distance(word, candidate, 2) };
        if typos < fewest {
            (best, fewest) = (Some(candidate), typos);
        } else if typos == fewest {
            best = None;
        }
    }
    best.filter(|best| word.len() * 2 >= best.len())
}

/// Strips a leading `!`, `no-`, `no_` or `no`. Returns whether there was one, and the rest.
pub fn without_negation(word: &[u8]) -> (bool, &[u8]) {
    match word {
        [b'!', rest @ ..] | [b'n', b'o', b'-' | b'_', rest @ ..] | [b'n', b'o', rest @ ..] => (true, rest),
        _ => (false, word),
    }
}

/// The edit distance: how many letters must be added, dropped, changed or swapped, ignoring case. It stops counting
/// beyond `max_edits`, so any larger result only means "too far".
fn distance(one: &[u8], other: &[u8], max_edits: usize) -> usize {
    let ([first, rest @ ..], [other_first, other_rest @ ..]) = (one, other) else {
        return one.len() + other.len();
    };
    if first.eq_ignore_ascii_case(other_first) {
        return distance(rest, other_rest, max_edits);
    }
    let Some(max_edits) = max_edits.checked_sub(1) else { return 1 };
    let is_swap = rest.first() == Some(other_first) && other_rest.first() == Some(first);
    let skipped = usize::from(is_swap);
    let changed = distance(&rest[skipped..], &other_rest[skipped..], max_edits);
    1 + changed.min(distance(rest, other, max_edits)).min(distance(one, other_rest, max_edits))
}

#[cfg(test)]
mod tests {
    fn meant(word: &str) -> Option<&'static str> {
        let mut known =
            ["baudrate", "parity", "raise", "hex", "timeout", "timestamp"].into_iter().map(str::as_bytes);
        super::nearest(word.as_bytes(), &mut known).map(|word| std::str::from_utf8(word).unwrap())
    }

    #[test]
    fn a_prefix_or_one_typo_finds_the_word() {
        for word in ["par", "prity", "pariity", "parety", "pairty", "PARITY"] {
            assert_eq!(meant(word), Some("parity"), "{word}");
        }
    }

    #[test]
    fn a_longer_word_may_have_more_typos() {
        assert_eq!(meant("bawdrat"), Some("baudrate"));
        assert_eq!([meant("bawdrit"), meant("roisy"), meant("he")], [None; 3]);
    }

    #[test]
    fn a_doubtful_match_finds_nothing() {
        assert_eq!([meant("time"), meant("bau"), meant("rarity")], [None; 3]);
    }
}
