//! Dropping comments, and joining the lines that belong together.

use super::encoding;
use crate::text;

/// Stands where a line was continued, so that lines can still be counted.
pub const JOINT: u8 = b'\r';

/// What a backslash at the end of a line does.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Joining {
    None,
    /// It continues the line, whose next part may be indented at will.
    Loose,
    /// It continues the line, and an indent there is a blank.
    Exact,
}

/// When the next line is a part of the last one.
#[derive(Clone, Copy)]
enum Sequel {
    Never,
    /// The last line ended in a backslash.
    Always,
    /// A comment or a blank line came where a line was to be continued.
    IfIndented,
    /// The last line lacks a backslash, but what starts with a colon can belong to nothing else.
    IfColon,
}

/// Makes `File::text` of a file's contents. Each line keeps one end, which is LF or `JOINT`.
pub(super) fn tidy(mut contents: &[u8], joining: Joining) -> Vec<u8> {
    let line_end = if contents.contains(&b'\n') { b'\n' } else { b'\r' };
    let (mut text, mut sequel) = (Vec::new(), Sequel::Never);
    while !contents.is_empty() {
        let written;
        (written, contents) = text::cut(contents, line_end);
        let written = encoding::without_byte_order_mark(written);
        let plain = encoding::with_plain_blanks(written);
        if joining == Joining::None {
            text.extend_from_slice(content(&plain));
        } else {
            let line =
                Line { first_byte: written.first().copied(), content: content(without_remark(&plain)) };
            sequel = line.join(&mut text, sequel, joining);
        }
        text.push(b'\n');
    }
    text
}

/// A line of a file in which lines can be joined.
struct Line<'a> {
    /// As it was written.
    first_byte: Option<u8>,
    content: &'a [u8],
}

impl Line<'_> {
    fn continues_last(&self, sequel: Sequel) -> bool {
        match sequel {
            Sequel::Never => false,
            Sequel::Always => true,
            Sequel::IfIndented => {
                self.content.is_empty() || matches!(self.first_byte, Some(b' ' | b'\t' | b':'))
            }
            Sequel::IfColon => self.content.starts_with(b":"),
        }
    }

    /// Appends the line to `text`, without its end, and tells what that means for the next.
    fn join(&self, text: &mut Vec<u8>, sequel: Sequel, joining: Joining) -> Sequel {
        let continues_last = self.continues_last(sequel);
        if continues_last {
            text.pop();
            text.push(JOINT);
        }
        if self.content.is_empty() {
            return if continues_last { Sequel::IfIndented } else { Sequel::Never };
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
            return Sequel::IfColon;
        }
        text.pop();
        Sequel::Always
    }
}

/// A line without the blanks around it. A comment has none.
fn content(line: &[u8]) -> &[u8] {
    match text::trim(line) {
        [b'#', ..] => &[],
        trimmed => trimmed,
    }
}

/// Cuts off a comment that follows a colon or a backslash, and a blank.
fn without_remark(line: &[u8]) -> &[u8] {
    let mut last_word_end = 0;
    for (at, byte) in line.iter().enumerate() {
        let follows_blank = last_word_end < at;
        if *byte == b'#' && follows_blank && matches!(line[..last_word_end], [.., b':' | b'\\']) {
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
    fn tidied(contents: &str, joining: Joining) -> String {
        String::from_utf8(tidy(contents.as_bytes(), joining)).unwrap().replace(char::from(JOINT), "|")
    }

    #[test]
    fn a_backslash_joins_as_the_kind_of_file_says() {
        assert_eq!(tidied("a\\\n\tb\n", Joining::None), "a\\\nb\n");
        assert_eq!(tidied("a\\\n\tb\n", Joining::Loose), "a|b\n");
        assert_eq!(tidied("a\\\n\tb\n", Joining::Exact), "a| b\n");
        assert_eq!(tidied("a\\\\\nb\n", Joining::Loose), "a\\\\\nb\n");
    }

    #[test]
    fn an_entry_outlasts_a_comment_and_a_forgotten_backslash() {
        assert_eq!(tidied("a:\\\n#\t:b:\\\n\t:c: # why\n\t:d:\n", Joining::Loose), "a:||:c:|:d:\n");
        assert_eq!(tidied("a:\\\n\nb:\n", Joining::Loose), "a:|\nb:\n");
    }

    #[test]
    fn what_an_editor_adds_is_dropped() {
        assert_eq!(tidied("\u{feff}a\u{a0}b \r\nc", Joining::None), "a b\nc\n");
        assert_eq!(tidied("a\rb\r", Joining::None), "a\nb\n");
    }
}
