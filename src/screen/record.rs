//! The record: the log file of what is received. The variable `record` names it, and `script` turns it on.

use super::beautify::Beautifier;
use super::hex::Hex;
use super::outlet::Outlet;
use super::stamp::{LineStamper, Stamp};
use crate::bytemap::Mapper;
use crate::error::{About, Result};
use crate::feature::Feature;
use crate::settings::{Settings, Var};
use crate::sys::{self, Fd, fs};
use crate::user::sink::Sink;
use crate::warn;

pub struct Record {
    outlet: Outlet,
    _file: Fd,
    path: Vec<u8>,
    beautifier: Beautifier,
    hex: Hex,
    lines: LineStamper,
    mapper: Mapper,
    has_warned: bool,
}

impl Record {
    pub fn open(path: &[u8]) -> Result<Record> {
        let file = fs::open(path, libc::O_WRONLY | libc::O_CREAT | libc::O_APPEND).about(path)?;
        Ok(Record {
            outlet: Outlet::new(Sink::private(*file)),
            _file: file,
            path: path.to_vec(),
            beautifier: Beautifier::default(),
            hex: Hex::default(),
            lines: LineStamper::default(),
            mapper: Mapper::default(),
            has_warned: false,
        })
    }

    /// Appends received bytes, with timestamps if those are on. `hex` and `imap` apply only with `beautify`;
    /// without it the bytes are unchanged.
    pub fn write(&mut self, received: &[u8], stamp: &Stamp, settings: &Settings) {
        let (mut mapped, mut beautified, mut stamped) = (Vec::new(), Vec::new(), Vec::new());
        let mut bytes = received;
        if settings.on(Var::Beautify) && settings.on(Var::Hex) {
            if self.lines.is_mid_line() && !self.hex.is_mid_row() {
                beautified.push(b'\n');
            }
            self.hex.apply(received, b"\n", &mut beautified);
            bytes = &beautified;
        } else if settings.on(Var::Beautify) {
            self.close_row();
            let mapped = self.mapper.apply(settings.number(Var::Imap), received, &mut mapped);
            beautified.reserve(mapped.len());
            self.beautifier.apply(mapped, settings.text(Var::Exceptions), &mut beautified);
            bytes = &beautified;
        }
        let bytes = self.lines.apply(stamp, bytes, &mut stamped);
        self.append(bytes);
    }

    #[inline(always)]
    pub fn close_row(&mut self) {
        if Feature::Hex.is_built() && self.hex.is_mid_row() {
            let mut rest = Vec::new();
            self.hex.close_row(b"\n", &mut rest);
            self.lines.end_line();
            self.append(&rest);
        }
    }

    /// If the loss of the line cut a text line short, ends that and adds `[line lost]`.
    pub fn mark_gap(&mut self, stamp: &Stamp) {
        self.beautifier = Beautifier::default();
        if self.lines.is_mid_line() {
            let mut stamped = Vec::new();
            let mark = self.lines.apply(stamp, b"\n[line lost]\n", &mut stamped);
            self.append(mark);
        }
    }

    fn append(&mut self, bytes: &[u8]) {
        let outcome = self.outlet.write(bytes);
        self.report(outcome);
    }

    pub fn outlet(&self) -> &Outlet {
        &self.outlet
    }

    pub fn resume(&mut self) {
        let outcome = self.outlet.resume();
        self.report(outcome);
    }

    /// Warns of the first failed write only. Writing goes on, as a full disk may be cleared.
    fn report(&mut self, outcome: sys::Result<()>) {
        let Err(errno) = outcome else { return };
        if !std::mem::replace(&mut self.has_warned, true) {
            warn!("{}: {}; the record is incomplete", self.path, errno.text());
        }
    }
}

impl Drop for Record {
    fn drop(&mut self) {
        self.close_row();
        if let count @ 1.. = self.outlet.backlog() {
            warn!("{} is stalled: {} bytes were dropped, not recorded", self.path, count);
        }
    }
}
