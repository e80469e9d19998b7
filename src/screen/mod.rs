//! Where received bytes go. The screen has three outputs: stdout, the record file, and the mirror, by which a
//! borrower copies its output to the line's holder. None of them blocks; each keeps a backlog instead.
//!
//! ```text
//! stdout:  divert -> hex or imap -> timestamps
//! record:  with beautify: hex, or imap and then beautify -> timestamps
//! ```
//!
//! | File | Job |
//! |---|---|
//! | `outlet` | An output with its backlog |
//! | `record`, `mirror` | The two outputs besides stdout |
//! | `beautify`, `hex`, `stamp` | Filters: strip control codes, make a hex dump, add timestamps |
//! | `divert`, `markers` | Lets the far end write to a local file with `~>file` |
//! | `modes` | Tracks the terminal modes that the far end sets, to reset them on exit |

pub mod beautify;
mod divert;
pub mod hex;
pub mod markers;
mod mirror;
mod modes;
mod outlet;
mod record;
pub mod stamp;

use crate::bytemap::Mapper;
use crate::error::{Error, Kind, Result};
use crate::feature::{Feature, Optional};
use crate::settings::{Settings, Var};
use crate::sys::time::{self, Millis, NEVER};
use crate::sys::{Errno, Fd, NOTHING, STDOUT, Watch, fs};
use crate::user::{report, sink::Sink};
use divert::Diverter;
use hex::Hex;
use mirror::Mirror;
use modes::Modes;
use outlet::Outlet;
use record::Record;
use stamp::{Clock, LineStamper, Stamp};

/// After this much idle time a row of the hex dump is closed, so that each message starts a new one.
const ROW_TIMEOUT: Millis = 200;
/// How long `restore_modes` waits for a terminal that accepts no output.
const RESET_TIMEOUT: Millis = 200;

pub struct Screen {
    output: Outlet,
    /// Whether stdout is a terminal.
    pub is_terminal: bool,
    /// Do not poll an idle stdout for a hangup. Only a failed write then shows that its reader has gone.
    pub(crate) ignores_hangup: bool,
    record: Option<Record>,
    mirror: Optional<Mirror, { Feature::Share.slots() }>,
    diverter: Diverter,
    diverts: bool,
    hex: Hex,
    /// When to call `close_row`.
    pub row_ends_at: Millis,
    clock: Clock,
    lines: LineStamper,
    mapper: Mapper,
    modes: Modes,
}

impl Screen {
    pub fn open() -> Screen {
        Screen {
            output: Outlet::new(Sink::open(STDOUT)),
            is_terminal: STDOUT.is_terminal(),
            ignores_hangup: false,
            record: None,
            mirror: Optional::default(),
            diverter: Diverter::default(),
            diverts: false,
            hex: Hex::default(),
            row_ends_at: NEVER,
            clock: Clock::default(),
            lines: LineStamper::default(),
            mapper: Mapper::default(),
            modes: Modes::default(),
        }
    }

    /// Opens or closes the record, as the variables `script` (on or off) and `record` (the path) say. If the new
    /// file will not open, the old one stays.
    pub fn follow_script(&mut self, settings: &Settings) -> Result {
        self.record =
            if settings.on(Var::Script) { Some(Record::open(settings.text(Var::Record))?) } else { None };
        Ok(())
    }

    /// Allows or forbids diversions. Forbidding ends the current one, and shows any bytes that were held back.
    pub fn set_diverting(&mut self, on: bool, settings: &Settings) -> Result {
        match (std::mem::replace(&mut self.diverts, on), on) {
            _ if !Feature::Divert.is_built() => {}
            (false, true) => self.diverter.start(),
            (true, false) => {
                let held = self.diverter.stop();
                return self.display(&held, &Stamp::None, settings);
            }
            _ => {}
        }
        Ok(())
    }

    pub(crate) fn close_record(&mut self) {
        self.record = None;
    }

    /// How many bytes are waiting to be written to stdout.
    pub fn backlog(&self) -> usize {
        self.output.backlog()
    }

    /// How many bytes are waiting for stdout, the record and the mirror together.
    pub(crate) fn total_backlog(&self) -> usize {
        self.backlog() + self.other_outlets().iter().flatten().map(|outlet| outlet.backlog()).sum::<usize>()
    }

    fn other_outlets(&self) -> [Option<&Outlet>; 2] {
        [self.record.as_ref().map(Record::outlet), self.mirror.as_ref().map(Mirror::outlet)]
    }

    /// What to poll for the record and for the mirror.
    pub(crate) fn other_watches(&self) -> [Watch; 2] {
        self.other_outlets().map(|outlet| {
            outlet.filter(|outlet| outlet.backlog() > 0).map_or(NOTHING.watch(0), Outlet::watch)
        })
    }

    /// Acts on what poll(2) found for `other_watches`.
    pub(crate) fn resume_others(&mut self, [for_record, for_mirror]: [i16; 2]) {
        self.record.iter_mut().filter(|_| for_record != 0).for_each(Record::resume);
        if let Some(mirror) = self.mirror.as_mut().filter(|_| for_mirror != 0) {
            mirror.resume();
        }
    }

    pub(crate) fn set_mirror(&mut self, socket: Option<Fd>) {
        self.mirror.set(socket.map(Mirror::new));
    }

    /// Writes to the mirror alone.
    pub(crate) fn mirror(&mut self, bytes: &[u8]) {
        if let Some(mirror) = self.mirror.as_mut() {
            mirror.write(bytes);
        }
    }

    #[inline(always)]
    pub(crate) fn mirror_stalled_since(&self) -> Option<Millis> {
        self.mirror.as_ref()?.stalled_since()
    }

