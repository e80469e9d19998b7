//! The call log (aculog), which gets a text line when a call is completed, fails or ends.

use crate::feature::Feature;
use crate::line::Line;
use crate::settings::{Settings, Var};
use crate::sys::{Errno, fs, process, time};
use crate::{accounts, append, path, text, warn, zone};

/// One call: what the log says about it, and what must stay open while it lasts.
pub struct Call {
    /// The path of the log file.
    log: Vec<u8>,
    /// `<host, number, dialer>`
    subject: Vec<u8>,
    /// A separate call unit, which would hang up if it were closed.
    pub(super) unit: Option<Line>,
}

impl Call {
    pub(super) fn new(settings: &Settings, host: &[u8], number: &[u8], dialer: &[u8]) -> Call {
        let is_missing = !settings.is_chosen(Var::Log) && fs::status(settings.text(Var::Log)).is_err();
        let log = path::absolute(if is_missing { b"/var/log/aculog" } else { settings.text(Var::Log) });
        let subject = text!("<{}, {}, {}>", if host.is_empty() { number } else { host }, number, dialer);
        Call { log, subject, unit: None }
    }

    /// Appends an entry, but only if the file exists: creating it is how an administrator turns the log on.
    pub fn log(&self, event: &str) {
        let (user, mut line) = (accounts::name(b"/etc/passwd", process::user()), Vec::new());
        text::push_visible(&mut line, &text!("{} ({}) {} call {}", user, now(), self.subject, event));
        line.push(b'\n');
        match fs::open(&self.log, libc::O_WRONLY | libc::O_APPEND).and_then(|file| file.write_all(&line)) {
            Ok(()) | Err(Errno(libc::ENOENT)) => {}
            Err(errno) => warn!("{}: {}; the call is not logged", self.log, errno.text()),
        }
    }
}

/// The local time, as ctime(3) writes it. A build without the `timestamp` feature gives UTC.
fn now() -> Vec<u8> {
    let moment = time::wall_clock().0;
    let local = moment + if Feature::Timestamp.is_built() { zone::offset_at(moment) } else { 0 };
    let (year, month, day) = zone::date(local / zone::DAY);
    let name = |names: &'static [u8], index| names.chunks(3).nth(index as usize).unwrap_or_default();
    let weekday = name(b"SunMonTueWedThuFriSat", zone::weekday_of(local / zone::DAY));
    let month = name(b"JanFebMarAprMayJunJulAugSepOctNovDec", month - 1);
    let mut text = text!("{} {} {}{} ", weekday, month, if day < 10 { " " } else { "" }, day as u32);
    zone::push_time_of_day(&mut text, local);
    append!(&mut text, " {}", year as u32);
    text
}
