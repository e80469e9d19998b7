//! `--fail-on`: the patterns that fail a script, and the last text line received, which error messages quote.
//!
//! What follows a match often tells the cause, as the trace after a kernel panic does. So a match goes through
//! stages:
//!
//! 1. `feed` finds it, in what is shown or in what a protocol passes to `Output::search`.
//! 2. The current action goes on reading in its own way, but its next send blocks in `await_failure`.
//! 3. Once the line has been quiet for `linger`, or after 5 s, the session latches the error from `take_error`.
//! 4. `Session::recover` clears it, if there are actions after `--finally`.

use crate::error;
use crate::error::{Error, Kind};
use crate::feature::Feature;
use crate::matcher::{LastLine, Matcher};
use crate::sys::time::{self, Millis, NEVER};

/// How long a line that never falls quiet puts the failure off.
const MAX_DELAY: Millis = 5000;

/// A pattern that has matched.
struct Match {
    text: Vec<u8>,
    found_at: Millis,
    /// When the line last brought anything.
    received_at: Millis,
    /// The text line of the match has ended.
    has_whole_line: bool,
}

#[derive(Default)]
pub struct FailOn {
    patterns: Vec<Matcher>,
    matched: Option<Match>,
    last_line: LastLine,
    /// Set by `Output::show` and `Output::record`, and cleared by `Output::search`. A protocol passes the same bytes
    /// to one of the first two and then to the third, which must not record them again.
    pub(super) is_recorded: bool,
}

impl FailOn {
    pub(super) fn add_pattern(&mut self, text: &[u8]) {
        self.patterns.push(Matcher::new(text));
    }

    pub(super) fn has_patterns(&self) -> bool {
        !self.patterns.is_empty()
    }

    pub(super) fn is_failing(&self) -> bool {
        Feature::Scripts.is_built() && self.matched.is_some()
    }

    pub(super) fn last_line(&self) -> &LastLine {
        &self.last_line
    }

    /// Runs the patterns over the bytes, and feeds them to `last_line`. After a match that stops at the end of the
    /// text line, so that the error can quote it. Returns how many bytes were fed.
    pub(super) fn feed(&mut self, bytes: &[u8]) -> usize {
        for (at, &byte) in bytes.iter().enumerate() {
            if let Some(matched) = self.matched.as_mut().filter(|_| Feature::Scripts.is_built()) {
                matched.has_whole_line |= matches!(byte, b'\r' | b'\n');
                if matched.has_whole_line {
                    return at;
                }
            }
            self.last_line.feed(byte);
            let mut patterns = self.patterns.iter_mut().filter(|_| Feature::Scripts.is_built());
            if let Some(index) = patterns.position(|matcher| matcher.feed(byte)) {
                let (text, now) = (self.patterns.swap_remove(index).text, time::now());
                let has_whole_line = matches!(byte, b'\r' | b'\n');
                self.matched = Some(Match { text, found_at: now, received_at: now, has_whole_line });
                self.patterns.clear();
            }
        }
        bytes.len()
    }

    /// Notes that the line is not quiet, whoever reads the bytes.
    pub(super) fn note_input(&mut self) {
        if let Some(matched) = &mut self.matched {
            matched.received_at = time::now();
        }
    }

    /// When to call `take_error`, if the line must be quiet for `linger`.
    pub(super) fn fails_at(&self, linger: Millis) -> Millis {
        self.matched.as_ref().map_or(NEVER, |matched| {
            matched.received_at.saturating_add(linger).min(matched.found_at + MAX_DELAY)
        })
    }

    pub(super) fn take_error(&mut self) -> Option<Error> {
        let text = self.matched.take()?.text;
        let error = error!(Failed, "\"{}\" came, which --fail-on names; {}", text, self.last_line.describe());
        // The exit status is 1, as for `Failed`. But `Remote` is not recoverable, so no protocol retries after it.
        Some(error.as_kind(Kind::Remote(1)))
    }
}
