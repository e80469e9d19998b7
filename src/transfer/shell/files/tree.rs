//! What the put and the take of a directory or a pattern share.
//! Links are copied as links, and never followed below the names that the user gave or that a pattern matched.

use crate::error::{Error, Result};
use crate::settings::{Settings, Var};
use crate::transfer::{names, replacement};
use crate::{fail, pattern, text, warn};

const MAX_LEVELS: u32 = 64;
pub const MAX_ENTRIES: usize = 100_000;
pub const NEEDS_RECURSIVE: &str = "Is a directory; to copy it, use --recursive or ~s recursive";

/// Picks the names to copy, and counts what could not be read. Its limits keep a huge or endless tree from
/// taking for ever.
#[derive(Clone)]
pub struct Walk<'a> {
    /// Only these names of the first directory are copied, and the directory itself is not.
    pattern: Option<&'a [u8]>,
    /// Patterns, with slashes between them.
    excluded: Vec<u8>,
    is_recursive: bool,
    pub level: u32,
    entries: usize,
    skipped: usize,
}

impl<'a> Walk<'a> {
    pub fn new(pattern: Option<&'a [u8]>, settings: &Settings) -> Walk<'a> {
        let (excluded, is_recursive) = (settings.text(Var::Exclude).to_vec(), settings.on(Var::Recursive));
        Walk { pattern, excluded, is_recursive, level: 0, entries: 0, skipped: 0 }
    }

    /// Whether the current directory is the one in which the pattern is matched.
    pub fn is_at_pattern(&self) -> bool {
        self.pattern.is_some() && self.level == 1
    }

    /// Keeps those of a directory's `names` that are to be copied.
    pub fn enter(&mut self, directory: &[u8], names: &mut Vec<&[u8]>) -> Result {
        (self.level, self.entries) = (self.level + 1, self.entries + names.len());
        if self.level > MAX_LEVELS || self.entries > MAX_ENTRIES {
            fail!(
                Failed,
                "{}: beyond the limit of {} levels and {} entries",
                directory,
                MAX_LEVELS,
                MAX_ENTRIES
            );
        }
        let wanted = self.pattern.filter(|_| self.is_at_pattern());
        names.retain(|name| {
            wanted.is_none_or(|wanted| pattern::matches(wanted, name))
                && !text::parts(&self.excluded, b"/").any(|excluded| pattern::matches(excluded, name))
                && !replacement::is_temporary(name)
        });
        if let Some(wanted) = wanted.filter(|_| names.is_empty()) {
            fail!(Failed, "{}: no file matches {}", directory, wanted);
        }
        names.iter().for_each(|name| names::note(name));
        Ok(())
    }

    /// Returns whether to go into a directory, and warns if not.
    pub fn descends_into(&self, directory: &[u8]) -> bool {
        if !self.is_recursive {
            warn!("{}: a directory, so it is skipped; to copy it, use --recursive", directory);
        }
        self.is_recursive
    }

    /// Goes on past an entry that cannot be read.
    pub fn skip(&mut self, error: Error) -> Result {
        warn!("{}, so it is skipped", error.message);
        self.skipped += 1;
        Ok(())
    }

    pub fn check(&self, root: &[u8]) -> Result {
        if self.skipped > 0 {
            fail!(Failed, "{}: all is copied but for {} that could not be read", root, self.skipped);
        }
        Ok(())
    }
}
