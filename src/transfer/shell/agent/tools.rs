//! What is known of the far end: its sums, its tools, and the way to it.

use crate::text;
use crate::transfer::sum::Check;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Direction {
    #[default]
    None,
    Put,
    Take,
}

/// A tool that turns any bytes into printable text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Printer {
    Base64,
    Hexdump,
    Od,
}

/// What the pieces of one file have found out, and those of the next need not find out again.
#[derive(Clone, Copy, Default)]
pub struct Path {
    /// What the far end's terminal is set for.
    pub direction: Direction,
    pub can_compress: Option<bool>,
    /// How many bytes `$scratch` is known to have room for.
    pub scratch_room: usize,
    pub has_warned_of_times: bool,
    pub(crate) has_hinted_at_overruns: bool,
    pub passes_controls: Option<bool>,
    /// The bytes that servers are known to change have got there as they were; and their way back has been tested.
    pub(crate) has_sent_sample: bool,
    pub(crate) has_fetched_sample: bool,
    pub has_base64: Option<bool>,
    /// Once it has been looked for, the one that works, if any does.
    pub(crate) printer: Option<Option<Printer>>,
    pub(crate) reads_full_blocks: Option<bool>,
    pub(crate) has_octal_echo: bool,
}

#[derive(Default)]
pub struct Tools {
    pub check: Check,
    /// The user's own, as the agent changes it.
    pub umask: u32,
    pub has_printf: bool,
    pub(super) path: Path,
    /// Words, as `prove_tools` replies them.
    pub(super) proven: Vec<u8>,
    /// The codes from `report_notes` that the user has been told of.
    pub(super) missing: Vec<u8>,
}

impl Tools {
    pub fn has(&self, tool: &str) -> bool {
        text::words(&self.proven).any(|word| word == tool.as_bytes())
    }

    pub fn can_check_scripts(&self) -> bool {
        self.check.sees_contents() && self.has_printf
    }
}
