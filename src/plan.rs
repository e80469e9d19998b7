//! What an applet wants done, and the doing of it: open, then relay.

use crate::commands::Manner;
use crate::error::Result;
use crate::line::Wiring;
use crate::relay;
use crate::session::Session;
use crate::settings::Settings;
use crate::user::keyboard::Mode;

pub struct Plan {
    pub settings: Settings,
    pub line: Vec<u8>,
    pub manner: Manner,
    /// Go on after the input ends.
    pub stay: bool,
}

impl Plan {
    /// Returns the exit status. What goes wrong with a line open has been reported by then.
    pub fn run(mut self) -> Result<u8> {
        let mut session = Session::new(std::mem::take(&mut self.settings))?;
        let outcome = self.converse(&mut session);
        Ok(session.leave(outcome))
    }

    fn converse(&self, session: &mut Session) -> Result {
        session.open(&self.line, Wiring::default())?;
        // Before the greeting, so that whoever has seen it can type.
        session.keyboard.set_mode(Mode::Raw);
        session.announce();
        relay::show_hint(session);
        relay::run(session, self.manner, self.stay)
    }
}
