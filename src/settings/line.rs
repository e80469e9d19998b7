//! Splitting a text line of `~s`, `--set` or `.tiprc` into the words that `Settings::obey` takes.

use super::{Kind, Var};
use crate::error::Result;
use crate::{fail, text};

const MAX_WORDS: usize = 1024;

/// If `written` starts with a quoted string, returns its contents and what follows it. A lone quote is literal, as
/// in `es="`, and so are two that are each a value, as in `es=" fo="`.
pub(crate) fn quoted(written: &[u8]) -> Option<(&[u8], &[u8])> {
    let [quote @ (b'"' | b'\''), rest @ ..] = written else { return None };
    let (inner, after) = text::cut_unescaped(rest, *quote);
    (inner.len() < rest.len() && !inner.ends_with(b"=")).then_some((inner, after))
}

/// Refuses a path that still starts with a quote: that is an unclosed quotation, and not a file's name.
pub(crate) fn check_quotes(var: Var, value: &[u8]) -> Result {
    if var.kind() == Kind::Path && matches!(value, [b'"' | b'\'', _, ..]) {
        fail!(Failed, "{}={}: the quote is not closed", var.name(), value);
    }
    Ok(())
}

/// Splits off the first word, and removes the quotes around its value. `line` must not start with white space.
fn first_word(line: &[u8]) -> (Vec<u8>, &[u8]) {
    let (word, rest) = text::span(line, |byte| !byte.is_ascii_whitespace());
    let value_start = memchr::memchr(b'=', word).map_or(0, |at| at + 1);
    match quoted(&line[value_start..]) {
        Some((value, after @ ([] | [b' ' | b'\t', ..]))) => {
            (text!("{}{}", line[..value_start], value), after)
        }
        _ => (word.to_vec(), rest),
    }
}

/// Whether the word after a bare `var` is its value, as in `timestamp off`, and no setting of its own.
fn is_value_of(var: Var, word: &[u8]) -> bool {
    if var.kind() == Kind::Flag {
        return Kind::Flag.parse(word.to_vec()).is_ok();
    }
    let name = word.strip_prefix(b"!").or(word.strip_prefix(b"no-")).unwrap_or(word);
    let name = text::cut(text::cut(name, b'=').0, b'?').0;
    !word.is_empty() && word != b"all" && Var::named(name).is_none()
}

/// Splits a text line into words, where `ba 9600` becomes `ba=9600` and `no hangup` becomes `!hangup`. With
/// `has_comments`, a word that starts with `#` ends the input.
pub fn split(mut line: &[u8], has_comments: bool) -> Result<Vec<Vec<u8>>> {
    let mut words: Vec<Vec<u8>> = Vec::new();
    loop {
        line = line.trim_ascii_start();
        match line {
            [] => return Ok(words),
            [b'#', ..] if has_comments => return Ok(words),
            // In `hf = off`, the bare `hf` would set a flag that was meant to be cleared.
            [b'=', ..] => fail!(Failed, "write name=value without blanks"),
            _ if words.len() == MAX_WORDS => fail!(Failed, "more words than the limit of {}", MAX_WORDS),
            _ => {}
        }
        let word;
        (word, line) = first_word(line);
        let is_negation = word == b"no" && text::words(line).next().and_then(Var::named).is_some();
        match words.last_mut() {
            Some(last) if last == b"no" || last == b"!" => *last = text!("!{}", word),
            Some(last) if !is_negation && Var::named(last).is_some_and(|var| is_value_of(var, &word)) => {
                *last = text!("{}={}", last, word)
            }
            _ => words.push(word),
        }
    }
}

#[cfg(test)]
mod tests {
    fn words(line: &str) -> String {
        let words = super::split(line.as_bytes(), true).map_err(|error| error.message.clone()).unwrap();
        String::from_utf8(words.join(&b'|')).unwrap()
    }

    #[test]
    fn a_pair_of_quotes_goes_and_a_lone_one_stays() {
        assert_eq!(words(r#"rec="a # b" di='x "y"' eofr="" # why"#), r#"rec=a # b|di=x "y"|eofr="#);
        assert_eq!(words(r#"es=" fo=" ex="'"x"#), r#"es="|fo="|ex="'"x"#);
    }

    #[test]
    fn a_value_may_follow_a_space_but_a_setting_is_no_value() {
        assert_eq!(words("hf off ba 9600 rec 'a b' hex raise"), "hf=off|ba=9600|rec=a b|hex|raise");
        assert_eq!(
            words("ba !hf rec es? di et=1 hex no hangup hf no"),
            "ba|!hf|rec|es?|di|et=1|hex|!hangup|hf=no"
        );
    }
}
