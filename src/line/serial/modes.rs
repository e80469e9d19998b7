//! The termios settings of a serial device: setting all of them, and checking what the driver has accepted.

use crate::error::{About, Result};
use crate::line::transport::Wiring;
use crate::settings::{Settings, Var};
use crate::sys::{Errno, Handle};
use crate::{fail, text, warn};
use libc::tcflag_t;

#[rustfmt::skip]
const STANDARD_SPEEDS: [(u32, tcflag_t); 30] = {
    use libc::*;
    [
        (50, B50), (75, B75), (110, B110), (134, B134), (150, B150), (200, B200), (300, B300), (600, B600),
        (1200, B1200), (1800, B1800), (2400, B2400), (4800, B4800), (9600, B9600), (19200, B19200),
        (38400, B38400), (57600, B57600), (115200, B115200), (230400, B230400), (460800, B460800),
        (500000, B500000), (576000, B576000), (921600, B921600), (1000000, B1000000), (1152000, B1152000),
        (1500000, B1500000), (2000000, B2000000), (2500000, B2500000), (3000000, B3000000),
        (3500000, B3500000), (4000000, B4000000),
    ]
};

fn speed_code(speed: u32) -> Option<tcflag_t> {
    STANDARD_SPEEDS.iter().find(|standard| standard.0 == speed).map(|standard| standard.1)
}

pub fn is_standard_speed(speed: u32) -> bool {
    speed_code(speed).is_some()
}

/// Whether people use this number as a speed.
pub fn looks_like_a_speed(number: u32) -> bool {
    // Those of ESP8266s, 3D printers, MIDI and the like.
    const NONSTANDARD_SPEEDS: &str =
        "14400 28800 31250 56000 74880 76800 128000 153600 250000 256000 750000 1843200";
    is_standard_speed(number) || text::position(NONSTANDARD_SPEEDS, &text!("{}", number)).is_some()
}

fn bits_if(condition: bool, bits: tcflag_t) -> tcflag_t {
    if condition { bits } else { 0 }
}

const SIZES: [tcflag_t; 4] = [libc::CS5, libc::CS6, libc::CS7, libc::CS8];
const PARITIES: [(u8, tcflag_t); 4] = {
    use libc::{CMSPAR, PARENB, PARODD};
    [(b'E', PARENB), (b'O', PARENB | PARODD), (b'M', PARENB | CMSPAR | PARODD), (b'S', PARENB | CMSPAR)]
};

fn format_flags(format: &[u8]) -> tcflag_t {
    let &[size, parity, stop] = format else { return libc::CS8 };
    SIZES[usize::from(size - b'5') % 4]
        | PARITIES.iter().find(|known| known.0 == parity).map_or(0, |known| known.1)
        | bits_if(stop == b'2', libc::CSTOPB)
}

fn format_of(flags: tcflag_t) -> [u8; 3] {
    let parity = flags & (libc::PARENB | libc::PARODD | libc::CMSPAR);
    [
        b'5' + SIZES.iter().position(|&size| size == flags & libc::CSIZE).unwrap_or(3) as u8,
        PARITIES.iter().find(|known| known.1 == parity).map_or(b'N', |known| known.0),
        if flags & libc::CSTOPB == 0 { b'1' } else { b'2' },
    ]
}

/// A bit of `c_cflag` that means nothing to any driver, on any architecture.
const UNUSED_FLAG: tcflag_t = 0x0080_0000;

/// Whether two speeds are within 3%, which is close enough for a UART.
fn speeds_match(one: u32, other: u32) -> bool {
    u64::from(one.abs_diff(other)) * 100 <= u64::from(other) * 3
}

