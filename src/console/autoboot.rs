//! Choosing the keys that keep a boot loader from booting. It does no I/O.
//!
//! In a menu, only the entry for the console is ever chosen, since others erase flash.

use super::boot_screen::BootScreen;
use super::countdown::{self, ANY_KEY};
use crate::sequence::ESC;
use crate::sys::time::Millis;

/// How long a line must stand still to be whole. A USB adapter may hold bytes back for 16 ms.
pub const STILLNESS: Millis = 40;
/// How long a key gets to show its effect. A countdown may last only a second.
const KEY_TIMEOUT: Millis = 300;
const MAX_COUNTDOWN_KEYS: u32 = 4;
const MAX_MENU_KEYS: u32 = 50;
const UP: &[u8] = b"\x1b[A";
const DOWN: &[u8] = b"\x1b[B";

/// All that has been seen and done in one boot.
#[derive(Default)]
pub struct Autoboot {
    pub screen: BootScreen,
    key_count: u32,
    last_keys: Vec<u8>,
    pressed_at: Millis,
    /// The highlight must leave this row before the next key.
    moved_from: Option<u16>,
    /// The last menu that had no entry for the console.
    pub useless_menu: Vec<u8>,
}

impl Autoboot {
    pub fn has_pressed(&self) -> bool {
        self.key_count > 0
    }

    /// Whether any other key might choose an entry, or come between two presses of Esc.
    pub fn forbids_other_keys(&self) -> bool {
        let screen = &self.screen;
        let is_waiting = screen.has_ended || countdown::ends_in_count(&screen.line);
        screen.has_menu() && (screen.highlighted_row.is_some() || is_waiting)
            || self.key_count == 1 && self.last_keys == [ESC] && !screen.is_new
    }

    /// Call this once the output stands still. With `is_linux`, only a countdown that says what it is counts.
    pub fn next_keys(&mut self, now: Millis, is_linux: bool) -> Option<&[u8]> {
        let is_patient = self.has_pressed() && now < self.pressed_at + KEY_TIMEOUT;
        let has_menu = self.screen.has_menu() && !is_linux;
        let keys = match self.screen.console_entry().map(|entry| (entry.row, entry.digit())) {
            Some((0, Some(digit))) if has_menu => {
                self.screen.forget_menu();
                vec![digit]
            }
            Some((row, digit)) if has_menu => self.move_in_menu(row, digit, is_patient)?,
            _ => {
                if has_menu {
                    self.useless_menu = self.screen.quote_menu();
                }
                self.stop_countdown(has_menu || is_linux, is_patient)?
            }
        };
        (self.last_keys, self.pressed_at, self.screen.is_new) = (keys, now, false);
        self.key_count += 1;
        Some(&self.last_keys)
    }

    fn move_in_menu(&mut self, wanted: u16, digit: Option<u8>, is_patient: bool) -> Option<Vec<u8>> {
        let row = self.screen.highlighted_row?;
        if self.moved_from == Some(row) || self.key_count >= MAX_MENU_KEYS {
            return None;
        }
        if let Some(digit) = digit.filter(|_| self.moved_from.is_none()) {
            // In some menus the digit only stops the count.
            if self.last_keys != [digit] {
                return Some(vec![digit]);
            } else if is_patient {
                return None;
            }
        }
        if row == wanted {
            self.screen.forget_menu();
            return Some(vec![b'\r']);
        }
        self.moved_from = Some(row);
        Some(if row < wanted { DOWN } else { UP }.to_vec())
    }

    fn stop_countdown(&mut self, needs_words: bool, is_patient: bool) -> Option<Vec<u8>> {
        let screen = &self.screen;
        let is_counting = !needs_words && !screen.has_ended && countdown::ends_in_count(&screen.line);
        if !is_counting && !countdown::is_announced(&screen.line) || self.key_count >= MAX_COUNTDOWN_KEYS {
            return None;
        }
        let mut keys = countdown::named_keys(&screen.line);
        if screen.has_menu() && keys == b"\r" {
            keys = vec![ANY_KEY];
        }
        // Some want Esc twice.
        (screen.is_new || keys == [ESC] && !is_patient).then_some(keys)
    }
}
