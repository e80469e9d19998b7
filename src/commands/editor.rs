//! The line editor for an escape's prompt, with history and completion of file names. It moves the cursor with
//! backspaces alone, so it works on any terminal. In this file a line is the text being edited.

use crate::error::{Error, Kind, Result};
use crate::session::Session;
use crate::settings::{Settings, Var};
use crate::sys::fs;
use crate::sys::time::{self, NEVER};
use crate::user::keyboard::{BACKSPACE, CTRL_U, CTRL_W, DEL, control_key};
use crate::user::report;
use crate::user::special_keys::{Event, PASTE_TIMEOUT, SpecialKeys};
use crate::{path, say, text, words};

/// The longest answer. Readers accept one byte more, by which the caller knows that an answer was too long.
pub const MAX_ANSWER: usize = 4096;
const HISTORY_LENGTH: usize = 32;
/// The most bytes of candidates that a completion lists.
const MAX_LIST: usize = 400;
const MAX_DIRECTORY_ENTRIES: usize = 100_000;

#[derive(Default)]
struct Editor<'a> {
    prompt: &'a [u8],
    line: Vec<u8>,
    /// A byte offset into `line`.
    cursor: usize,
    /// The line as it is on the screen now.
    shown: Vec<u8>,
    /// Where the screen's cursor is, as a byte offset into `shown`.
    shown_cursor: usize,
    /// How many entries back in the history the line came from, or 0 for a new line.
    recalled: usize,
    /// The new line, saved while an entry of the history is shown.
    draft: Vec<u8>,
}

/// Shows `prompt`, and returns the answer. The far end's output is still shown meanwhile.
pub fn read(session: &mut Session, prompt: &[u8]) -> Result<Vec<u8>> {
    let (mut editor, mut parser) = (Editor { prompt, ..Editor::default() }, SpecialKeys::default());
    let mut paste_ends_at = 0;
    report::echo(prompt);
    loop {
        let Some(key) = session.keyboard().typed.pop() else {
            editor.draw();
            session.wait(&mut [], NEVER)?;
            continue;
        };
        let is_pasted = time::now() < paste_ends_at;
        paste_ends_at = if is_pasted { time::after(PASTE_TIMEOUT) } else { 0 };
        match parser.feed(key) {
            Event::PasteStart => paste_ends_at = time::after(PASTE_TIMEOUT),
            Event::PasteEnd => paste_ends_at = 0,
            Event::Key(final_byte, number) if !is_pasted => {
                editor.special_key(final_byte, number, &session.keyboard().history)
            }
            // Pasted line ends become spaces, so that a paste cannot run a command that the user has not seen yet.
            Event::Plain if is_pasted => editor.insert(&[if key.is_ascii_whitespace() { b' ' } else { key }]),
            Event::Plain if key == b'\r' || key == b'\n' || session.keyboard().interrupts(key) => {
                editor.cursor = editor.line.len();
                editor.draw();
                report::end_line();
                if session.keyboard().interrupts(key) {
                    return Err(Error::silent(Kind::Interrupted));
                }
                add_to_history(&mut session.keyboard().history, &editor.line);
                return Ok(editor.line);
            }
            Event::Plain if key == b'\t' => editor.complete(session.settings()),
            Event::Plain => editor.plain_key(key),
            _ => {}
        }
    }
}

fn add_to_history(history: &mut Vec<Vec<u8>>, answer: &[u8]) {
    if !text::trim(answer).is_empty() && history.last().is_none_or(|last| last != answer) {
        history.push(answer.to_vec());
        history.drain(..history.len().saturating_sub(HISTORY_LENGTH));
    }
}

/// Whether `byte` continues a UTF-8 character.
fn is_continuation(byte: &u8) -> bool {
    (0x80..0xc0).contains(byte)
}

fn start_of_last_character(text: &[u8]) -> usize {
    text.iter().rposition(|byte| !is_continuation(byte)).unwrap_or(0)
}

/// The length of `text`, less a last UTF-8 character that is still incomplete.
fn complete_length(text: &[u8]) -> usize {
    let last = start_of_last_character(text);
    let is_incomplete = text.get(last).is_some_and(|lead| lead.leading_ones() as usize > text.len() - last);
    if is_incomplete { last } else { text.len() }
}

/// The length in bytes of the common prefix, counting only complete characters.
fn common_length(one: &[u8], other: &[u8]) -> usize {
    complete_length(&one[..one.iter().zip(other).take_while(|(one, other)| one == other).count()])
}

