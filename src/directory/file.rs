//! The one reader of the files that people write: remote, phones, `.tiprc` and uucp's.

use crate::error::{Error, Result};
use crate::sys::{Errno, fs};
use crate::{error, fail, text};

const MOST_BYTES: usize = 4 << 20;
pub const MOST_ITEMS: usize = 256;
/// Stands where a line was continued, so that lines can still be counted.
pub const JOINT: u8 = b'\r';

#[derive(Default)]
pub struct File {
    pub path: Vec<u8>,
    /// Why it reads as empty, if it was not read at all.
    pub absence: &'static str,
    /// Lines that end in LF, without comment lines or blanks at their ends.
    /// Where lines are joined, one that was indented all the same starts with one blank.
    pub text: Vec<u8>,
}

/// What a line means for the one after it.
#[derive(Clone, Copy, PartialEq)]
enum Sequel {
    Nothing,
    /// It ended in a backslash.
    Continues,
    /// A comment or a blank line came where a line was to be continued.
    IfIndented,
    /// It lacks a backslash, but what starts with a colon can belong to nothing else.
    IfColon,
}

/// What a backslash at the end of a line does.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Joining {
    None,
    /// It continues the line, whose next part may be indented at will.
    Loose,
    /// It continues the line, and an indent there is a blank.
    Exact,
}

impl File {
    /// A file that is not there reads as empty. With `joins`, a backslash continues a line.
    pub fn load(path: &[u8], joins: bool) -> Result<File> {
        File::load_with(path, if joins { Joining::Loose } else { Joining::None })
    }

    pub(super) fn load_with(path: &[u8], joining: Joining) -> Result<File> {
        match fs::read(path, MOST_BYTES + 1) {
            Ok(contents) => File::parse_with(path, &contents, joining),
            Err(Errno(libc::ENOENT | libc::ENOTDIR | libc::ENAMETOOLONG)) => {
                Ok(File { path: path.to_vec(), absence: " (missing)", text: Vec::new() })
            }
            Err(errno) => Err(Error::os(path, errno)),
        }
    }

    pub fn parse(path: &[u8], contents: &[u8], joins: bool) -> Result<File> {
        File::parse_with(path, contents, if joins { Joining::Loose } else { Joining::None })
    }

    fn parse_with(path: &[u8], contents: &[u8], joining: Joining) -> Result<File> {
        let joins = joining != Joining::None;
        if contents.len() > MOST_BYTES {
            fail!(Failed, "{}: larger than the limit of 4 MiB", path);
        }
        let converted = from_utf_16(contents);
        let contents = converted.as_deref().unwrap_or(contents);
        if contents.contains(&0) {
            fail!(Failed, "{}: is not text; save it as UTF-8", path);
        }
        let line_end = if contents.contains(&b'\n') { b'\n' } else { b'\r' };
        let (mut text, mut sequel, mut rest) = (Vec::new(), Sequel::Nothing, contents);
        while !rest.is_empty() {
            let raw;
            (raw, rest) = text::cut(rest, line_end);
            // Files that were joined have a byte-order mark in the middle.
            let raw = raw.strip_prefix(b"\xef\xbb\xbf").unwrap_or(raw);
            let plain = with_plain_blanks(raw);
            let mut line = text::trim(if joins { without_remark(&plain) } else { &plain });
            let is_void = matches!(line, [] | [b'#', ..]);
            let backslashes = line.iter().rev().take_while(|&&byte| byte == b'\\').count();
            let continues = joins && backslashes % 2 == 1;
            let belongs = match sequel {
                Sequel::Nothing => false,
                Sequel::Continues => true,
                Sequel::IfIndented => is_void || matches!(raw, [b' ' | b'\t' | b':', ..]),
                Sequel::IfColon => line.starts_with(b":"),
            };
            if let (true, Some(last)) = (belongs, text.last_mut()) {
                *last = JOINT;
            }
            sequel = match (is_void, belongs, continues) {
                (true, true, _) => Sequel::IfIndented,
                (false, _, true) => Sequel::Continues,
                (false, _, false) if joins => Sequel::IfColon,
                _ => Sequel::Nothing,
            };
            line = if is_void { &[] } else { &line[..line.len() - usize::from(continues)] };

            if joins
                && (!belongs || joining == Joining::Exact)
                && raw.first().is_some_and(u8::is_ascii_whitespace)
                && !is_void
            {
                text.push(b' ');
            }
            text.extend_from_slice(line);
            text.push(b'\n');
        }
        Ok(File { path: path.to_vec(), absence: "", text })
    }