    /// Writes to the record alone. Returns the timestamp that it used, so that stdout can get the same one.
    pub(crate) fn record(&mut self, bytes: &[u8], settings: &Settings) -> Stamp {
        let format = settings.number(Var::Timeformat);
        let stamp = if settings.on(Var::Timestamp) { self.clock.stamp_as(format) } else { Stamp::None };
        if let Some(record) = &mut self.record {
            record.write(bytes, &stamp, settings);
        }
        stamp
    }

    /// Writes to the record and to stdout, through their filters. With all filters off, this copies nothing.
    pub fn show(&mut self, bytes: &[u8], settings: &Settings) -> Result {
        let stamp = self.record(bytes, settings);
        if !Feature::Divert.is_built() {
            return self.display(bytes, &stamp, settings);
        }
        if self.diverts {
            let (mut diverter, mut outcome) = (std::mem::take(&mut self.diverter), Ok(()));
            diverter.apply(bytes, &mut |undiverted| outcome = self.display(undiverted, &stamp, settings));
            self.diverter = diverter;
            return outcome;
        }
        self.display(bytes, &stamp, settings)?;
        if Feature::Help.is_built() {
            self.diverter.hint(bytes);
        }
        Ok(())
    }

    /// Writes to stdout, through the filters that follow the diverter.
    fn display(&mut self, bytes: &[u8], stamp: &Stamp, settings: &Settings) -> Result {
        let (mut filtered, mut stamped) = (Vec::new(), Vec::new());
        let bytes = if settings.on(Var::Hex) {
            if self.lines.is_mid_line() && !self.hex.is_mid_row() {
                filtered.extend_from_slice(self.newline());
            }
            self.hex.is_narrow = self.is_terminal && !matches!(stamp, Stamp::None);
            self.hex.apply(bytes, self.newline(), &mut filtered);
            self.row_ends_at = if self.hex.is_mid_row() { time::after(ROW_TIMEOUT) } else { NEVER };
            &filtered
        } else {
            self.mapper.apply(settings.number(Var::Imap), bytes, &mut filtered)
        };
        let bytes = self.lines.apply(stamp, bytes, &mut stamped);
        self.write(bytes)
    }

    fn newline(&self) -> &'static [u8] {
        if self.is_terminal { b"\r\n" } else { b"\n" }
    }

    /// Ends an unfinished row of the hex dump, in the record and on stdout.
    pub fn close_row(&mut self) -> Result {
        if !Feature::Hex.is_built() {
            return Ok(());
        }
        self.record.iter_mut().for_each(Record::close_row);
        let mut rest = Vec::new();
        self.hex.close_row(self.newline(), &mut rest);
        self.row_ends_at = NEVER;
        if !rest.is_empty() {
            self.lines.end_line();
        }
        self.write(&rest)
    }

    /// Restarts the clock of `timeformat=elapsed`.
    pub(crate) fn note_connection(&mut self) {
        self.clock.note_connection();
    }

    /// Call this when the line is lost. It ends the current hex row, and with timestamps the current text line, so
    /// that output after a reconnect is not taken for the rest of it.
    pub(crate) fn mark_gap(&mut self, settings: &Settings) -> Result {
        self.close_row()?;
        if !settings.on(Var::Timestamp) {
            return Ok(());
        }
        if let Some(record) = &mut self.record {
            record.mark_gap(&self.clock.stamp_as(settings.number(Var::Timeformat)));
        }
        let ends_line = self.lines.end_line();
        self.write(if ends_line { self.newline() } else { b"" })
    }

    /// Turns off what the far end has turned on in the terminal.
    pub(crate) fn restore_modes(&mut self) {
        let resets =
            if Feature::Terminal.is_built() { std::mem::take(&mut self.modes).resets() } else { Vec::new() };
        let sink = self.output.sink();
        if !resets.is_empty() && sink.handle.ready(libc::POLLOUT, time::after(RESET_TIMEOUT)) {
            let _ = sink.offer(&resets);
        }
    }

    fn write(&mut self, bytes: &[u8]) -> Result {
        if self.is_terminal {
            report::follow_cursor(bytes);
        }
        if self.is_terminal && Feature::Terminal.is_built() {
            self.modes.feed(bytes);
        }
        self.output.write(bytes).map_err(stdout_error)
    }

    /// What to poll for stdout. Even with nothing to write, poll(2) reports when the reader is gone.
    pub fn watch(&self) -> Watch {
        let is_unwatched = Feature::Transfer.is_built() && self.ignores_hangup && self.backlog() == 0;
        if is_unwatched { NOTHING.watch(0) } else { self.output.watch() }
    }

    /// Acts on what poll(2) found for `watch`.
    pub fn handle_events(&mut self, found: i16) -> Result {
        if found & !libc::POLLOUT != 0 {
            return Err(stdout_error(Errno(if self.is_terminal { libc::EIO } else { libc::EPIPE })));
        }
        self.output.resume().map_err(stdout_error)
    }
}

/// Fails if `script` is on, and its file cannot be written.
pub(crate) fn check_record(settings: &Settings) -> Result {
    let path = settings.text(Var::Record);
    // Opening and closing a FIFO would tell its reader that all has come.
    if settings.on(Var::Script) && !fs::is(path, libc::S_IFIFO) {
        Record::open(path).map(drop)
    } else {
        Ok(())
    }
}

/// The error for a failed write to stdout. EPIPE ends the program without a message.
fn stdout_error(errno: Errno) -> Error {
    match errno.0 {
        libc::EPIPE => Error::silent(Kind::OutputClosed),
        _ => Error::os(b"standard output", errno).as_kind(Kind::Fatal),
    }
}
