//! Choosing the keys that keep a boot loader from booting. It does no I/O.
//!
//! In a menu, only the entry for the console is ever chosen, since others erase flash.

use super::boot_screen::{BootScreen, LISTED};
use super::countdown::{self, ANY_KEY};
use crate::sequence::ESC;
use crate::sys::time::Millis;

/// How long the output must be idle for a line to be complete. A USB adapter may hold bytes back for 16 ms.
pub const IDLE_TIME: Millis = 40;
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
    /// All presses in this boot. Both limits above apply to it.
    key_count: u32,
    last_keys: Vec<u8>,
    pressed_at: Millis,
    /// The highlight must leave this row before the next key.
    moved_from_row: Option<u16>,
    /// The last menu that had no entry for the console.
    pub menu_without_console: Vec<u8>,
}

impl Autoboot {
    pub fn has_pressed(&self) -> bool {
        self.key_count > 0
    }

    /// Whether keys other than those of `next_keys` could do harm now.
    pub fn forbids_other_keys(&self) -> bool {
        let screen = &self.screen;
        // A listed menu is open while nothing but a count has come after its last entry.
        let is_waiting = screen.has_ended || countdown::ends_in_count(&screen.line);
        // Some loaders want Esc twice, with nothing in between.
        let is_between_escapes = self.key_count == 1 && self.last_keys == [ESC] && !screen.is_new;
        screen.has_menu() && (screen.highlighted_row.is_some() || is_waiting) || is_between_escapes
    }

    /// The keys to press now, if any. Call this once the output is idle.
    ///
    /// With `is_linux`, the kernel has started. Programs there print menus and numbers too, so only a line that
    /// announces a boot in words gets a key. The same holds under a menu with no entry for the console.
    pub fn next_keys(&mut self, now: Millis, is_linux: bool) -> Option<&[u8]> {
        let awaits_effect = self.has_pressed() && now < self.pressed_at + KEY_TIMEOUT;
        let has_menu = self.screen.has_menu() && !is_linux;
        let keys = match self.screen.console_entry().map(|entry| (entry.row, entry.digit())) {
            Some((LISTED, Some(digit))) if has_menu => {
                self.screen.forget_menu();
                vec![digit]
            }
            Some((row, digit)) if has_menu => self.move_in_menu(row, digit, awaits_effect)?,
            _ => {
                if has_menu {
                    self.menu_without_console = self.screen.quote_menu();
                }
                self.stop_countdown(has_menu || is_linux, awaits_effect)?
            }
        };
        (self.last_keys, self.pressed_at, self.screen.is_new) = (keys, now, false);
        self.key_count += 1;
        Some(&self.last_keys)
    }

    /// Goes to the row `wanted` of a drawn menu. If the entry has a digit, that is tried first. In some menus it only
    /// stops the count, so if the menu is still there, arrows move the highlight and Return selects.
    fn move_in_menu(&mut self, wanted: u16, digit: Option<u8>, awaits_effect: bool) -> Option<Vec<u8>> {
        let row = self.screen.highlighted_row?;
        if self.moved_from_row == Some(row) || self.key_count >= MAX_MENU_KEYS {
            return None;
        }
        if let Some(digit) = digit.filter(|_| self.moved_from_row.is_none()) {
            if self.last_keys != [digit] {
                return Some(vec![digit]);
            } else if awaits_effect {
                return None;
            }
        }
        if row == wanted {
            self.screen.forget_menu();
            return Some(vec![b'\r']);
        }
        self.moved_from_row = Some(row);
        Some(if row < wanted { DOWN } else { UP }.to_vec())
    }

    fn stop_countdown(&mut self, needs_announcement: bool, awaits_effect: bool) -> Option<Vec<u8>> {
        let screen = &self.screen;
        let is_counting = !needs_announcement && !screen.has_ended && countdown::ends_in_count(&screen.line);
        if !is_counting && !countdown::is_announced(&screen.line) || self.key_count >= MAX_COUNTDOWN_KEYS {
            return None;
        }
        let mut keys = countdown::named_keys(&screen.line);
        // In a menu, Return would choose the default entry.
        if screen.has_menu() && keys == b"\r" {
            keys = vec![ANY_KEY];
        }
        // A key goes again only if the count has gone on. Esc goes again anyway, since some loaders want it twice.
        (screen.is_new || keys == [ESC] && !awaits_effect).then_some(keys)
    }
}
