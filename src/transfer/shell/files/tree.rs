//! What the put and the take of a directory share.
//! Links are copied as links, and never followed below the directory that the user named.

use crate::error::{Error, Result};
use crate::settings::Var;
use crate::transfer::shell::agent::Agent;
use crate::transfer::shell::agent::script::variable;
use crate::{fail, text, warn};

const MOST_LEVELS: u32 = 64;
pub const MOST_ENTRIES: usize = 100_000;
pub const NEEDS_RECURSIVE: &str = "Is a directory; to copy it, use --recursive or ~s recursive";

/// Keeps a tree that is too large, or that a far end makes up without end, from taking for ever.
/// It also counts what could not be read.
#[derive(Default)]
pub struct Walk {
    pub level: u32,
    entries: usize,
    skipped: usize,
}

impl Walk {
    pub fn enter(&mut self, directory: &[u8], entries: usize) -> Result {
        self.level += 1;
        self.count(directory, entries)
    }

    pub fn count(&mut self, directory: &[u8], entries: usize) -> Result {
        self.entries += entries;
        if self.level > MOST_LEVELS || self.entries > MOST_ENTRIES {
            fail!(
                Failed,
                "{}: beyond the limit of {} levels and {} entries",
                directory,
                MOST_LEVELS,
                MOST_ENTRIES
            );
        }
        Ok(())
    }

    /// Goes on past an entry that cannot be read.
    pub fn skip(&mut self, error: Error) -> Result {
        warn!("{}, so it is skipped", error.message);
        self.skipped += 1;
        Ok(())
    }

    pub fn finish(&self, root: &[u8]) -> Result {
        if self.skipped > 0 {
            fail!(Failed, "{}: all is copied but for {} that could not be read", root, self.skipped);
        }
        Ok(())
    }
}

/// Makes the directory `$file` the one at hand.
pub fn enter_folder(agent: &mut Agent) {
    agent.push_assignment(variable::FOLDER, &text!("${}", variable::FILE));
}

/// Goes back up. `$file` is then the directory that was left.
pub fn leave_folder(agent: &mut Agent) {
    agent.push_assignment(variable::FILE, &text!("${}", variable::FOLDER));
    agent.push_assignment(variable::FOLDER, &text!("${{}%/*}", variable::FOLDER));
}

/// Whether it names a temporary file of ours, which is no part of a tree.
pub fn is_temporary(name: &[u8]) -> bool {
    let rest = name.strip_prefix(b".no-frills.N").unwrap_or_default();
    let (nonce, end) = text::span(rest, u8::is_ascii_hexdigit);
    nonce.len() == 8 && matches!(end, b"-take" | [b'.', _] | [b'.', _, b'.', _])
}

/// Whether `name` may be collected in NAME.part, which must not be one of the tree's own files.
pub fn may_resume(agent: &Agent, name: &[u8], names: &[&[u8]]) -> bool {
    agent.settings().on(Var::Partial) && !names.contains(&&text!("{}.part", name)[..])
}
