//! U-Boot's fixed messages, which tell where in a boot it is. It is fed bytes, and does no I/O.
//!
//! Unlike the model, which tells what is there now, each flag here stays set until its user clears it.
//! `transfer/uboot` uses this alone, without a model.

use crate::text;

const MAX_LINE: usize = 200;
pub const INTERRUPT_MARK: &[u8] = b"<INTERRUPT>";
pub const UNKNOWN_COMMAND: &[u8] = b"Unknown command '";
/// A line that starts with one of these is printed only as a board goes down or comes up.
const RESET_LINES: &str =
    "resetting ...|Resetting CPU ...|Hit any key to stop autoboot|Hit key to stop autoboot";

#[derive(Default)]
pub struct BootSigns {
    line: Vec<u8>,
    /// Its name and version have come, as at a start, or from the command `version`.
    pub has_banner: bool,
    /// The board has surely restarted. A banner proves that only when "DRAM:" follows it.
    pub has_reset: bool,
    /// It has answered ^C, or a command that it does not know.
    pub has_answered: bool,
    pub has_started_kernel: bool,
}

impl BootSigns {
    pub fn feed(&mut self, byte: u8) {
        if byte == b'\r' || byte == b'\n' {
            return self.line.clear();
        }
        if self.line.len() == MAX_LINE {
            self.line.drain(..MAX_LINE / 2);
        }
        self.line.push(byte);
        // This runs at every byte, so `==` finds the start of a line.
        let line = &self.line[..];
        self.has_banner |= matches!(line.strip_prefix(b"U-Boot "), Some([b'0'..=b'9'] | b"SPL" | b"TPL"));
        self.has_reset |= text::parts(RESET_LINES.as_bytes(), b"|").any(|start| start == line)
            || self.has_banner && line == b"DRAM:";
        self.has_answered |= line.ends_with(INTERRUPT_MARK) || line == UNKNOWN_COMMAND;
        self.has_started_kernel |= line == b"Starting kernel";
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn signs_of(output: &str) -> BootSigns {
        let mut signs = BootSigns::default();
        output.bytes().for_each(|byte| signs.feed(byte));
        signs
    }

    #[test]
    fn the_banner_alone_is_no_reset() {
        assert!(!signs_of("U-Boot 2023.01\r\n\r\ngcc 12.2\r\nbootcmd=echo resetting ...\r\n").has_reset);
        assert!(
            signs_of("U-Boot 1.1.4\r\n\r\nDRAM:  64 MB").has_reset
                && signs_of("Abort\r\nresetting ...").has_reset
        );
    }
}
