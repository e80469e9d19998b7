//! Reading a modem's replies, and not one byte more.

use crate::error::Result;
use crate::link::Link;
use crate::sys::time::{self, Millis};
use crate::text;

const MAX_LINE: usize = 120;

/// The next line that is not empty. None, if the deadline came first.
pub fn line(link: &mut dyn Link, deadline: Millis) -> Result<Option<Vec<u8>>> {
    let mut line = Vec::new();
    while let Some(byte) = link.read(deadline)? {
        // A modem may answer with the parity of its last call.
        match byte & 0x7f {
            b'\r' | b'\n' if !text::trim(&line).is_empty() => return Ok(Some(text::trim(&line).to_vec())),
            b'\r' | b'\n' => line.clear(),
            byte @ b' '.. if line.len() < MAX_LINE => line.push(byte),
            _ => {}
        }
    }
    Ok(None)
}

/// Reads the LF after a reply's CR. What follows that is the far end's.
pub fn finish_line(link: &mut dyn Link) -> Result {
    if link.peek(time::after(100 + link.settings().wire_time(2)))?.is_some_and(|byte| byte & 0x7f == b'\n') {
        link.skip();
    }
    Ok(())
}

/// Reads up to the end of `wanted`. False, if the deadline came first.
pub fn prompt(link: &mut dyn Link, wanted: &[u8], deadline: Millis) -> Result<bool> {
    let mut recent = Vec::new();
    while let Some(byte) = link.read(deadline)? {
        recent.drain(..recent.len().saturating_sub(wanted.len()));
        recent.push(byte & 0x7f);
        if recent.ends_with(wanted) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The deadline of one of `tries` attempts to wake a modem, which share the time up to `deadline`.
pub fn share(deadline: Millis, tries: Millis) -> Millis {
    time::after((deadline.saturating_sub(time::now()) / tries).min(2000))
}
