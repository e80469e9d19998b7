//! Reading a modem's replies, without consuming any of the far end's data that follows them.

use crate::error::Result;
use crate::link::Link;
use crate::sys::time::Millis;
use crate::text;

const MAX_LINE: usize = 120;

/// Reads the next text line that is not empty. Returns `None` at the deadline.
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

/// Consumes the LF after a reply's CR, if it comes soon. Any other byte is the far end's, and is left unread.
pub fn finish_line(link: &mut dyn Link) -> Result {
    if link.peek(link.after(100 + link.settings().wire_time(2)))?.is_some_and(|byte| byte & 0x7f == b'\n') {
        link.skip();
    }
    Ok(())
}

/// Reads up to the end of `wanted`. Returns whether it came before the deadline.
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

/// The deadline for one attempt to wake a modem, if `tries` attempts share the time left. Each gets 2 s at most.
pub fn attempt_deadline(link: &dyn Link, deadline: Millis, tries: Millis) -> Millis {
    link.after((deadline.saturating_sub(link.now()) / tries).min(2000))
}
