//! Progress, and the message at the end of a transfer.

use super::steps::Copied;
use crate::feature::Feature;
use crate::settings::{Settings, Var};
use crate::sys::STDERR;
use crate::sys::time::{self, Millis};
use crate::transfer::timing;
use crate::user::report;
use crate::{append, note, path, text};

/// A name is not cut shorter than this.
const SHORTEST_NAME: usize = 8;

const HAS_RATE: bool = Feature::Copy.is_built() || Feature::Terminal.is_built();

pub struct Meter {
    pub lines: u64,
    pub bytes: u64,
    /// 0 if it is not known.
    pub total: u64,
    /// How the bytes were checked, for the transfers that do.
    pub check: Option<&'static str>,
    /// What went over the wire in the file's direction, for the transfers that count it.
    pub(crate) wire_bytes: Option<u64>,
    /// The regular files that are done. It is None unless there may be several.
    pub(crate) files: Option<u64>,
    /// 0 if it is not known.
    pub(crate) total_files: u64,
    /// For the transfers of `text.rs`, which count lines as they go, whatever the bytes are.
    pub(crate) is_by_lines: bool,
    name: Vec<u8>,
    content: Content,
    started_at: Millis,
    progress_line: ProgressLine,
}

/// What the bytes so far say about whether the file is text.
#[derive(Default)]
struct Content {
    /// NUL or 0xff.
    has_odd_bytes: bool,
    ends_in_line_end: bool,
}

struct ProgressLine {
    is_shown: bool,
    shown_at: Millis,
    /// The time and the count of bytes at the start of the last `RATE_PERIOD`, and of the current one.
    marks: [(Millis, u64); 2],
}

impl Meter {
    pub fn start(total: u64, settings: &Settings) -> Meter {
        let is_shown = settings.on(Var::Verbose) && !settings.on(Var::Quiet) && STDERR.is_terminal();
        let mut meter = Meter::hidden();
        (meter.total, meter.progress_line.is_shown) = (total, is_shown);
        meter
    }

    /// A meter that only counts, and shows no progress.
    pub(crate) fn hidden() -> Meter {
        let now = time::now();
        Meter {
            lines: 0,
            bytes: 0,
            total: 0,
            check: None,
            wire_bytes: None,
            files: None,
            total_files: 0,
            is_by_lines: false,
            name: Vec::new(),
            content: Content::default(),
            started_at: now,
            progress_line: ProgressLine { is_shown: false, shown_at: now, marks: [(now, 0); 2] },
        }
    }

    /// Names the file by the last part of its path.
    pub(crate) fn set_name(&mut self, path: &[u8]) {
        let end = path.iter().rposition(|&byte| byte != b'/').map_or(path.len(), |at| at + 1);
        self.name.clear();
        text::push_visible(&mut self.name, path::base(&path[..end]));
    }

    pub(crate) fn is_shown(&self) -> bool {
        self.progress_line.is_shown
    }

    pub fn count(&mut self, bytes: &[u8], line_end: u8) {
        self.bytes += bytes.len() as u64;
        self.lines += text::count(bytes, line_end) as u64;
        self.content.has_odd_bytes =
            self.content.has_odd_bytes || bytes.iter().any(|byte| matches!(byte, 0 | 0xff));
        self.content.ends_in_line_end =
            bytes.last().map_or(self.content.ends_in_line_end, |&last| last == line_end);
    }

    /// Whether the report counts lines. Scripts for tip and cu wait for "N lines transferred", so an unclear
    /// file counts as text. A console's log often holds a few odd bytes.
    fn is_text(&self) -> bool {
        self.is_by_lines || self.content.ends_in_line_end || !self.content.has_odd_bytes
    }

    #[inline(always)]
    fn files(&self) -> Option<u64> {
        self.files.filter(|_| Feature::Transfer.is_built())
    }

    pub(crate) fn count_files(&mut self, count: usize) {
        self.files = Some(self.files.unwrap_or(0) + count as u64);
        self.show();
    }

    pub fn show(&mut self) {
        let now = time::now();
        if !self.progress_line.is_shown || now < self.progress_line.shown_at + timing::PROGRESS_INTERVAL {
            return;
        }
        self.progress_line.shown_at = now;
        if HAS_RATE && now >= self.progress_line.marks[1].0 + timing::RATE_PERIOD {
            self.progress_line.marks = [self.progress_line.marks[1], (now, self.bytes)];
        }
        let (since, bytes_before) = self.progress_line.marks[0];
        let rate = self.bytes.saturating_sub(bytes_before) * 1000 / (now - since);
        let room = report::columns() - 1;
        let mut line = self.after_name("  ", &self.progress(rate), room);
        line.truncate(room);
        report::status(&line);
    }

    /// As in `42%  7/20 files  11.2 KB/s  1:03 left`.
    fn progress(&self, rate: u64) -> Vec<u8> {
        // A file may grow, and ls may miscount.
        let left = self.total.checked_sub(self.bytes).filter(|_| self.total > 0);
        let mut line =
            if left.is_some() { text!("{}%", self.bytes * 100 / self.total) } else { size(self.bytes) };
        if self.is_by_lines {
            line = text!("{}, {}", counted(self.lines, "line"), line);
        }
        match self.files() {
            Some(done) if done <= self.total_files => {
                append!(&mut line, "  {}/{} files", done, self.total_files)
            }
            Some(done) => append!(&mut line, "  {}", counted(done, "file")),
            None => {}
        }
        if !HAS_RATE {
            return line;
        }
        append!(&mut line, "  {}/s", size(rate));
        if let Some(left) = left.filter(|_| rate > 0) {
            append!(&mut line, "  {} left", clock(left.div_ceil(rate)));
        }
        line
    }

