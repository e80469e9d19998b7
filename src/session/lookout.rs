//! What a script hears from the far end: the texts of `--fail-on`, and the last line.
//!
//! What follows such a text often tells the cause, as the trace after a panic does. So the failure is put off
//! until the line is quiet. Meanwhile the action at hand goes on reading in its own way, but nothing is sent.

use crate::error;
use crate::error::{Error, Kind};
use crate::feature::Feature;
use crate::matcher::{LastLine, Matcher};
use crate::sys::time::{self, Millis, NEVER};

/// How long a line that never falls quiet puts the failure off.
const MAX_DELAY: Millis = 5000;

/// A text of `--fail-on` that has come.
struct Finding {
    text: Vec<u8>,
    found_at: Millis,
    heard_at: Millis,
    has_whole_line: bool,
}

#[derive(Default)]
pub struct Lookout {
    failures: Vec<Matcher>,
    finding: Option<Finding>,
    last_line: LastLine,
    /// The bytes that `Link::search` gets next are in the record already.
    pub(super) is_recorded: bool,
}

impl Lookout {
    pub(super) fn add_failure(&mut self, text: &[u8]) {
        self.failures.push(Matcher::new(text));
    }

    pub(super) fn has_failures(&self) -> bool {
        !self.failures.is_empty()
    }

    pub(super) fn is_failing(&self) -> bool {
        Feature::Scripts.is_built() && self.finding.is_some()
    }

    pub(super) fn last_line(&self) -> &LastLine {
        &self.last_line
    }

    /// Returns how many of the bytes have gone into the last line. That stays the one in which a text has come.
    pub(super) fn hear(&mut self, bytes: &[u8]) -> usize {
        for (at, &byte) in bytes.iter().enumerate() {
            if let Some(finding) = self.finding.as_mut().filter(|_| Feature::Scripts.is_built()) {
                finding.has_whole_line |= matches!(byte, b'\r' | b'\n');
                if finding.has_whole_line {
                    return at;
                }
            }
            self.last_line.feed(byte);
            let mut failures = self.failures.iter_mut().filter(|_| Feature::Scripts.is_built());
            if let Some(index) = failures.position(|matcher| matcher.feed(byte)) {
                let (text, now) = (self.failures.swap_remove(index).text, time::now());
                let has_whole_line = matches!(byte, b'\r' | b'\n');
                self.finding = Some(Finding { text, found_at: now, heard_at: now, has_whole_line });
                self.failures.clear();
            }
        }
        bytes.len()
    }

    /// The line has brought something, whoever reads it.
    pub(super) fn note_input(&mut self) {
        if let Some(finding) = &mut self.finding {
            finding.heard_at = time::now();
        }
    }

    /// When to call `take_failure`, if the line must be quiet for `linger`.
    pub(super) fn fails_at(&self, linger: Millis) -> Millis {
        self.finding.as_ref().map_or(NEVER, |finding| {
            finding.heard_at.saturating_add(linger).min(finding.found_at + MAX_DELAY)
        })
    }

    pub(super) fn take_failure(&mut self) -> Option<Error> {
        let text = self.finding.take()?.text;
        let error = error!(Failed, "\"{}\" came, which --fail-on names; {}", text, self.last_line.describe());
        // This kind is a reason to end, so no caller can take it for a failure that a retry might mend.
        Some(error.as_kind(Kind::Remote(1)))
    }
}
