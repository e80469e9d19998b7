//! Finding the word that someone meant.

/// The one of `known` that `word` stands for: one that it starts, or that is a slip or two away.
/// A wrong hint is worse than none, so there is none in case of doubt.
pub fn nearest<'a>(word: &[u8], known: &mut dyn Iterator<Item = &'a [u8]>) -> Option<&'a [u8]> {
    // Anything is near a very short word.
    let (mut best, mut fewest) = (None, if word.len() < 3 { 0 } else { 2 + usize::from(word.len() > 5) });
    for candidate in known {
        // People seldom get the first letter wrong, but `cts` and `rts` differ only there.
        if candidate.first().map(u8::to_ascii_lowercase) != word.first().map(u8::to_ascii_lowercase) {
            continue;
        }
        let slips = if candidate.starts_with(word) { 1 } else { distance(word, candidate, 2) };
        if slips < fewest {
            (best, fewest) = (Some(candidate), slips);
        } else if slips == fewest {
            best = None;
        }
    }
    best.filter(|best| word.len() * 2 >= best.len())
}

/// Whether `word` asks for the opposite of something, in any of the usual ways, and of what.
pub fn without_negation(word: &[u8]) -> (bool, &[u8]) {
    match word {
        [b'!', rest @ ..] | [b'n', b'o', b'-' | b'_', rest @ ..] | [b'n', b'o', rest @ ..] => (true, rest),
        _ => (false, word),
    }
}

/// How many letters must be added, dropped, changed or swapped, whatever their case. It stops counting after `most`.
fn distance(one: &[u8], other: &[u8], most: usize) -> usize {
    let ([first, rest @ ..], [other_first, other_rest @ ..]) = (one, other) else {
        return one.len() + other.len();
    };
    if first.eq_ignore_ascii_case(other_first) {
        return distance(rest, other_rest, most);
    }
    let Some(most) = most.checked_sub(1) else { return 1 };
    let is_swap = rest.first() == Some(other_first) && other_rest.first() == Some(first);
    let skipped = usize::from(is_swap);
    let changed = distance(&rest[skipped..], &other_rest[skipped..], most);
    1 + changed.min(distance(rest, other, most)).min(distance(one, other_rest, most))
}

#[cfg(test)]
mod tests {
    fn meant(word: &str) -> Option<&'static str> {
        let mut known =
            ["baudrate", "parity", "raise", "hex", "timeout", "timestamp"].into_iter().map(str::as_bytes);
        super::nearest(word.as_bytes(), &mut known).map(|word| std::str::from_utf8(word).unwrap())
    }

    #[test]
    fn a_start_or_one_slip_finds_the_word() {
        for word in ["par", "prity", "pariity", "parety", "pairty", "PARITY"] {
            assert_eq!(meant(word), Some("parity"), "{word}");
        }
    }

    #[test]
    fn a_longer_word_may_have_more_slips() {
        assert_eq!(meant("bawdrat"), Some("baudrate"));
        assert_eq!([meant("bawdrit"), meant("roisy"), meant("he")], [None; 3]);
    }

    #[test]
    fn doubt_finds_nothing() {
        assert_eq!([meant("time"), meant("bau"), meant("rarity")], [None; 3]);
    }
}
