//! Progress, and the message at the end of a transfer.

use crate::settings::{Settings, Var};
use crate::sys::time::{self, Millis};
use crate::user::report;
use crate::{append, say, text};

const REFRESH: Millis = 200;

pub struct Meter {
    pub lines: u64,
    pub bytes: u64,
    /// 0 if it is not known.
    pub total: u64,
    /// How the bytes were checked, for the transfers that do.
    pub check: Option<&'static str>,
    /// What went over the wire in the file's direction, for the transfers that count it.
    pub(crate) wire_bytes: Option<u64>,
    started_at: Millis,
    shown_at: Millis,
    is_verbose: bool,
}

impl Meter {
    pub fn start(total: u64, settings: &Settings) -> Meter {
        Meter { total, is_verbose: settings.on(Var::Verbose), ..Meter::unseen() }
    }

    /// One that shows no progress.
    pub(crate) fn unseen() -> Meter {
        let now = time::now();
        Meter {
            lines: 0,
            bytes: 0,
            total: 0,
            check: None,
            wire_bytes: None,
            started_at: now,
            shown_at: now,
            is_verbose: false,
        }
    }

    pub fn count(&mut self, bytes: &[u8], line_end: u8) {
        self.bytes += bytes.len() as u64;
        self.lines += text::count(bytes, line_end) as u64;
    }

    pub fn show(&mut self) {
        let now = time::now();
        if !self.is_verbose || now < self.shown_at + REFRESH {
            return;
        }
        self.shown_at = now;
        let rate = self.bytes * 1000 / (now - self.started_at);
        let mut line = text!("{} lines, {} bytes, {} bytes/s", self.lines, self.bytes, rate);
        if let Some(wire_bytes) = self.wire_bytes {
            append!(&mut line, ", {} on the wire", wire_bytes);
        }
        if self.total > self.bytes && rate > 0 {
            append!(&mut line, ", {} left", duration((self.total - self.bytes).div_ceil(rate)));
        }
        report::status(&line);
    }

    pub fn finish(&self) {
        let seconds = (time::now() - self.started_at + 500) / 1000;
        let mut details =
            self.check.map(|check| text!(" ({} bytes, {})", self.bytes, check)).unwrap_or_default();
        if let Some(wire_bytes) = self.wire_bytes {
            append!(&mut details, "; {} bytes on the wire", wire_bytes);
        }
        let plural = if self.lines == 1 { "" } else { "s" };
        say!("{} line{} transferred in {}{}", self.lines, plural, duration(seconds), details);
    }
}

/// As in `1 minute 3 seconds`.
fn duration(seconds: u64) -> Vec<u8> {
    let mut words = Vec::new();
    for &(count, unit) in &[(seconds / 3600, "hour"), (seconds / 60 % 60, "minute"), (seconds % 60, "second")]
    {
        if count > 0 || unit == "second" && seconds == 0 {
            append!(&mut words, "{} {}{} ", count, unit, if count == 1 { "" } else { "s" });
        }
    }
    words.pop();
    words
}

#[cfg(test)]
mod tests {
    #[test]
    fn durations_read_as_prose() {
        for (seconds, words) in
            [(0, "0 seconds"), (63, "1 minute 3 seconds"), (120, "2 minutes"), (7201, "2 hours 1 second")]
        {
            assert_eq!(super::duration(seconds), words.as_bytes());
        }
    }
}
