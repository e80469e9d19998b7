//! The text that a console shows, without its escape sequences and without the kernel's messages.

use super::kernel_lines::Filter;
use crate::sequence::{self, Parser};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Event {
    Text(u8),
    Backspace,
    /// CR or LF, since some consoles end their lines with CR alone.
    LineEnd,
    FormFeed,
    /// ESC[6n, which asks where the cursor is.
    CursorQuery,
    OtherSequence,
}

#[derive(Default)]
pub struct PlainText {
    parser: Parser,
    messages: Filter,
}

impl PlainText {
    pub fn feed(&mut self, byte: u8, on_event: &mut dyn FnMut(Event)) {
        if self.messages.swallows(byte) {
            return;
        }
        match self.parser.feed(byte) {
            sequence::Event::Plain => self.messages.feed(byte, &mut |byte| emit(byte, on_event)),
            sequence::Event::Unfinished => {}
            sequence::Event::Control if byte == b'n' && self.parser.numbers() == [6] => {
                on_event(Event::CursorQuery)
            }
            _ => on_event(Event::OtherSequence),
        }
    }
}

fn emit(byte: u8, on_event: &mut dyn FnMut(Event)) {
    match byte {
        b'\r' | b'\n' => on_event(Event::LineEnd),
        0x08 => on_event(Event::Backspace),
        0x0c => on_event(Event::FormFeed),
        b'\t' => on_event(Event::Text(b' ')),
        ..0x20 | 0x7f => {}
        _ => on_event(Event::Text(byte)),
    }
}