    pub fn lines(&self) -> text::Parts<'_> {
        text::parts(&self.text, b"\n")
    }

    /// Where `part`, a slice of `text`, starts.
    pub fn offset(&self, part: &[u8]) -> usize {
        part.as_ptr().addr() - self.text.as_ptr().addr()
    }

    /// How many line ends lie in a range of `text`.
    pub fn line_ends(&self, from: usize, to: usize) -> usize {
        text::count(&self.text[from..to], b'\n') + text::count(&self.text[from..to], JOINT)
    }

    /// Puts this file's name and the number of the line at `offset` before an error.
    pub fn blame(&self, offset: usize, error: Error) -> Error {
        error!(Failed, "{}:{}: {}", self.path, self.line_ends(0, offset) + 1, error.message)
    }

    /// Adds this file to a list of where a search went.
    pub fn note_in(&self, searched: &mut Vec<u8>) {
        let item = text!("{}{}", self.path, self.absence);
        if !text::contains(searched, &item) {
            text::push_item(searched, &item);
        }
    }
}

/// The same text as UTF-8, if it is UTF-16. Without a byte-order mark, its first character is taken to be ASCII.
fn from_utf_16(contents: &[u8]) -> Option<Vec<u8>> {
    let is_little_endian = match contents {
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => true,
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => false,
        _ => return None,
    };
    let unit = |pair: &[u8]| {
        u16::from(pair[usize::from(is_little_endian)]) << 8 | u16::from(pair[usize::from(!is_little_endian)])
    };
    let mut converted = Vec::new();
    for character in char::decode_utf16(contents.chunks_exact(2).map(unit)) {
        converted.extend_from_slice(character.unwrap_or('?').encode_utf8(&mut [0; 4]).as_bytes());
    }
    Some(converted)
}

/// Text pasted from a web page has no-break spaces.
fn with_plain_blanks(mut line: &[u8]) -> Vec<u8> {
    let mut plain = Vec::with_capacity(line.len());
    loop {
        line = match line {
            [0xc2, 0xa0, rest @ ..] | [JOINT, rest @ ..] => {
                plain.push(b' ');
                rest
            }
            [byte, rest @ ..] => {
                plain.push(*byte);
                rest
            }
            [] => return plain,
        }
    }
}

/// Cuts off a comment that follows a colon or a backslash, and a blank.
fn without_remark(line: &[u8]) -> &[u8] {
    let mut last_word_end = 0;
    for (at, byte) in line.iter().enumerate() {
        if *byte == b'#' && last_word_end < at && matches!(line[..last_word_end], [.., b':' | b'\\']) {
            return &line[..at];
        }
        last_word_end = if byte.is_ascii_whitespace() { last_word_end } else { at + 1 };
    }
    line
}

/// Adds to a list of devices or numbers, which a file could otherwise make huge.
pub fn push_bounded<T>(list: &mut Vec<T>, item: T) -> Result {
    if list.len() == MOST_ITEMS {
        fail!(Failed, "more devices or numbers to try than the limit of {}", MOST_ITEMS);
    }
    list.push(item);
    Ok(())
}

/// The words of a line, up to one that starts a comment.
pub fn fields(line: &[u8]) -> Vec<&[u8]> {
    let mut fields = Vec::new();
    for word in text::words(line).take_while(|word| !word.starts_with(b"#")).take(64) {
        fields.push(word);
    }
    fields
}
