//! An open connection: the line, the keyboard, the screen and the queues between them.

mod leave;
mod send;
mod wait;

use crate::error::{About, Result};
use crate::line::{Line, Wiring};
use crate::queue::Queue;
use crate::screen::Screen;
use crate::settings::{Settings, Var};
use crate::sys::time::{self, Millis};
use crate::sys::{Handle, NOTHING, signal};
use crate::user::keyboard::Keyboard;
use crate::{error, say};

pub struct Session {
    pub settings: Settings,
    pub keyboard: Keyboard,
    screen: Screen,
    /// The line's path, as it was given.
    pub path: Vec<u8>,
    line: Option<Line>,
    wiring: Wiring,
    signals: Handle,
    /// Read from the line, and not yet shown or consumed.
    incoming: Queue,
    /// Accepted for the line, and not yet written.
    outgoing: Queue,
    /// When the line last took something from a queue that had to wait.
    moved_at: Millis,
    pub bytes_sent: u64,
    pub bytes_received: u64,
    /// Keys thrown away on a stalled line, and not yet reported.
    dropped: usize,
    is_connected: bool,
}

impl Session {
    /// From here on signals are caught, so that whatever is taken will be given back.
    pub fn new(settings: Settings) -> Result<Session> {
        Ok(Session {
            signals: signal::catch().about(b"pipe")?,
            settings,
            keyboard: Keyboard::open(),
            screen: Screen::open(),
            path: Vec::new(),
            line: None,
            wiring: Wiring::default(),
            incoming: Queue::default(),
            outgoing: Queue::default(),
            moved_at: 0,
            bytes_sent: 0,
            bytes_received: 0,
            dropped: 0,
            is_connected: false,
        })
    }

    pub fn open(&mut self, path: &[u8], wiring: Wiring) -> Result {
        self.line = None;
        (self.path, self.wiring) = (path.to_vec(), wiring);
        self.line = Some(Line::open(path, &self.settings, wiring)?);
        Ok(())
    }

    pub fn announce(&mut self) {
        self.is_connected = true;
        say!("[connected]");
    }

    pub fn line(&self) -> Result<&Line> {
        self.line.as_ref().ok_or_else(|| error!(Failed, "{}: not connected", self.path))
    }

    fn handle(&self) -> Handle {
        self.line.as_ref().map_or(NOTHING, Line::handle)
    }

    /// How long `count` bytes take on the wire.
    pub fn wire_time(&self, count: usize) -> Millis {
        count as Millis * 10_000 / Millis::from(self.settings.number(Var::Baudrate))
    }

    pub fn send_break(&mut self, length: Millis) -> Result {
        self.drain()?;
        let line = self.line()?.handle();
        line.set_break(true).about(b"break")?;
        let waited = self.pause_until(time::after(length));
        let _ = self.handle().set_break(false);
        waited
    }
}
