//! Diversions: the far end prints `~>file`, and its output up to `~>` goes to that local file, if the variable
//! `divert` allows it. `markers.rs` has the syntax.

use super::markers::{Event, Markers};
use crate::error::{About, Result};
use crate::sys::{Fd, fs};
use crate::user::report;
use crate::{fail, note, text, warn};

struct Diversion {
    file: Fd,
    name: Vec<u8>,
    /// The output goes to the file alone, and not to the screen too.
    is_silent: bool,
    /// The last byte was a CR. It is not written yet, since CR LF becomes LF.
    has_pending_cr: bool,
}

#[derive(Default)]
pub struct Diverter {
    markers: Markers,
    current: Option<Diversion>,
    has_hinted: bool,
}

impl Diverter {
    /// Passes what is for the screen to `show`.
    pub fn apply(&mut self, bytes: &[u8], show: &mut dyn FnMut(&[u8])) {
        let current = &mut self.current;
        self.markers.read(bytes, &mut |event| match event {
            Event::Data(data) => show(deliver(current, data)),
            Event::End { line } if current.is_none() => show(line),
            Event::End { .. } => end(current),
            Event::Begin { name, appends, is_silent, line } => {
                end(current);
                match create(name, appends) {
                    Ok(file) => {
                        note!("[diverting to {}]", name);
                        *current =
                            Some(Diversion { file, name: name.to_vec(), is_silent, has_pending_cr: false });
                    }
                    Err(error) => {
                        report::error(&error);
                        show(line);
                    }
                }
            }
        });
    }

    /// Ends any diversion, and returns what was held back from the screen.
    pub fn stop(&mut self) -> Vec<u8> {
        let held = deliver(&mut self.current, &self.markers.release()).to_vec();
        end(&mut self.current);
        held
    }

    /// Call this in place of `apply` while diversions are off. It warns once if the far end asks for one.
    pub fn hint(&mut self, bytes: &[u8]) {
        if self.has_hinted {
            return;
        }
        // Scan only the start of each read. Under a flood, all of it would cost a tenth of the CPU time, which a
        // hint is not worth.
        let start = &bytes[..bytes.len().min(1024)];
        self.markers.read(start, &mut |event| self.has_hinted |= matches!(event, Event::Begin { .. }));
        if self.has_hinted {
            warn!("the far end asked to write a local file; ~%divert or --divert would allow that");
        }
    }

    /// Forgets what `hint` has seen of the current line, which is on the screen already.
    pub fn start(&mut self) {
        self.markers.release();
    }
}

/// Writes to the current diversion, and returns what is to be shown.
fn deliver<'a>(current: &mut Option<Diversion>, data: &'a [u8]) -> &'a [u8] {
    let Some(diversion) = current else { return data };
    let mut text = Vec::with_capacity(data.len() + 1);
    for &byte in data {
        if std::mem::replace(&mut diversion.has_pending_cr, byte == b'\r') && byte != b'\n' {
            text.push(b'\r');
        }
        if byte != b'\r' {
            text.push(byte);
        }
    }
    match diversion.file.write_all(&text) {
        Ok(()) if diversion.is_silent => return &[],
        Ok(()) => {}
        Err(errno) => {
            warn!("{}: {}; the rest goes to the screen", diversion.name, errno.text());
            *current = None;
        }
    }
    data
}

fn end(current: &mut Option<Diversion>) {
    // This pushes out a CR that is pending, and is never written itself.
    deliver(current, b"\r");
    if let Some(diversion) = current.take() {
        note!("[end of {}]", diversion.name);
    }
}

/// Opens a diversion's file. The far end chose the name, so it must be a regular file in the current directory, and
/// no dotfile or link.
fn create(name: &[u8], appends: bool) -> Result<Fd> {
    let mut visible = Vec::new();
    text::push_visible(&mut visible, name);
    if matches!(name, [] | [b'.', ..]) || name.contains(&b'/') || visible != name {
        fail!(Failed, "{}: diversion refused; it must be a plain name in this directory", name);
    }
    let is_plain = |status: fs::Status| status.is(libc::S_IFREG) && status.links == 1;
    // Check before opening, as opening a device can do harm, and again after, as the file may have been swapped.
    if fs::read_link(name).is_err() && fs::status(name).map_or(true, is_plain) {
        let flags = libc::O_WRONLY | libc::O_CREAT | libc::O_APPEND | libc::O_NOFOLLOW;
        let file = fs::open(name, flags).about(name)?;
        if file.status().is_ok_and(is_plain) {
            if !appends {
                file.truncate(0).about(name)?;
            }
            return Ok(file);
        }
    }
    fail!(Failed, "{}: diversion refused; it is a link or a special file", name)
}
