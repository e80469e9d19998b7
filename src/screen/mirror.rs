//! Another process's screen, which shows all that we show.

use super::outlet::Outlet;
use crate::sys::Fd;
use crate::sys::time::{self, Millis};
use crate::user::sink::Sink;

pub struct Mirror {
    outlet: Outlet,
    _socket: Fd,
    /// When it last took something, or was given something to take.
    moved_at: Millis,
}

/// Errors are ignored: a process that has left needs to see no more.
impl Mirror {
    pub fn new(socket: Fd) -> Mirror {
        Mirror { outlet: Outlet::new(Sink::private(*socket)), _socket: socket, moved_at: 0 }
    }

    pub fn write(&mut self, bytes: &[u8]) {
        if self.outlet.backlog() == 0 {
            self.moved_at = time::now();
        }
        let _ = self.outlet.write(bytes);
    }

    pub fn resume(&mut self) {
        self.moved_at = time::now();
        let _ = self.outlet.resume();
    }

    pub fn outlet(&self) -> &Outlet {
        &self.outlet
    }

    /// Since when it has taken nothing of its backlog, if it has one.
    pub fn stalled_since(&self) -> Option<Millis> {
        (self.outlet.backlog() > 0).then_some(self.moved_at)
    }
}
