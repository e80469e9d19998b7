//! Where received bytes go: through the filters that are on, to standard output and the record.

pub mod beautify;
mod divert;
pub mod hex;
pub mod markers;
mod modes;
mod record;
pub mod stamp;

use crate::bytemap::Mapper;
use crate::error::{Error, Kind, Result};
use crate::queue::Queue;
use crate::settings::{Settings, Var};
use crate::sys::time::{self, Millis, NEVER};
use crate::sys::{Errno, STDOUT, Watch};
use crate::user::{report, sink::Sink};
use divert::Diverter;
use hex::Hex;
use modes::Modes;
use record::Record;
use stamp::{Clock, Stamper};

/// After this much quiet a row of hexadecimal is closed, so that each message starts a new one.
const ROW_PATIENCE: Millis = 200;
/// How long leaving waits for a terminal that takes nothing.
const RESET_PATIENCE: Millis = 200;

pub struct Screen {
    sink: Sink,
    pub is_terminal: bool,
    /// What standard output has not taken yet. The line is not read until it has.
    backlog: Queue,
    record: Option<Record>,
    diverter: Diverter,
    diverts: bool,
    hex: Hex,
    /// When to call `close_row`.
    pub row_ends_at: Millis,
    clock: Clock,
    stamper: Stamper,
    mapper: Mapper,
    modes: Modes,
}

impl Screen {
    pub fn open() -> Screen {
        Screen {
            sink: Sink::open(STDOUT),
            is_terminal: STDOUT.is_terminal(),
            backlog: Queue::default(),
            record: None,
            diverter: Diverter::default(),
            diverts: false,
            hex: Hex::default(),
            row_ends_at: NEVER,
            clock: Clock::default(),
            stamper: Stamper::default(),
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
            (false, true) => self.diverter.start(),
            (true, false) => {
                let held = self.diverter.stop();
                return self.display(&held, &[], settings);
            }
            _ => {}
        }
        Ok(())
    }

    pub fn backlog(&self) -> usize {
        self.backlog.len()
    }

    /// With all filters off, this copies nothing.
    pub fn show(&mut self, bytes: &[u8], settings: &Settings) -> Result {
        let stamp = if settings.on(Var::Timestamp) { self.clock.stamp().to_vec() } else { Vec::new() };
        if let Some(record) = &mut self.record {
            record.write(bytes, &stamp, settings);
        }
        if self.diverts {
            let (mut diverter, mut outcome) = (std::mem::take(&mut self.diverter), Ok(()));
            diverter.apply(bytes, &mut |undiverted| outcome = self.display(undiverted, &stamp, settings));
            self.diverter = diverter;
            return outcome;
        }
        self.display(bytes, &stamp, settings)?;
        self.diverter.hint(bytes);
        Ok(())
    }

    fn display(&mut self, bytes: &[u8], stamp: &[u8], settings: &Settings) -> Result {
        let (mut filtered, mut stamped) = (Vec::new(), Vec::new());
        let bytes = if settings.on(Var::Hex) {
            if self.stamper.is_mid_line && !self.hex.is_mid_row() {
                filtered.extend_from_slice(self.newline());
            }
            self.hex.is_narrow = self.is_terminal && !stamp.is_empty();
            self.hex.apply(bytes, self.newline(), &mut filtered);
            self.row_ends_at = if self.hex.is_mid_row() { time::after(ROW_PATIENCE) } else { NEVER };
            &filtered
        } else {
            self.mapper.apply(settings.number(Var::Imap), bytes, &mut filtered)
        };
        let bytes = self.stamper.apply(stamp, bytes, &mut stamped);
        self.write(bytes)
    }

    fn newline(&self) -> &'static [u8] {
        if self.is_terminal { b"\r\n" } else { b"\n" }
    }

    pub fn close_row(&mut self) -> Result {
        let mut rest = Vec::new();
        self.hex.close_row(self.newline(), &mut rest);
        self.row_ends_at = NEVER;
        self.stamper.apply(&[], &rest, &mut Vec::new());
        self.write(&rest)
    }

    /// Call this when the line is lost. What comes after its return is then not taken for the rest of what came before.
    pub(crate) fn mark_gap(&mut self, settings: &Settings) -> Result {
        self.close_row()?;
        if !settings.on(Var::Timestamp) {
            return Ok(());
        }
        if let Some(record) = &mut self.record {
            record.mark_gap(self.clock.stamp());
        }
        let ends_line = std::mem::take(&mut self.stamper.is_mid_line);
        self.write(if ends_line { self.newline() } else { b"" })
    }

    /// Turns off what the far end has turned on in the terminal.
    pub(crate) fn restore_modes(&mut self) {
        let resets = std::mem::take(&mut self.modes).resets();
        if !resets.is_empty() && self.sink.handle.ready(libc::POLLOUT, time::after(RESET_PATIENCE)) {
            let _ = self.sink.offer(&resets);
        }
    }

    fn write(&mut self, bytes: &[u8]) -> Result {
        if self.is_terminal {
            report::follow_cursor(bytes);
            self.modes.follow(bytes);
        }
        let skips_queue = self.backlog.is_empty() && !bytes.is_empty();
        let written = if skips_queue { self.sink.offer(bytes).map_err(failure)? } else { 0 };
        self.backlog.push(&bytes[written..]);
        Ok(())
    }

    /// Even with nothing to write, poll(2) tells when the reader is gone.
    pub fn watch(&self) -> Watch {
        self.sink.handle.watch(if self.backlog.is_empty() { 0 } else { libc::POLLOUT })
    }

    /// Acts on what poll(2) found for `watch`.
    pub fn handle_events(&mut self, found: i16) -> Result {
        if found & !libc::POLLOUT != 0 {
            return Err(failure(Errno(if self.is_terminal { libc::EIO } else { libc::EPIPE })));
        }
        let written = self.sink.offer(&self.backlog).map_err(failure)?;
        self.backlog.consume(written);
        Ok(())
    }
}

fn failure(errno: Errno) -> Error {
    match errno.0 {
        libc::EPIPE => Error::silent(Kind::OutputClosed),
        _ => Error::os(b"standard output", errno).as_kind(Kind::Fatal),
    }
}
