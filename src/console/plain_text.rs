//! The text that a console shows, without its escape sequences and without the kernel's messages.

use super::kernel_lines::starts_with_stamp;
use crate::sequence::{self, Parser};

/// Longer than any time stamp.
const LONGEST_STAMP: usize = 20;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Event {
    Text(u8),
    Backspace,
    /// CR or LF, since some consoles end their lines with CR alone.
    LineEnd,
    FormFeed,
    /// It asks where the cursor is.
    CursorQuery,
    OtherSequence,
}

#[derive(Default)]
pub struct PlainText {
    parser: Parser,
    /// What may yet prove to be a kernel message's time stamp.
    stamp: Vec<u8>,
    is_in_message: bool,
    /// A kernel message has just ended in CR, and its LF may follow.
    awaits_line_feed: bool,
}

impl PlainText {
    pub fn feed(&mut self, byte: u8, on_event: &mut dyn FnMut(Event)) {
        let ends_message = std::mem::take(&mut self.awaits_line_feed) && matches!(byte, b'\r' | b'\n');
        if self.is_in_message || ends_message {
            self.is_in_message = !matches!(byte, b'\r' | b'\n');
            self.awaits_line_feed = byte == b'\r';
            return;
        }
        match self.parser.feed(byte) {
            sequence::Event::Plain => self.take_plain(byte, on_event),
            sequence::Event::Unfinished => {}
            sequence::Event::Control if byte == b'n' && self.parser.numbers() == [6] => {
                on_event(Event::CursorQuery)
            }
            _ => on_event(Event::OtherSequence),
        }
    }

    fn take_plain(&mut self, byte: u8, on_event: &mut dyn FnMut(Event)) {
        if !self.stamp.is_empty() && b" .0123456789]".contains(&byte) && self.stamp.len() < LONGEST_STAMP {
            self.stamp.push(byte);
            self.is_in_message = starts_with_stamp(&self.stamp);
            if self.is_in_message {
                self.stamp.clear();
            } else if byte == b']' {
                self.release_stamp(on_event);
            }
            return;
        }
        self.release_stamp(on_event);
        match byte {
            b'[' => self.stamp.push(byte),
            b'\r' | b'\n' => on_event(Event::LineEnd),
            0x08 => on_event(Event::Backspace),
            0x0c => on_event(Event::FormFeed),
            b'\t' => on_event(Event::Text(b' ')),
            ..0x20 | 0x7f => {}
            _ => on_event(Event::Text(byte)),
        }
    }

    fn release_stamp(&mut self, on_event: &mut dyn FnMut(Event)) {
        self.stamp.drain(..).for_each(|byte| on_event(Event::Text(byte)));
    }
}
