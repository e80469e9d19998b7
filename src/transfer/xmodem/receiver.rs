//! The line to the receiver, which may cancel at any point.

use super::block::{CAN, WANTS_CRC};
use crate::error::Result;
use crate::fail;
use crate::link::Link;
use crate::sys::time::Millis;
use crate::transfer::timing;

pub(super) struct Receiver<'a> {
    pub link: &'a mut dyn Link,
    previous: u8,
    last: u8,
}

impl<'a> Receiver<'a> {
    pub fn new(link: &'a mut dyn Link) -> Receiver<'a> {
        Receiver { link, previous: 0, last: 0 }
    }

    /// The next byte. The second CAN in a row is an error.
    pub fn read(&mut self, deadline: Millis) -> Result<Option<u8>> {
        let Some(byte) = self.link.read(deadline)? else { return Ok(None) };
        self.previous = std::mem::replace(&mut self.last, byte);
        if (self.previous, byte) == (CAN, CAN) {
            fail!(Failed, "the receiver cancelled the transfer");
        }
        // Some receivers call with `CK`, to say that they take large blocks.
        if byte == WANTS_CRC
            && self
                .link
                .peek(self.link.after(timing::XMODEM_SHORT_QUIET + self.link.settings().wire_time(2)))?
                == Some(b'K')
        {
            self.link.skip();
        }
        Ok(Some(byte))
    }

    /// The byte before the one last read.
    pub fn previous(&self) -> u8 {
        self.previous
    }

    pub fn is_quiet_for(&mut self, time: Millis) -> Result<bool> {
        let deadline = self.link.after(time + self.link.settings().wire_time(2));
        Ok(self.link.peek(deadline)?.is_none())
    }
}
