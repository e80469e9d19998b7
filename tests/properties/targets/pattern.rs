//! A shell's patterns, against a matcher that parses the pattern first and follows every way at once.

use crate::private::pattern;

type Character<'a> = &'a [u8];

enum Part<'a> {
    Star,
    /// Whether it is negated, and its ranges.
    Set(bool, Vec<(Character<'a>, Character<'a>)>),
}

/// The input is a pattern, and then names, with slashes between them.
pub fn pattern(input: &[u8]) {
    // No name is longer, and the matcher here takes the square of the length.
    let mut words = input[..input.len().min(255)].split(|&byte| byte == b'/');
    let written = words.next().unwrap();
    let parts = parse(&characters(written));
    // Few names match by chance, so some are made of the pattern.
    let made = [&b""[..], b"a", b"\xc3\xbc."].map(|filling| example(&parts, filling));
    for name in words.chain(made.iter().map(Vec::as_slice)).chain([written]) {
        let is_hidden = name.starts_with(b".") && !written.starts_with(b".");
        let expected = !is_hidden && matches(&parts, &characters(name));
        assert_eq!(pattern::matches(written, name), expected, "for {}", name.escape_ascii());
        assert!(pattern::is_pattern(written) || expected == (name == written));
    }
}

fn characters(text: &[u8]) -> Vec<Character<'_>> {
    let mut characters = Vec::new();
    for chunk in text.utf8_chunks() {
        characters.extend(chunk.valid().split_inclusive(|_| true).map(str::as_bytes));
        characters.extend(chunk.invalid().chunks(1));
    }
    characters
}

fn parse<'a>(mut rest: &[Character<'a>]) -> Vec<Part<'a>> {
    let mut parts = Vec::new();
    while let [first, after @ ..] = rest {
        let part;
        (part, rest) = match *first {
            b"*" => (Part::Star, after),
            b"?" => (Part::Set(true, Vec::new()), after),
            other => {
                let set = if other == b"[" { parse_set(after) } else { None };
                set.unwrap_or((Part::Set(false, vec![(other, other)]), after))
            }
        };
        parts.push(part);
    }
    parts
}

/// None, if it is not closed. A `]` that comes first is a member.
fn parse_set<'a, 'b>(text: &'b [Character<'a>]) -> Option<(Part<'a>, &'b [Character<'a>])> {
    let is_negated = matches!(text, [b"!" | b"^", ..]);
    let text = &text[usize::from(is_negated)..];
    let end = 1 + text.iter().skip(1).position(|character| character == b"]")?;
    let (mut members, mut ranges) = (&text[..end], Vec::new());
    while let [low, b"-", high, rest @ ..] | [low @ high, rest @ ..] = members {
        ranges.push((*low, *high));
        members = rest;
    }
    Some((Part::Set(is_negated, ranges), &text[end + 1..]))
}

fn matches(parts: &[Part], name: &[Character]) -> bool {
    // For each length, whether the parts so far match that much of the name.
    let mut reached: Vec<_> = (0..=name.len()).map(|length| length == 0).collect();
    for part in parts {
        let Some(shortest) = reached.iter().position(|&is_reached| is_reached) else { return false };
        let Part::Set(is_negated, ranges) = part else {
            reached[shortest..].fill(true);
            continue;
        };
        for at in (shortest..name.len()).rev() {
            reached[at + 1] = reached[at]
                && ranges.iter().any(|&(low, high)| (low..=high).contains(&name[at])) != *is_negated;
        }
        reached[shortest] = false;
    }
    reached[name.len()]
}

fn example(parts: &[Part], filling: &[u8]) -> Vec<u8> {
    let pieces = parts.iter().map(|part| match part {
        Part::Star => filling,
        Part::Set(true, _) => b"z",
        Part::Set(false, ranges) => ranges[filling.len() % ranges.len()].1,
    });
    pieces.collect::<Vec<_>>().concat()
}

#[test]
fn a_control_character_of_two_bytes_is_one_character() {
    pattern(b"*\x87\xf1\xac/Ab\nb\xac/\xc2\x87\xf1\xac/Abb*b/");
    pattern("a?/a\u{85}".as_bytes());
}