pub fn configure(line: Handle, path: &[u8], settings: &Settings, wiring: Wiring) -> Result {
    let wanted = settings.number(Var::Baudrate);
    let mut modes = line.modes().about(path)?;
    // A non-standard speed takes a second call, below. Until then the old speed stays, unless it is B0, which hangs
    // up.
    let old_code = Some(modes.c_cflag & libc::CBAUD).filter(|&code| code != libc::B0);
    let new_code = speed_code(wanted).filter(|_| !settings.keeps_speed());
    modes.c_cflag = new_code.or(old_code).unwrap_or(libc::B9600)
        | libc::CREAD
        | format_flags(settings.text(Var::Format))
        | bits_if(settings.on(Var::Hardwareflow), libc::CRTSCTS)
        | bits_if(!wiring.needs_carrier, libc::CLOCAL)
        | bits_if(settings.on(Var::Hangup), libc::HUPCL);
    // Without IGNBRK a break, or a board losing power, would read as a NUL.
    modes.c_iflag = libc::IGNBRK
        | bits_if(settings.on(Var::Tandem) && !wiring.is_transparent, libc::IXOFF)
        | bits_if(settings.on(Var::Softflow) && !wiring.is_transparent, libc::IXON);
    line.set_exclusive(settings.on(Var::Xclude));
    (modes.c_oflag, modes.c_lflag) = (0, 0);
    modes.c_cc.fill(0);
    (modes.c_cc[libc::VMIN], modes.c_cc[libc::VSTART], modes.c_cc[libc::VSTOP]) = (1, 0x11, 0x13);
    match line.set_modes(&modes) {
        // glibc returns EINVAL when the driver altered something. Reading back tells what.
        Ok(()) | Err(Errno(libc::EINVAL)) => {}
        failure => failure.about(path)?,
    }
    if settings.keeps_speed() {
        return Ok(());
    }
    if !is_standard_speed(wanted) {
        // If this fails the speed is still the old one, which is reported below.
        let _ = line.set_exact_speed(wanted);
    }
    let got = speed(line);
    if !speeds_match(got, wanted) && has_other_speeds(line, got) {
        fail!(Failed, "{}: asked for {} baud, got {}; the port cannot do that speed", path, wanted, got);
    }
    Ok(())
}

/// Returns whether the driver accepts the change that `edit` makes to `c_cflag`. The old settings are restored.
fn accepts_change(line: Handle, edit: &dyn Fn(tcflag_t) -> tcflag_t) -> bool {
    let Ok(before) = line.modes() else { return true };
    let mut changed = before;
    changed.c_cflag = edit(before.c_cflag);
    let _ = line.set_modes(&changed);
    let is_accepted = line.modes().is_ok_and(|after| after.c_cflag != before.c_cflag);
    let _ = line.set_modes(&before);
    is_accepted
}

/// Returns whether the speed can be changed at all. Mobile modems, USB gadgets and virtual consoles have no speed,
/// and report one that never changes.
fn has_other_speeds(line: Handle, current: u32) -> bool {
    let other = if current == 9600 { libc::B19200 } else { libc::B9600 };
    accepts_change(line, &|flags| flags & !libc::CBAUD | other)
}

/// Warns if the wire's speed is not the one that was asked for, although `configure` has accepted it.
pub fn check_speed(line: Handle, path: &[u8], wanted: u32) {
    let reported = speed(line);
    // For a driver with no notion of speed, the kernel undoes every change of `c_cflag`. So a driver that keeps the
    // unused bit has a real speed, which is fixed.
    if !speeds_match(reported, wanted) && accepts_change(line, &|flags| flags ^ UNUSED_FLAG) {
        warn!("{}: asked for {} baud, but the port's speed is fixed at {}", path, wanted, reported);
    }
    // A 16550 divides its clock by a whole number, and its driver reports the speed that was asked for.
    if let Some(base) = line.uart_base_speed() {
        let real = base / ((base + wanted / 2) / wanted).max(1);
        if !speeds_match(real, wanted) {
            warn!("{}: asked for {} baud, but this UART's nearest speed is {}", path, wanted, real);
        }
    }
}

/// Warns of a format or flow control that the driver did not accept. The line may work all the same.
pub fn check(line: Handle, path: &[u8], settings: &Settings) {
    let Ok(modes) = line.modes() else { return };
    let (asked, got) = (settings.text(Var::Format), format_of(modes.c_cflag));
    if asked != got {
        warn!("{}: asked for format {}, got {}", path, asked, got);
    }
    if settings.on(Var::Hardwareflow) && modes.c_cflag & libc::CRTSCTS == 0 {
        warn!("{}: asked for hardwareflow, got none", path);
    }
}

/// The speed that the driver reports.
pub fn speed(line: Handle) -> u32 {
    // Emulators may lack TCGETS2, which gives the speed as a number.
    line.exact_speed().unwrap_or_else(|_| {
        let code = line.modes().map_or(0, |modes| modes.c_cflag & libc::CBAUD);
        STANDARD_SPEEDS.iter().find(|standard| standard.1 == code).map_or(0, |standard| standard.0)
    })
}
