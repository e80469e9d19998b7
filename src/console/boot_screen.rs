//! What a boot loader shows before it boots: its last line, and its menu. It is fed bytes, and does no I/O.
//!
//! A menu is either *listed*, as lines that start with digits, or *drawn*, by moving the cursor.

use super::countdown::has_word;
use crate::sequence::{Event, Parser};
use crate::{append, text};

const MAX_LINE: usize = 200;
const MAX_ENTRIES: usize = 40;
/// A listed menu is over once more lines than this have followed it.
const LINES_AFTER_A_MENU: u32 = 2;
/// The row of an entry that is listed. Rows on the screen count from 1.
pub const LISTED: u16 = 0;
const REVERSE_VIDEO: u16 = 7;
/// An entry with one of these does something else, even if it mentions a console: "Boot Linux with serial console".
const EXCLUDING_WORDS: &str =
    "linux kernel system with load write erase flash upgrade update reset set change";

pub struct Entry {
    /// The row in which it is drawn, or `LISTED`.
    pub row: u16,
    text: Vec<u8>,
}

impl Entry {
    pub fn digit(&self) -> Option<u8> {
        match self.text[..] {
            [digit @ b'0'..=b'9', b'.' | b':' | b')', b' ', ..] => Some(digit),
            _ => None,
        }
    }

    fn leads_to_the_console(&self) -> bool {
        let lower = self.text.to_ascii_lowercase();
        (has_word(&lower, "console shell cli") || text::contains(&lower, b"command line"))
            && !has_word(&lower, EXCLUDING_WORDS)
    }
}

#[derive(Default)]
pub struct BootScreen {
    parser: Parser,
    /// The last line that had any text.
    pub line: Vec<u8>,
    /// That line has been ended, by CR, LF or a move of the cursor.
    pub has_ended: bool,
    /// The row to which the cursor was last moved. It is 0 while no menu is being drawn.
    row: u16,
    pub highlighted_row: Option<u16>,
    entries: Vec<Entry>,
    lines_since_entry: u32,
    /// Text has come since `autoboot` last pressed a key, which is when it clears this.
    pub is_new: bool,
}

impl BootScreen {
    pub fn feed(&mut self, byte: u8) {
        match (self.parser.feed(byte), byte) {
            // ESC[row;columnH moves the cursor, ESC[2J clears the screen, and ESC[7m highlights.
            (Event::Control, b'H' | b'f') => {
                self.end_line();
                self.row = self.parser.numbers()[0];
            }
            (Event::Control, b'J') => self.forget_menu(),
            (Event::Control, b'm') if self.row > 0 && self.parser.numbers().contains(&REVERSE_VIDEO) => {
                self.highlighted_row = Some(self.row);
            }
            (Event::Plain, b'\r' | b'\n') => {
                if self.row > 0 && byte == b'\n' {
                    self.forget_menu();
                }
                self.end_line();
            }
            (Event::Plain, 0x08) if !self.has_ended => drop(self.line.pop()),
            (Event::Plain, b' ') if self.has_ended => {}
            (Event::Plain, b' '..=b'~') => {
                if std::mem::take(&mut self.has_ended) {
                    self.line.clear();
                }
                if self.line.len() < MAX_LINE {
                    self.line.push(byte);
                }
                self.is_new = true;
                if self.row > 0 {
                    self.note_entry();
                }
            }
            _ => {}
        }
    }

    /// Takes the last line for a menu entry, or counts it as a line after the menu.
    fn note_entry(&mut self) {
        let entry = Entry { row: self.row, text: text::trim(&self.line).to_vec() };
        if entry.row == LISTED && entry.digit().is_none() {
            self.lines_since_entry += 1;
            if self.lines_since_entry > LINES_AFTER_A_MENU {
                self.forget_menu();
            }
            return;
        }
        self.lines_since_entry = 0;
        // A drawn entry replaces what was in its row, and any listed menu.
        self.entries.retain(|other| entry.row == LISTED || other.row != entry.row && other.row != LISTED);
        if self.entries.len() < MAX_ENTRIES {
            self.entries.push(entry);
        }
    }

    fn end_line(&mut self) {
        if !std::mem::replace(&mut self.has_ended, true) && self.row == 0 {
            self.note_entry();
        }
    }

    pub fn forget_menu(&mut self) {
        (self.entries, self.highlighted_row, self.row, self.lines_since_entry) = (Vec::new(), None, 0, 0);
    }

    pub fn has_menu(&self) -> bool {
        self.highlighted_row.is_some() || self.entries.len() > 1 && self.entries[0].row == LISTED
    }

    pub fn console_entry(&self) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.leads_to_the_console())
    }

    /// For a message.
    pub fn quote_menu(&self) -> Vec<u8> {
        let mut quoted = Vec::new();
        self.entries.iter().for_each(|entry| append!(&mut quoted, " \"{}\"", entry.text));
        quoted
    }
}
