//! The file that `script` writes.

use super::beautify::Beautifier;
use super::stamp::Stamper;
use crate::error::{About, Result};
use crate::settings::{Settings, Var};
use crate::sys::{Fd, fs};
use crate::{bytemap, warn};

pub struct Record {
    file: Fd,
    path: Vec<u8>,
    beautifier: Beautifier,
    stamper: Stamper,
    is_failing: bool,
}

impl Record {
    pub fn open(path: &[u8]) -> Result<Record> {
        Ok(Record {
            file: fs::open(path, libc::O_WRONLY | libc::O_CREAT | libc::O_APPEND).about(path)?,
            path: path.to_vec(),
            beautifier: Beautifier::default(),
            stamper: Stamper::default(),
            is_failing: false,
        })
    }

    /// Writes the line's own bytes, or if it beautifies them, what `imap` makes of them.
    pub fn write(&mut self, exact: &[u8], stamp: &[u8], settings: &Settings) {
        let (mut mapped, mut beautified, mut stamped) = (Vec::new(), Vec::new(), Vec::new());
        let mut bytes = exact;
        if settings.on(Var::Beautify) {
            let mapped = bytemap::map(settings.number(Var::Imap), exact, &mut mapped);
            beautified.reserve(mapped.len());
            self.beautifier.apply(mapped, settings.text(Var::Exceptions), &mut beautified);
            bytes = &beautified;
        }
        let bytes = self.stamper.apply(stamp, bytes, &mut stamped);
        // It goes on trying, as a full disk may be cleared.
        if let Err(errno) = self.file.write_all(bytes)
            && !std::mem::replace(&mut self.is_failing, true)
        {
            warn!("{}: {}; the record is incomplete", self.path, errno.text());
        }
    }
}
