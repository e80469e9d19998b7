//! What a script hears from the far end: the texts of `--fail-on`, and the last line.

use crate::error;
use crate::error::{Kind, Result};
use crate::feature::Feature;
use crate::matcher::{LastLine, Matcher};

#[derive(Default)]
pub struct Lookout {
    failures: Vec<Matcher>,
    last_line: LastLine,
}

impl Lookout {
    pub(super) fn add_failure(&mut self, text: &[u8]) {
        self.failures.push(Matcher::new(text));
    }

    pub(super) fn has_failures(&self) -> bool {
        !self.failures.is_empty()
    }

    pub(super) fn describe_last_line(&self) -> Vec<u8> {
        self.last_line.describe()
    }

    pub(super) fn hear(&mut self, bytes: &[u8]) -> Result {
        let mut found = None;
        for &byte in bytes {
            self.last_line.feed(byte);
            for (index, matcher) in
                self.failures.iter_mut().enumerate().filter(|_| Feature::Scripts.is_built())
            {
                found = found.or(matcher.feed(byte).then_some(index));
            }
            // The rest of its line tells more.
            if found.is_some() && byte == b'\n' {
                break;
            }
        }
        let Some(index) = found else { return Ok(()) };
        let failure = self.failures.swap_remove(index).text;
        self.failures.clear();
        // This kind is a reason to end, so no caller can take it for a failure that a retry might mend.
        Err(error!(Failed, "\"{}\" came, which --fail-on names; {}", failure, self.last_line.describe())
            .as_kind(Kind::Remote(1)))
    }
}
