//! What the far end and the line can do. `probe` finds out `Tools` at the start, and `Capabilities` come as
//! needed.

use crate::text;
use crate::transfer::sum::Algorithm;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Direction {
    #[default]
    None,
    Put,
    Take,
}

/// A tool at the far end that encodes the bytes of a take as printable text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encoder {
    Base64,
    Hexdump,
    Od,
}

/// What has been found out or set up for one file, and holds for the next. `None` means not tested yet.
#[derive(Clone, Copy, Default)]
pub struct Capabilities {
    /// The direction for which the far end's terminal modes are set.
    pub direction: Direction,
    /// Both ends have a gzip that works, and `compress` is on.
    pub can_compress: Option<bool>,
    /// How many bytes `$scratch` is known to have room for.
    pub scratch_room: usize,
    pub has_warned_of_times: bool,
    pub(crate) has_hinted_at_overruns: bool,
    /// Control characters reach the far end: no tmux, screen or console server acts on them.
    pub passes_controls: Option<bool>,
    /// The test pattern has reached the far end unchanged.
    pub(crate) has_sent_test_pattern: bool,
    /// The test pattern has been tried from the far end to us, whatever the result.
    pub(crate) has_fetched_test_pattern: bool,
    /// `base64 -d` works.
    pub has_base64: Option<bool>,
    /// None while takes need no encoder. `Some(None)` if they need one, and none works.
    pub(crate) encoder: Option<Option<Encoder>>,
    /// dd has `iflag=fullblock`.
    pub(crate) reads_full_blocks: Option<bool>,
    /// echo decodes octal escapes.
    pub(crate) has_octal_echo: bool,
}

#[derive(Default)]
pub struct Tools {
    pub algorithm: Algorithm,
    /// The user's umask. It is kept here, since the agent changes its own.
    pub umask: u32,
    pub has_printf: bool,
    pub(super) capabilities: Capabilities,
    /// The reply of `probe_tools`: the names of tools that work, and a word for each quirk.
    pub(super) detected: Vec<u8>,
    /// The codes from `report_warnings` that the user has been told of.
    pub(super) warned_of: Vec<u8>,
}

impl Tools {
    pub fn has(&self, tool: &str) -> bool {
        text::words(&self.detected).any(|word| word == tool.as_bytes())
    }

    pub fn can_check_scripts(&self) -> bool {
        self.algorithm.is_content_hash() && self.has_printf
    }
}
