//! Where received bytes go: through the filters that are on, to standard output, the record and the mirror.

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
use stamp::{Clock, Lines, Stamp};

/// After this much quiet a row of hexadecimal is closed, so that each message starts a new one.
const ROW_TIMEOUT: Millis = 200;
/// How long leaving waits for a terminal that takes nothing.
const RESET_TIMEOUT: Millis = 200;

pub struct Screen {
    output: Outlet,
    pub is_terminal: bool,
    pub(crate) outlasts_reader: bool,
    record: Option<Record>,
    mirror: Optional<Mirror, { Feature::Share.slots() }>,
    diverter: Diverter,
    diverts: bool,
    hex: Hex,
    /// When to call `close_row`.
    pub row_ends_at: Millis,
    clock: Clock,
    lines: Lines,
    mapper: Mapper,
    modes: Modes,
}

impl Screen {
    pub fn open() -> Screen {
        Screen {
            output: Outlet::new(Sink::open(STDOUT)),
            is_terminal: STDOUT.is_terminal(),
            outlasts_reader: false,
            record: None,
            mirror: Optional::default(),
            diverter: Diverter::default(),
            diverts: false,
            hex: Hex::default(),
            row_ends_at: NEVER,
            clock: Clock::default(),
            lines: Lines::default(),
            mapper: Mapper::default(),
            modes: Modes::default(),
        }
    }

    /// Opens or closes the record. If the new one will not open, the old one stays.
    pub fn follow_script(&mut self, settings: &Settings) -> Result {
        self.record =
            if settings.on(Var::Script) { Some(Record::open(settings.text(Var::Record))?) } else { None };
        Ok(())
    }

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

    /// How many bytes standard output has yet to take.
    pub fn backlog(&self) -> usize {
        self.output.backlog()
    }

    /// The same for standard output, the record and the mirror together.
    pub(crate) fn whole_backlog(&self) -> usize {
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

    /// Writes to the record alone, and returns the stamp that the bytes have got.
    pub(crate) fn record(&mut self, bytes: &[u8], settings: &Settings) -> Stamp {
        let format = settings.number(Var::Timeformat);
        let stamp = if settings.on(Var::Timestamp) { self.clock.stamp_as(format) } else { Stamp::None };
        if let Some(record) = &mut self.record {
            record.write(bytes, &stamp, settings);
        }
        stamp
    }

    /// With all filters off, this copies nothing.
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

    pub(crate) fn note_connection(&mut self) {
        self.clock.note_connection();
    }

    /// Call this when the line is lost. What comes after its return is then not taken for the rest of what came before.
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
            self.modes.follow(bytes);
        }
        self.output.write(bytes).map_err(failure)
    }

    /// Even with nothing to write, poll(2) tells when the reader is gone.
    pub fn watch(&self) -> Watch {
        let is_left_alone = Feature::Transfer.is_built() && self.outlasts_reader && self.backlog() == 0;
        if is_left_alone { NOTHING.watch(0) } else { self.output.watch() }
    }

    /// Acts on what poll(2) found for `watch`.
    pub fn handle_events(&mut self, found: i16) -> Result {
        if found & !libc::POLLOUT != 0 {
            return Err(failure(Errno(if self.is_terminal { libc::EIO } else { libc::EPIPE })));
        }
        self.output.resume().map_err(failure)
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

fn failure(errno: Errno) -> Error {
    match errno.0 {
        libc::EPIPE => Error::silent(Kind::OutputClosed),
        _ => Error::os(b"standard output", errno).as_kind(Kind::Fatal),
    }
}
