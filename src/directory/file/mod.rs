//! The one reader of configuration files: remote, phones, `.tiprc` and uucp's. Here a line is a text line.
//!
//! `encoding` undoes what editors do to text, and `lines` drops comments and joins continued lines.

mod encoding;
mod lines;

#[doc(hidden)]
pub use crate::compat::MOST_ITEMS;
use crate::error::{Error, Result};
use crate::sys::{Errno, fs};
use crate::user::report;
use crate::{error, fail, text};
pub use lines::JOINT;
pub(super) use lines::Joining;
use std::cell::Cell;
use std::mem::ManuallyDrop;

const MAX_BYTES: usize = 4 << 20;
pub(crate) const MAX_ITEMS: usize = 256;
const MAX_WARNINGS: usize = 20;

thread_local! {
    /// The `path:offset` of each warning so far.
    static WARNED_OF: Cell<ManuallyDrop<Vec<Vec<u8>>>> = const { Cell::new(ManuallyDrop::new(Vec::new())) };
}

#[derive(Default)]
pub struct File {
    pub path: Vec<u8>,
    /// Why the file was not read, such as ` (missing)`, to follow its path in a message. Empty if it was read.
    pub absence: &'static str,
    /// The contents, with comment lines emptied and white space trimmed from each line. A line ends in LF, or in
    /// `JOINT` if the next continues it. In a file that allows continuation, an indented line that continues
    /// nothing keeps one leading space.
    pub text: Vec<u8>,
}

impl File {
    /// A file that is not there reads as empty. With `joins`, a backslash continues a line.
    pub fn load(path: &[u8], joins: bool) -> Result<File> {
        File::load_with(path, if joins { Joining::Loose } else { Joining::None })
    }

    pub(super) fn load_with(path: &[u8], joining: Joining) -> Result<File> {
        match fs::read(path, MAX_BYTES + 1) {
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
        if contents.len() > MAX_BYTES {
            fail!(Failed, "{}: larger than the limit of 4 MiB", path);
        }
        let converted = encoding::from_utf_16(contents);
        let contents = converted.as_deref().unwrap_or(contents);
        if contents.contains(&0) {
            fail!(Failed, "{}: is not text; save it as UTF-8", path);
        }
        Ok(File { path: path.to_vec(), absence: "", text: lines::normalize(contents, joining) })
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

    /// Puts `path:number:` before an error's message, for the line at `offset`.
    pub fn blame(&self, offset: usize, error: Error) -> Error {
        error!(Failed, "{}:{}: {}", self.path, self.line_ends(0, offset) + 1, error.message)
    }

    /// Prints a warning about the text at `offset`, but only once, as a search may read a file twice.
    pub(super) fn warn(&self, offset: usize, message: &[u8]) {
        let (mut places, place) = (WARNED_OF.take(), text!("{}:{}", self.path, offset));
        if places.len() < MAX_WARNINGS && !places.contains(&place) {
            report::error(&self.blame(offset, error!(Failed, "{}", message)));
            places.push(place);
        }
        WARNED_OF.set(places);
    }

    /// Adds this file to `searched`, the list of places that a "not found" message names.
    pub fn note_in(&self, searched: &mut Vec<u8>) {
        let item = text!("{}{}", self.path, self.absence);
        if !text::contains(searched, &item) {
            text::push_item(searched, &item);
        }
    }
}

/// Adds to a list of devices or numbers, which a file could otherwise make huge.
pub fn push_bounded<T>(list: &mut Vec<T>, item: T) -> Result {
    if list.len() == MAX_ITEMS {
        fail!(Failed, "more devices or numbers to try than the limit of {}", MAX_ITEMS);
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
