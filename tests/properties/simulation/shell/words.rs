//! Quotes and variables.

use std::collections::BTreeMap;

fn split_name(text: &str) -> (&str, &str) {
    let is_in_name = |character: char| character.is_ascii_alphanumeric() || character == '_';
    text.split_at(text.len() - text.trim_start_matches(is_in_name).len())
}

pub fn is_assignment(word: &str) -> bool {
    let (name, rest) = split_name(word);
    !name.is_empty() && rest.starts_with('=')
}

/// None, if nothing is left of a word without quotes. A value is not split into fields.
pub fn expand(word: &str, variables: &BTreeMap<String, String>) -> Option<String> {
    let value = |name: &str| if name == "0" { Some("sh") } else { variables.get(name).map(String::as_str) };
    let (mut rest, mut expanded, mut quote) = (word, String::new(), None);
    while let Some(character) = rest.chars().next() {
        rest = &rest[character.len_utf8()..];
        match character {
            '\'' | '"' if quote.is_none() => quote = Some(character),
            _ if quote == Some(character) => quote = None,
            '$' if quote != Some('\'') => {
                let name;
                (name, rest) = match rest.strip_prefix('{') {
                    Some(inner) => inner.split_once('}')?,
                    None => split_name(rest),
                };
                expanded += match name.split_once('+') {
                    Some((name, if_set)) => value(name).map_or("", |_| if_set),
                    None => value(name.trim_end_matches("%/*")).unwrap_or_default(),
                };
            }
            _ => expanded.push(character),
        }
    }
    Some(expanded).filter(|expanded| !expanded.is_empty() || word.contains(['\'', '"']))
}
