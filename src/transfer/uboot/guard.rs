//! The line to U-Boot. Once the board has reset, every read and every write fails, since a key would stop the
//! new autoboot countdown, or reach whatever boots.

use crate::console::BootSigns;
use crate::error::Result;
use crate::fail;
use crate::link::{Control, Link, Output};
use crate::matcher::LastLine;
use crate::settings::Settings;
use crate::sys::time::Millis;

pub struct Guard<'a> {
    link: &'a mut dyn Link,
    peeked: Option<u8>,
    pub signs: BootSigns,
    pub last_line: LastLine,
    /// U-Boot's banner is no sign of a reset for now. A user's command may print it, as `version` does. None of
    /// ours can.
    pub allows_banner: bool,
    pub received: u64,
}

impl<'a> Guard<'a> {
    pub fn new(link: &'a mut dyn Link) -> Guard<'a> {
        Guard {
            link,
            peeked: None,
            signs: BootSigns::default(),
            last_line: LastLine::default(),
            allows_banner: false,
            received: 0,
        }
    }

    fn check(&mut self) -> Result {
        if self.signs.has_reset || self.signs.has_banner && !self.allows_banner {
            self.link.control().discard_unsent();
            fail!(Failed, "the board has reset, as it may at a bad address; nothing more was typed");
        }
        Ok(())
    }
}

impl Link for Guard<'_> {
    fn peek(&mut self, deadline: Millis) -> Result<Option<u8>> {
        self.check()?;
        self.peeked = self.link.peek(deadline)?;
        Ok(self.peeked)
    }

    fn skip(&mut self) {
        if let Some(byte) = self.peeked.take() {
            self.signs.feed(byte);
            self.last_line.feed(byte);
            self.received += 1;
        }
        self.link.skip();
    }

    fn write(&mut self, bytes: &[u8]) -> Result {
        self.check().and_then(|()| self.link.write(bytes))
    }

    fn settings(&self) -> &Settings {
        self.link.settings()
    }

    fn now(&self) -> Millis {
        self.link.now()
    }

    fn output(&mut self) -> &mut dyn Output {
        self.link.output()
    }

    fn control(&mut self) -> &mut dyn Control {
        self.link.control()
    }
}
