//! Dropping comments from a configuration file, and joining its continued text lines.

use super::encoding;
use crate::text;

/// Replaces the LF of a line that is continued, so that messages can still give line numbers.
pub const JOINT: u8 = b'\r';

/// What a backslash at the end of a line does.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Joining {
    /// Nothing.
    None,
    /// It continues the line, and the next line's indent is dropped.
    Loose,
    /// It continues the line, and the next line's indent counts as one space.
    Exact,
}

/// On what condition the next line continues the previous one.
#[derive(Clone, Copy)]
enum Continuation {
    Never,
    /// The last line ended in a backslash.
    Always,
    /// A comment or a blank line came where a line was to be continued.
    IfIndented,
    /// The last line lacks a backslash, but what starts with a colon can belong to nothing else.
    IfColon,
}

/// Makes `File::text` of a file's contents. Each line keeps one end, which is LF or `JOINT`.
pub(super) fn normalize(mut contents: &[u8], joining: Joining) -> Vec<u8> {
    let line_end = if contents.contains(&b'\n') { b'\n' } else { b'\r' };
    let (mut text, mut continuation) = (Vec::new(), Continuation::Never);
    while !contents.is_empty() {
        let written;
        (written, contents) = text::cut(contents, line_end);
        let written = encoding::without_byte_order_mark(written);
        let plain = encoding::with_plain_spaces(written);
        if joining == Joining::None {
            text.extend_from_slice(content(&plain));
        } else {
            let line = Line {
                first_byte: written.first().copied(),
                content: content(without_trailing_comment(&plain)),
            };
            continuation = line.join(&mut text, continuation, joining);
        }
        text.push(b'\n');
    }
    text
}

/// A line of a file in which lines can be joined.
struct Line<'a> {
    /// The first byte before trimming, which shows whether the line is indented.
    first_byte: Option<u8>,
    content: &'a [u8],
}

impl Line<'_> {
    fn continues_last(&self, continuation: Continuation) -> bool {
        match continuation {
            Continuation::Never => false,
            Continuation::Always => true,
            Continuation::IfIndented => {
                self.content.is_empty() || matches!(self.first_byte, Some(b' ' | b'\t' | b':'))
            }
            Continuation::IfColon => self.content.starts_with(b":"),
        }
    }

    /// Appends the line to `text`, without its LF. Returns on what condition the next line continues it.
    fn join(&self, text: &mut Vec<u8>, continuation: Continuation, joining: Joining) -> Continuation {
        let continues_last = self.continues_last(continuation);
        if continues_last {
            text.pop();
            text.push(JOINT);
        }
        if self.content.is_empty() {
            return if continues_last { Continuation::IfIndented } else { Continuation::Never };
        }
        let is_indented = self.first_byte.is_some_and(|byte| byte.is_ascii_whitespace());
        let indent_matters = joining == Joining::Exact || !continues_last;
        if is_indented && indent_matters {
            text.push(b' ');
        }
        text.extend_from_slice(self.content);
        // Two backslashes stand for one, and continue nothing.
        let backslashes = self.content.iter().rev().take_while(|&&byte| byte == b'\\').count();
        if backslashes % 2 == 0 {
            return Continuation::IfColon;
        }
        text.pop();
        Continuation::Always
    }
}

/// A line without the white space around it. A comment line gives nothing.
fn content(line: &[u8]) -> &[u8] {
    match text::trim(line) {
        [b'#', ..] => &[],
        trimmed => trimmed,
    }
}

/// Cuts off a comment that follows a colon or a backslash and then white space, as in `:br#9600: # why`.
fn without_trailing_comment(line: &[u8]) -> &[u8] {
    let mut last_word_end = 0;
    for (at, byte) in line.iter().enumerate() {
        let follows_space = last_word_end < at;
        if *byte == b'#' && follows_space && matches!(line[..last_word_end], [.., b':' | b'\\']) {
            return &line[..at];
        }
        if !byte.is_ascii_whitespace() {
            last_word_end = at + 1;
        }
    }
    line
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With a bar for each joint.
    fn normalized(contents: &str, joining: Joining) -> String {
        String::from_utf8(normalize(contents.as_bytes(), joining)).unwrap().replace(char::from(JOINT), "|")
    }

    #[test]
    fn a_backslash_joins_as_the_kind_of_file_says() {
        assert_eq!(normalized("a\\\n\tb\n", Joining::None), "a\\\nb\n");
        assert_eq!(normalized("a\\\n\tb\n", Joining::Loose), "a|b\n");
        assert_eq!(normalized("a\\\n\tb\n", Joining::Exact), "a| b\n");
        assert_eq!(normalized("a\\\\\nb\n", Joining::Loose), "a\\\\\nb\n");
    }

    #[test]
    fn an_entry_outlasts_a_comment_and_a_forgotten_backslash() {
        assert_eq!(normalized("a:\\\n#\t:b:\\\n\t:c: # why\n\t:d:\n", Joining::Loose), "a:||:c:|:d:\n");
        assert_eq!(normalized("a:\\\n\nb:\n", Joining::Loose), "a:|\nb:\n");
    }

    #[test]
    fn what_an_editor_adds_is_dropped() {
        assert_eq!(normalized("\u{feff}a\u{a0}b \r\nc", Joining::None), "a b\nc\n");
        assert_eq!(normalized("a\rb\r", Joining::None), "a\nb\n");
    }
}
