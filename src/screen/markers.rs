//! Finds the markers with which the far end diverts its output. Each is a text line of its own.
//!
//! | Marker | Meaning |
//! |---|---|
//! | `~>file` | Write what follows to `file` |
//! | `~>>file` | Append it |
//! | `~>:file`, `~>>:file` | The same, without showing it |
//! | `~>` | End the diversion |

use crate::text;

/// A name of 255 bytes, and what goes around it.
const MAX_MARKER: usize = 264;

/// In `Begin` and `End`, `line` is the marker as it was received, to be shown if it is not obeyed.
#[derive(Debug, PartialEq, Eq)]
pub enum Event<'a> {
    Data(&'a [u8]),
    Begin { name: &'a [u8], appends: bool, is_silent: bool, line: &'a [u8] },
    End { line: &'a [u8] },
}

#[derive(Default)]
pub struct Markers {
    is_mid_line: bool,
    /// The start of a text line that may yet turn out to be a marker.
    held: Vec<u8>,
}

impl Markers {
    /// Splits `bytes` into data and markers. A marker may span several calls.
    pub fn read(&mut self, mut bytes: &[u8], on_event: &mut dyn FnMut(Event)) {
        while let [first, rest @ ..] = bytes {
            if self.held.is_empty() && (self.is_mid_line || *first != b'~') {
                // All is data up to the next tilde that starts a text line.
                let mut length = 1;
                while length < bytes.len() && !(bytes[length] == b'~' && ends_line(bytes[length - 1])) {
                    length += 1 + text::cut(&bytes[length + 1..], b'~').0.len();
                }
                self.is_mid_line = !ends_line(bytes[length - 1]);
                on_event(Event::Data(&bytes[..length]));
                bytes = &bytes[length..];
                continue;
            }
            self.held.push(*first);
            bytes = rest;
            match &self.held[..] {
                // `~> ` with a space is some shell's prompt.
                [b'~', b'>', b' '] => on_event(Event::Data(&self.held)),
                [b'~', b'>', marker @ .., b'\n'] => on_event(parse(text::trim(marker), &self.held)),
                [b'~'] | [b'~', b'>', ..] if self.held.len() < MAX_MARKER => continue,
                data => on_event(Event::Data(data)),
            }
            self.is_mid_line = !ends_line(*first);
            self.held.clear();
        }
    }

    /// Returns the bytes that were held back as a possible marker, and forgets them.
    pub fn release(&mut self) -> Vec<u8> {
        self.is_mid_line |= !self.held.is_empty();
        std::mem::take(&mut self.held)
    }
}

/// CR counts too, as bash prints an escape sequence and a CR before a command's output.
fn ends_line(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

/// `marker` is what follows `~>`.
fn parse<'a>(marker: &'a [u8], line: &'a [u8]) -> Event<'a> {
    let after_arrow = marker.strip_prefix(b">");
    let after_colon = after_arrow.unwrap_or(marker).strip_prefix(b":");
    let name = text::trim(after_colon.or(after_arrow).unwrap_or(marker));
    match marker {
        [] => Event::End { line },
        _ => Event::Begin { name, appends: after_arrow.is_some(), is_silent: after_colon.is_some(), line },
    }
}
