//! termios on PowerPC.
//!
//! The control characters come before the line discipline here, so with the termios crate's structure
//! each would be one place off. There is no termios2, as the kernel's plain structure holds the speeds.

use crate::sys::{Handle, Result, check};
pub use libc::termios as Termios;

/// The kernel's `struct termios`. That of glibc is larger.
#[repr(C)]
pub(super) struct WithSpeeds {
    _input_and_output_flags: [u32; 2],
    pub c_cflag: u32,
    _local_flags: u32,
    _characters_and_discipline: [u8; 20],
    pub c_ispeed: u32,
    pub c_ospeed: u32,
}

/// The kernel's `TCGETS` and `TCSETS`, whose numbers hold the size of the structure.
pub(super) const GET_WITH_SPEEDS: u32 = 0x402c_7413;
pub(super) const SET_WITH_SPEEDS: u32 = 0x802c_7414;
const _: () = assert!(size_of::<WithSpeeds>() == 0x2c);

pub(super) fn modes(terminal: Handle) -> Result<Termios> {
    // SAFETY: a termios holds only integers, and tcgetattr fills one.
    unsafe {
        let mut modes = std::mem::zeroed();
        check(libc::tcgetattr(terminal.0, &mut modes)).map(|_| modes)
    }
}

pub(super) fn set_modes(terminal: Handle, modes: &Termios) -> Result<()> {
    // SAFETY: tcsetattr reads one termios.
    check(unsafe { libc::tcsetattr(terminal.0, libc::TCSANOW, modes) }).map(drop)
}
