//! A borrower's socket to the line's holder, which shows a copy of all that the borrower shows. See
//! `local/share.rs`.

use super::outlet::Outlet;
use crate::sys::Fd;
use crate::sys::time::{self, Millis};
use crate::user::sink::Sink;

pub struct Mirror {
    outlet: Outlet,
    _socket: Fd,
    /// When the socket was last writable, or the backlog began.
    progress_at: Millis,
}

/// Write errors are ignored: a holder that has exited needs no more output.
impl Mirror {
    pub fn new(socket: Fd) -> Mirror {
        Mirror { outlet: Outlet::new(Sink::private(*socket)), _socket: socket, progress_at: 0 }
    }

    pub fn write(&mut self, bytes: &[u8]) {
        if self.outlet.backlog() == 0 {
            self.progress_at = time::now();
        }
        let _ = self.outlet.write(bytes);
    }

    pub fn resume(&mut self) {
        self.progress_at = time::now();
        let _ = self.outlet.resume();
    }

    pub fn outlet(&self) -> &Outlet {
        &self.outlet
    }

    /// Since when the backlog has made no progress. None if there is no backlog.
    pub fn stalled_since(&self) -> Option<Millis> {
        (self.outlet.backlog() > 0).then_some(self.progress_at)
    }
}
