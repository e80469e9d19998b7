//! termios on every architecture but PowerPC.

use crate::sys::{Errno, Handle, Result};
pub(super) use libc::{TCGETS2 as GET_WITH_SPEEDS, TCSETS2 as SET_WITH_SPEEDS, termios2 as WithSpeeds};
pub use termios::Termios;

pub(super) fn modes(terminal: Handle) -> Result<Termios> {
    Termios::from_fd(terminal.0).map_err(|_| Errno::last())
}

pub(super) fn set_modes(terminal: Handle, modes: &Termios) -> Result<()> {
    termios::tcsetattr(terminal.0, libc::TCSANOW, modes).map_err(|_| Errno::last())
}