impl Editor<'_> {
    /// Brings the screen up to date. A UTF-8 character is shown only when all its bytes have come.
    fn draw(&mut self) {
        let before_cursor = &self.line[..complete_length(&self.line[..self.cursor])];
        let (cursor, wanted) = (before_cursor.len(), text!("{}{}", before_cursor, self.line[self.cursor..]));
        if (cursor, &wanted) == (self.shown_cursor, &self.shown) {
            return;
        }
        let common = common_length(&wanted, &self.shown);
        report::echo(&self.shown[self.shown_cursor..]);
        report::erase(&self.shown[common..]);
        report::echo(&wanted[common..]);
        report::move_back(&wanted[cursor..]);
        (self.shown, self.shown_cursor) = (wanted, cursor);
    }

    fn insert(&mut self, bytes: &[u8]) {
        for &byte in bytes.iter().take(MAX_ANSWER + 1 - self.line.len()) {
            self.line.insert(self.cursor, byte);
            self.cursor += 1;
        }
    }

    /// Removes what is between `start` and the cursor. A line that overflowed has lost bytes, so it can only be
    /// erased as a whole; until then it stays too long, and is refused.
    fn erase_from(&mut self, start: usize) {
        if self.line.len() <= MAX_ANSWER || start == 0 && self.cursor == self.line.len() {
            self.line.drain(start..self.cursor);
            self.cursor = start;
        }
    }

    /// Handles the erase, word-erase and kill keys, both the usual ones and those of stty. Any other key is
    /// inserted.
    fn plain_key(&mut self, key: u8) {
        let is = |function, usual| key == usual || key == control_key(function, usual);
        let before = &self.line[..self.cursor];
        if is(libc::VERASE, DEL) || key == BACKSPACE {
            self.erase_from(start_of_last_character(before));
        } else if is(libc::VWERASE, CTRL_W) {
            self.erase_from(
                before.trim_ascii_end().iter().rposition(u8::is_ascii_whitespace).map_or(0, |at| at + 1),
            );
        } else if is(libc::VKILL, CTRL_U) {
            self.erase_from(0);
        } else {
            self.insert(&[key]);
        }
    }

    /// Handles a key that came as an escape sequence, by its final byte and first parameter: `ESC [ A` to `D` are
    /// Up, Down, Right and Left; `H`, `1~` and `7~` are Home; `F`, `4~` and `8~` are End; and `3~` is Delete.
    fn special_key(&mut self, final_byte: u8, number: u16, history: &[Vec<u8>]) {
        let rest = self.line.get(self.cursor + 1..);
        let next =
            rest.map_or(self.cursor, |rest| self.cursor + 1 + text::span(rest, is_continuation).0.len());
        match (final_byte, number) {
            (b'A', _) => self.recall(history.len().min(self.recalled + 1), history),
            (b'B', _) => self.recall(self.recalled.saturating_sub(1), history),
            (b'C', _) => self.cursor = next,
            (b'D', _) => self.cursor = start_of_last_character(&self.line[..self.cursor]),
            (b'H', _) | (b'~', 1 | 7) => self.cursor = 0,
            (b'F', _) | (b'~', 4 | 8) => self.cursor = self.line.len(),
            (b'~', 3) => {
                let start = std::mem::replace(&mut self.cursor, next);
                self.erase_from(start);
            }
            _ => {}
        }
    }

    /// Replaces the line with the entry `back` steps back in the history, or for 0 with the draft.
    fn recall(&mut self, back: usize, history: &[Vec<u8>]) {
        if std::mem::replace(&mut self.recalled, back) == 0 {
            self.draft = self.line.clone();
        }
        self.line = history.get(history.len() - back).unwrap_or(&self.draft).clone();
        self.cursor = self.line.len();
    }

    /// Completes the local file name before the cursor, as far as all candidates agree. If that adds nothing, it
    /// lists them.
    fn complete(&mut self, settings: &Settings) {
        if settings.on(Var::Restricted) {
            return;
        }
        let typed = words::split(&self.line[..self.cursor]);
        let (directory, start) = path::split(typed.last.as_deref().unwrap_or_default());
        let directory = settings.local_path(if directory.is_empty() { b"./" } else { directory });
        let mut names = fs::entries(&directory, MAX_DIRECTORY_ENTRIES).unwrap_or_default();
        names.retain(|name| name.starts_with(start) && (name[0] != b'.' || !start.is_empty()));
        let Some(first) = names.first() else { return };
        let agreed = names.iter().map(|name| common_length(first, name)).min().unwrap_or(0).max(start.len());
        let agreed = if names.len() == 1 { first.len() } else { agreed };
        self.insert(&words::quoted(&first[start.len()..agreed], typed.quote));
        if names.len() == 1 && fs::is(&text!("{}{}", directory, first), libc::S_IFDIR) {
            self.insert(b"/");
        } else if names.len() > 1 && agreed == start.len() {
            let mut list = Vec::new();
            for name in &names {
                text::push_item(&mut list, name);
            }
            say!("{}{}", list[..list.len().min(MAX_LIST)], if list.len() > MAX_LIST { "..." } else { "" });
            report::echo(self.prompt);
            (self.shown, self.shown_cursor) = (Vec::new(), 0);
        }
    }
}
