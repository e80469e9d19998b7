//! Editing a line at a terminal. It draws with backspaces alone, so it works on any.

use crate::error::{Error, Kind, Result};
use crate::session::Session;
use crate::settings::{Settings, Var};
use crate::sys::fs;
use crate::sys::time::{self, NEVER};
use crate::user::keyboard::control_key;
use crate::user::report;
use crate::user::special_keys::{Event, PASTE_TIMEOUT, SpecialKeys};
use crate::{path, say, text, words};

/// One byte more is taken, which shows that the answer was too long.
pub const MAX_ANSWER: usize = 4096;
const HISTORY_LENGTH: usize = 32;
/// How much of the names that fit is listed.
const MAX_LIST: usize = 400;

#[derive(Default)]
struct Editor<'a> {
    prompt: &'a [u8],
    line: Vec<u8>,
    cursor: usize,
    /// What the screen has of the line, and where its cursor is.
    shown: Vec<u8>,
    shown_cursor: usize,
    /// How many answers back the line was recalled from, and the new one that it has replaced.
    recalled: usize,
    draft: Vec<u8>,
}

/// Shows `prompt`, and returns the answer. The line from the far end stays on the screen meanwhile.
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
            Event::Key(last, number) if !is_pasted => {
                editor.special_key(last, number, &session.keyboard().history)
            }
            // A line end in a paste must not start what the user has yet to look at.
            Event::Plain if is_pasted => editor.insert(&[if key.is_ascii_whitespace() { b' ' } else { key }]),
            Event::Plain if key == b'\r' || key == b'\n' || session.keyboard().interrupts(key) => {
                editor.cursor = editor.line.len();
                editor.draw();
                report::end_line();
                if session.keyboard().interrupts(key) {
                    return Err(Error::silent(Kind::Interrupted));
                }
                remember(&mut session.keyboard().history, &editor.line);
                return Ok(editor.line);
            }
            Event::Plain if key == b'\t' => editor.complete(session.settings()),
            Event::Plain => editor.plain_key(key),
            _ => {}
        }
    }
}

fn remember(history: &mut Vec<Vec<u8>>, answer: &[u8]) {
    if !text::trim(answer).is_empty() && history.last().is_none_or(|last| last != answer) {
        history.push(answer.to_vec());
        history.drain(..history.len().saturating_sub(HISTORY_LENGTH));
    }
}

fn is_continuation(byte: &u8) -> bool {
    (0x80..0xc0).contains(byte)
}

fn start_of_last_character(text: &[u8]) -> usize {
    text.iter().rposition(|byte| !is_continuation(byte)).unwrap_or(0)
}

/// The length without a last UTF-8 character that is still incomplete.
fn whole_length(text: &[u8]) -> usize {
    let last = start_of_last_character(text);
    let is_incomplete = text.get(last).is_some_and(|lead| lead.leading_ones() as usize > text.len() - last);
    if is_incomplete { last } else { text.len() }
}

/// The length of the whole characters that both start with.
fn common_length(one: &[u8], other: &[u8]) -> usize {
    whole_length(&one[..one.iter().zip(other).take_while(|(one, other)| one == other).count()])
}

impl Editor<'_> {
    /// Brings the screen up to date. A character is shown when it is whole.
    fn draw(&mut self) {
        let before_cursor = &self.line[..whole_length(&self.line[..self.cursor])];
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

    /// Removes what is between `start` and the cursor. A line that was too long has lost bytes, and so stays
    /// too long until all of it is erased.
    fn erase_from(&mut self, start: usize) {
        if self.line.len() <= MAX_ANSWER || start == 0 && self.cursor == self.line.len() {
            self.line.drain(start..self.cursor);
            self.cursor = start;
        }
    }

    fn plain_key(&mut self, key: u8) {
        let is = |function, usual| key == usual || key == control_key(function, usual);
        let before = &self.line[..self.cursor];
        if is(libc::VERASE, 0x7f) || key == 0x08 {
            self.erase_from(start_of_last_character(before));
        } else if is(libc::VWERASE, 0x17) {
            self.erase_from(
                before.trim_ascii_end().iter().rposition(u8::is_ascii_whitespace).map_or(0, |at| at + 1),
            );
        } else if is(libc::VKILL, 0x15) {
            self.erase_from(0);
        } else {
            self.insert(&[key]);
        }
    }

    fn special_key(&mut self, last: u8, number: u16, history: &[Vec<u8>]) {
        let rest = self.line.get(self.cursor + 1..);
        let next =
            rest.map_or(self.cursor, |rest| self.cursor + 1 + text::span(rest, is_continuation).0.len());
        match (last, number) {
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

    fn recall(&mut self, back: usize, history: &[Vec<u8>]) {
        if std::mem::replace(&mut self.recalled, back) == 0 {
            self.draft = self.line.clone();
        }
        self.line = history.get(history.len() - back).unwrap_or(&self.draft).clone();
        self.cursor = self.line.len();
    }

    /// Completes the local file's name that ends at the cursor, as far as it is certain. If that adds
    /// nothing, it lists the names that fit.
    fn complete(&mut self, settings: &Settings) {
        if settings.on(Var::Restricted) {
            return;
        }
        let typed = words::split(&self.line[..self.cursor]);
        let (directory, start) = path::split(typed.last.as_deref().unwrap_or_default());
        let directory = settings.local_path(if directory.is_empty() { b"./" } else { directory });
        let mut names = fs::entries(&directory, 100_000).unwrap_or_default();
        names.retain(|name| name.starts_with(start) && (name[0] != b'.' || !start.is_empty()));
        let Some(first) = names.first() else { return };
        let certain = names.iter().map(|name| common_length(first, name)).min().unwrap_or(0).max(start.len());
        let certain = if names.len() == 1 { first.len() } else { certain };
        self.insert(&words::quoted(&first[start.len()..certain], typed.quote));
        if names.len() == 1 && fs::is(&text!("{}{}", directory, first), libc::S_IFDIR) {
            self.insert(b"/");
        } else if names.len() > 1 && certain == start.len() {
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
