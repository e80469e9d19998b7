//! Finding markers in the far end's output, and removing the CRs that its terminal has added.
//!
//! A marker is the nonce and `=`, such as `N1a2b3c4d=`. Our own bytes never have those two side by side, so
//! their echo cannot pass for a marker.

use crate::error::Result;
use crate::link::Link;
use crate::nonce::nonce;
use crate::sys::time::Millis;

/// What a read has brought.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Found {
    /// Some bytes, and no marker yet.
    Data,
    Marker,
    /// The deadline has passed without a byte.
    Nothing,
}

pub struct Marker {
    pub nonce: Vec<u8>,
    /// How many bytes of a marker the input ends in.
    matched: usize,
}

impl Marker {
    pub fn new() -> Marker {
        Marker { nonce: nonce(), matched: 0 }
    }

    /// Appends `byte` to `data`, unless it may belong to a marker. Returns whether it has completed one.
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

    /// Waits for input, and appends what is there to `data`, up to the next marker.
    pub fn read(&mut self, link: &mut dyn Link, data: &mut Vec<u8>, mut deadline: Millis) -> Result<Found> {
        let mut outcome = Found::Nothing;
        while let Some(byte) = link.read(deadline)? {
            (outcome, deadline) = (Found::Data, 0);
            if self.feed(byte, data) {
                return Ok(Found::Marker);
            }
        }
        Ok(outcome)
    }
}

/// Takes the bytes out of `data`, with each CR LF turned into LF. Unless this `is_last`, a final CR stays in
/// `data`, as its LF may follow.
pub fn strip_cr(data: &mut Vec<u8>, is_last: bool) -> Vec<u8> {
    let mut bytes = std::mem::take(data);
    if !is_last && bytes.last() == Some(&b'\r') {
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
