//! Finding a marker in what the far end prints, and undoing what its terminal has added.
//!
//! A marker is a nonce and `=`, which never stand together in what we send, so an echo cannot pass for one.

use crate::error::Result;
use crate::link::Link;
use crate::nonce::nonce;
use crate::sys::time::Millis;

pub struct Marker {
    pub nonce: Vec<u8>,
    /// How much of it the last bytes were.
    matched: usize,
}

impl Marker {
    pub fn new() -> Marker {
        Marker { nonce: nonce(), matched: 0 }
    }

    /// Appends `byte` to `data`, unless it belongs to a marker. Tells if it was a marker's last.
    pub fn feed(&mut self, byte: u8, data: &mut Vec<u8>) -> bool {
        if byte != self.nonce.get(self.matched).copied().unwrap_or(b'=') {
            data.extend_from_slice(&self.nonce[..std::mem::take(&mut self.matched)]);
            if byte != self.nonce[0] {
                data.push(byte);
                return false;
            }
        }
        self.matched = (self.matched + 1) % (self.nonce.len() + 1);
        self.matched == 0
    }

    /// Waits for bytes, and appends those before the next marker as they are. Tells if the marker has come,
    /// or with None, that nothing has.
    pub fn read(
        &mut self,
        link: &mut dyn Link,
        data: &mut Vec<u8>,
        mut deadline: Millis,
    ) -> Result<Option<bool>> {
        let mut outcome = None;
        while let Some(byte) = link.read(deadline)? {
            (outcome, deadline) = (Some(false), 0);
            if self.feed(byte, data) {
                return Ok(Some(true));
            }
        }
        Ok(outcome)
    }
}

/// Takes the bytes out of `data`, without the CR before each LF. Unless it `is_all`, a final CR stays, as its
/// LF may follow.
pub fn remove_returns(data: &mut Vec<u8>, is_all: bool) -> Vec<u8> {
    let mut bytes = std::mem::take(data);
    if !is_all && bytes.last() == Some(&b'\r') {
        bytes.pop();
        data.push(b'\r');
    }
    let mut length = 0;
    for at in 0..bytes.len() {
        bytes[length] = bytes[at];
        length += usize::from(!bytes[at..].starts_with(b"\r\n"));
    }
    bytes.truncate(length);
    bytes
}