    /// Prints the final message of a put or take, which must have been committed.
    pub(super) fn report(&self, _: Copied) {
        self.finish();
    }

    /// Prints the final message, in the fullest form that fits the terminal's width.
    pub fn finish(&self) {
        let seconds = (time::now() - self.started_at + timing::SECOND / 2) / timing::SECOND;
        let (separator, what) = match self.files() {
            Some(files) => (": ", text!("{} ", counted(files, "file"))),
            None if !self.is_text() => (" ", Vec::new()),
            None => (": ", text!("{} ", counted(self.lines, "line"))),
        };
        let check = self.check.map(|check| text!(" ({} bytes, {})", self.bytes, check)).unwrap_or_default();
        let facts = |time: &[u8], aside: &[u8]| text!("{}transferred in {}{}{}", what, time, check, aside);
        let wire_bytes = self.wire_bytes.filter(|_| Feature::Copy.is_built());
        let aside = wire_bytes.map(|count| text!("; {} bytes on the wire", count)).unwrap_or_default();
        let room = if STDERR.is_terminal() { report::columns() } else { usize::MAX };
        let fits = |facts: &[u8]| self.name.len() + separator.len() + facts.len() <= room;
        let mut fullest = facts(&duration(seconds), &aside);
        if !fits(&fullest) {
            fullest = facts(&duration(seconds), b"");
        }
        if !fits(&fullest) {
            fullest = facts(&clock(seconds), b"");
        }
        note!("{}", self.after_name(separator, &fullest, room));
    }

    /// The name and then `rest`. If they do not fit, the name loses its start.
    /// No character takes more columns than it has bytes, so `room` can count those.
    fn after_name(&self, separator: &str, rest: &[u8], room: usize) -> Vec<u8> {
        let most = room.saturating_sub(separator.len() + rest.len()).max(SHORTEST_NAME);
        match self.name.len() {
            0 => rest.to_vec(),
            length if length <= most => text!("{}{}{}", self.name, separator, rest),
            length => {
                // Skip UTF-8 continuation bytes, so that no character is cut.
                let end = text::span(&self.name[length + 3 - most..], |byte| byte & 0xc0 == 0x80).1;
                text!("...{}{}{}", end, separator, rest)
            }
        }
    }
}

fn counted(count: u64, unit: &str) -> Vec<u8> {
    text!("{} {}{}", count, unit, if count == 1 { "" } else { "s" })
}

/// As in `960 B`, `11.2 KB` and `1.0 MB`.
fn size(bytes: u64) -> Vec<u8> {
    let (tenths, prefix) = if bytes < 1_000_000 { (bytes / 100, "K") } else { (bytes / 100_000, "M") };
    if bytes < 1000 { text!("{} B", bytes) } else { text!("{}.{} {}B", tenths / 10, tenths % 10, prefix) }
}

/// As in `1:03` and `2:00:01`.
fn clock(seconds: u64) -> Vec<u8> {
    let mut shown = Vec::new();
    if seconds >= 3600 {
        append!(&mut shown, "{}:", seconds / 3600);
    }
    text::push_digits(&mut shown, seconds / 60 % 60, 10, if seconds >= 3600 { 2 } else { 1 });
    shown.push(b':');
    text::push_digits(&mut shown, seconds % 60, 10, 2);
    shown
}

/// As in `1 minute 3 seconds`.
fn duration(seconds: u64) -> Vec<u8> {
    let mut words = Vec::new();
    for &(count, unit) in &[(seconds / 3600, "hour"), (seconds / 60 % 60, "minute"), (seconds % 60, "second")]
    {
        if count > 0 || unit == "second" && seconds == 0 {
            append!(&mut words, "{} ", counted(count, unit));
        }
    }
    words.pop();
    words
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn durations_read_as_prose_or_as_on_a_clock() {
        for (seconds, words, digits) in [
            (0, "0 seconds", "0:00"),
            (63, "1 minute 3 seconds", "1:03"),
            (120, "2 minutes", "2:00"),
            (7201, "2 hours 1 second", "2:00:01"),
        ] {
            assert_eq!((duration(seconds), clock(seconds)), (words.into(), digits.into()));
        }
    }

    #[test]
    fn progress_has_a_percentage_only_while_the_total_holds() {
        let meter = Meter { bytes: 420_000, total: 1_000_000, ..Meter::hidden() };
        assert_eq!(meter.progress(11_250), b"42%  11.2 KB/s  0:52 left");
        assert_eq!(meter.progress(0), b"42%  0 B/s");
        let tree = Meter { files: Some(7), total_files: 20, total: 1, ..meter };
        assert_eq!(tree.progress(2_500_000), b"420.0 KB  7/20 files  2.5 MB/s");
    }

    #[test]
    fn a_long_name_is_cut_between_characters() {
        let mut meter = Meter::hidden();
        meter.set_name(format!("/a/{}.bin/", "é".repeat(20)).as_bytes());
        assert_eq!(meter.after_name(" ", b"1%", 21), "...ééééé.bin 1%".as_bytes());
    }
}
