//! Terminal settings and ioctls.
//!
//! Every constant comes from libc: the termios crate has x86's values on MIPS.

use super::{Errno, Handle, Result, check, signal};
use std::ffi::c_int;

#[cfg(any(target_arch = "powerpc", target_arch = "powerpc64"))]
#[path = "tty/powerpc.rs"]
mod layout;
#[cfg(not(any(target_arch = "powerpc", target_arch = "powerpc64")))]
#[path = "tty/usual.rs"]
mod layout;

pub use layout::Termios;

// libc lacks these two for glibc on MIPS.
#[cfg(not(any(target_arch = "mips", target_arch = "mips64")))]
use libc::{TIOCGRS485 as GET_RS485, TIOCSRS485 as SET_RS485};
#[cfg(any(target_arch = "mips", target_arch = "mips64"))]
const GET_RS485: u32 = 0x4020_542e;
#[cfg(any(target_arch = "mips", target_arch = "mips64"))]
const SET_RS485: u32 = 0xc020_542f;

/// An ioctl that reads or writes one int. `Handle::ask` and `Handle::tell` make it.
#[derive(Clone, Copy)]
pub struct IntRequest(libc::Ioctl);

pub const IS_EXCLUSIVE: IntRequest = IntRequest(libc::TIOCGEXCL as _);
pub const UNSENT_BYTES: IntRequest = IntRequest(libc::TIOCOUTQ as _);
pub const UNREAD_BYTES: IntRequest = IntRequest(libc::FIONREAD as _);
pub const TRANSMITTER_EMPTY: IntRequest = IntRequest(libc::TIOCSERGETLSR as _);
const SET_PTY_LOCK: IntRequest = IntRequest(libc::TIOCSPTLCK as _);
pub const PTY_NUMBER: IntRequest = IntRequest(libc::TIOCGPTN as _);
/// The terminal that /dev/tty or /dev/console stands for.
pub const REAL_DEVICE: IntRequest = IntRequest(libc::TIOCGDEV as _);
pub const FOREGROUND_GROUP: IntRequest = IntRequest(libc::TIOCGPGRP as _);
pub const SET_FOREGROUND_GROUP: IntRequest = IntRequest(libc::TIOCSPGRP as _);
pub const MODEM_SIGNALS: IntRequest = IntRequest(libc::TIOCMGET as _);
pub const SET_MODEM_SIGNALS: IntRequest = IntRequest(libc::TIOCMSET as _);
/// Sets `CLOCAL` alone.
pub(crate) const IGNORE_CARRIER: IntRequest = IntRequest(libc::TIOCSSOFTCAR as _);
pub const SET_DISCIPLINE: IntRequest = IntRequest(libc::TIOCSETD as _);

impl Handle {
    /// tcgetattr(3). Throughout the program, a terminal's modes are its termios settings.
    pub fn modes(self) -> Result<Termios> {
        layout::modes(self)
    }

    /// Takes effect at once: waiting for output to drain could take for ever.
    pub fn set_modes(self, modes: &Termios) -> Result<()> {
        layout::set_modes(self, modes)
    }

    pub fn is_terminal(self) -> bool {
        self.modes().is_ok()
    }

    pub fn discard_output(self) {
        let _ = termios::tcflush(self.0, libc::TCOFLUSH);
    }

    /// Makes an ioctl that yields an int.
    pub fn ask(self, request: IntRequest) -> Result<c_int> {
        self.tell(request, 0)
    }

    /// Makes an ioctl that takes an int, and returns that int as the kernel has left it.
    pub fn tell(self, request: IntRequest, mut value: c_int) -> Result<c_int> {
        // SAFETY: every IntRequest reads or writes one int.
        check(unsafe { libc::ioctl(self.0, request.0, &raw mut value) })?;
        Ok(value)
    }

    pub fn set_exclusive(self, on: bool) {
        // SAFETY: these requests take no argument.
        unsafe { libc::ioctl(self.0, if on { libc::TIOCEXCL } else { libc::TIOCNXCL } as _, 0) };
    }

    pub fn set_break(self, on: bool) -> Result<()> {
        // TIOCSBRK first waits for output to drain, which might never happen.
        let _alarm = on.then(|| signal::Alarm::after(1000));
        // SAFETY: these requests take no argument.
        check(unsafe { libc::ioctl(self.0, if on { libc::TIOCSBRK } else { libc::TIOCCBRK } as _, 0) })
            .map(drop)
    }

    /// Unlocks the slave of a new pty master, and returns the slave's path.
    pub(crate) fn unlock_pty(self) -> Result<Vec<u8>> {
        self.tell(SET_PTY_LOCK, 0)?;
        Ok(crate::text!("/dev/pts/{}", self.ask(PTY_NUMBER)? as u32))
    }

    pub(crate) fn set_window_size(self, (rows, columns): (u32, u32)) {
        let size = [rows as u16, columns as u16, 0, 0];
        // SAFETY: TIOCSWINSZ reads four shorts.
        unsafe { libc::ioctl(self.0, libc::TIOCSWINSZ as _, &raw const size) };
    }

    /// Rows and columns.
    pub fn window_size(self) -> Result<(u32, u32)> {
        let mut size = [0u16; 4];
        // SAFETY: TIOCGWINSZ fills four shorts.
        check(unsafe { libc::ioctl(self.0, libc::TIOCGWINSZ as _, &raw mut size) })?;
        Ok((size[0].into(), size[1].into()))
    }

    /// The driver's counts of framing errors, overruns, parity errors, breaks and buffer overruns.
    pub fn error_counts(self) -> Result<[u32; 5]> {
        let mut counts = [0u32; 20];
        // SAFETY: TIOCGICOUNT fills a serial_icounter_struct, which is twenty ints.
        check(unsafe { libc::ioctl(self.0, libc::TIOCGICOUNT as _, &raw mut counts) })?;
        Ok([counts[6], counts[7], counts[8], counts[9], counts[10]])
    }

    /// The `baud_base` of a UART of the 8250 family: its highest speed, which it divides to make the others.
    pub(crate) fn uart_base_speed(self) -> Option<u32> {
        // From PORT_8250 to PORT_STARTECH.
        const PLAIN_UART_TYPES: std::ops::RangeInclusive<u32> = 1..=9;
        let mut serial = [0u32; 20];
        // SAFETY: TIOCGSERIAL fills a serial_struct, which is 72 bytes at most.
        check(unsafe { libc::ioctl(self.0, libc::TIOCGSERIAL as _, &raw mut serial) }).ok()?;
        let [kind, _, _, _, _, _, _, base, ..] = serial;
        (PLAIN_UART_TYPES.contains(&kind) && base < 1 << 30 && base > 0).then_some(base)
    }

    /// Turns RS-485 mode on or off, and returns whether it is on afterwards. The RTS polarity and delays that the
    /// board's description gave are kept.
    pub fn set_rs485(self, on: bool) -> Result<bool> {
        const ENABLED: u32 = 1;
        const RTS_ON_SEND: u32 = 2;
        const RTS_AFTER_SEND: u32 = 4;
        let mut mode = [0u32; 8];
        // SAFETY: TIOCGRS485 fills a serial_rs485, which is eight ints.
        check(unsafe { libc::ioctl(self.0, GET_RS485 as _, &raw mut mode) })?;
        let polarity = if mode[0] & RTS_AFTER_SEND == 0 { RTS_ON_SEND } else { 0 };
        mode[0] = if on { mode[0] | ENABLED | polarity } else { mode[0] & !ENABLED };
        // SAFETY: TIOCSRS485 reads one and writes it back.
        check(unsafe { libc::ioctl(self.0, SET_RS485 as _, &raw mut mode) })?;
        Ok(mode[0] & ENABLED != 0)
    }

    fn modes_with_speeds(self) -> Result<layout::WithSpeeds> {
        // SAFETY: the structure holds only integers, and this request fills one.
        unsafe {
            let mut modes: layout::WithSpeeds = std::mem::zeroed();
            check(libc::ioctl(self.0, layout::GET_WITH_SPEEDS as _, &raw mut modes)).map(|_| modes)
        }
    }

    /// The output speed as a number, and not as a `B` constant.
    pub fn exact_speed(self) -> Result<u32> {
        let modes = self.modes_with_speeds()?;
        // An emulator of PowerPC answers the request, but leaves the speeds out.
        if modes.c_ospeed == 0 && modes.c_cflag & libc::CBAUD != libc::B0 {
            return Err(Errno(libc::ENOTTY));
        }
        Ok(modes.c_ospeed)
    }

    /// For a speed that has no `B` constant.
    pub fn set_exact_speed(self, speed: u32) -> Result<()> {
        let mut modes = self.modes_with_speeds()?;
        modes.c_cflag = modes.c_cflag & !(libc::CBAUD | libc::CIBAUD) | libc::BOTHER;
        (modes.c_ispeed, modes.c_ospeed) = (speed, speed);
        // SAFETY: this request reads one such structure.
        check(unsafe { libc::ioctl(self.0, layout::SET_WITH_SPEEDS as _, &raw const modes) }).map(drop)
    }
}
