//! Picking out stray output: what the far end prints that is neither a reply nor the echo of our bytes.
//!
//! It is fed to a `console::Model`, which recognises prompts and boots.

use crate::console::{Event, FarEnd, LastInput, Model, PlainText, PromptKind};
use crate::list::Gather;
use crate::sequence::ESC;
use crate::settings::Settings;
use crate::sys::time::Millis;
use crate::text;
use crate::transfer::timing;

/// Only the end of a longer line is kept.
pub(super) const MAX_KEPT_LINE: usize = 4096;
/// What is remembered of our own bytes: the largest piece and its request.
const MAX_SENT: usize = 264 * 1024;
/// A line that ends in this many of our bytes does not do so by chance.
const SURE_ECHO: usize = 6;
/// From this many stray lines on, a pause may be one in a boot.
const BOOT_LINES: u32 = 5;

/// Whether a byte counts when an echo is compared with what was sent. Terminals echo control characters in many
/// ways, such as `^C` or spaces. So control characters, the space, and `?` to `_` are left out, which includes
/// `^` and all capitals.
fn is_compared(byte: &u8) -> bool {
    !matches!(byte, 0..=b' ' | b'?'..=b'_' | 0x7f)
}

/// All that has come since the last marker.
#[derive(Default)]
struct Received {
    text: PlainText,
    /// The unfinished text line, from where it stopped being our echo.
    line: Vec<u8>,
    /// When `line` last grew.
    changed_at: Millis,
    stray_lines: u32,
    has_kernel_message: bool,
    /// The marker's line has not ended yet.
    is_in_reply: bool,
    /// A keepalive has been sent, so what comes now is not the rest of something damaged.
    is_after_keepalive: bool,
}

pub(super) struct Monitor {
    model: Model,
    received: Received,
    /// The last bytes of text, in which a marker is looked for.
    recent: Vec<u8>,
    /// What we have sent since the last marker, less the bytes that are not compared.
    sent: Vec<u8>,
    /// Filters what we send as its echo will be filtered.
    sent_text: PlainText,
    /// How many bytes of `sent` have come back. None if there is no echo, or once other output has mixed with
    /// it.
    echoed: Option<usize>,
    /// Nothing has been sent since the last marker, so the next write starts `sent` anew.
    is_answered: bool,
}

impl Monitor {
    pub(super) fn new(settings: &Settings) -> Monitor {
        Monitor {
            model: Model::new(settings),
            received: Received::default(),
            recent: Vec::new(),
            sent: Vec::new(),
            sent_text: PlainText::default(),
            echoed: None,
            is_answered: true,
        }
    }

    pub(super) fn note_sent(&mut self, bytes: &[u8], is_echoed: bool) {
        if std::mem::take(&mut self.is_answered) || self.sent.len() > MAX_SENT {
            (self.sent, self.sent_text, self.echoed) =
                (Vec::new(), PlainText::default(), is_echoed.then_some(0));
        }
        self.received.is_in_reply = false;
        // What looks like a kernel message is dropped from the echo, so it must be dropped from `sent` too.
        for &byte in bytes.iter().filter(|&&byte| byte == b'\n' || !byte.is_ascii_control()) {
            self.sent_text.feed(byte, &mut |event| match event {
                Event::Text(byte) if is_compared(&byte) => self.sent.push(byte),
                _ => {}
            });
        }
    }

    pub(super) fn note_keepalive(&mut self) {
        (self.received.line, self.received.is_after_keepalive) = (Vec::new(), true);
        self.model.note_input(LastInput::Nothing);
    }

    /// A marker shows that the agent is still there, whatever has come before.
    pub(super) fn note_marker(&mut self) {
        self.forget();
        (self.received.is_in_reply, self.is_answered) = (true, true);
    }

    pub(super) fn forget(&mut self) {
        self.received = Received::default();
        self.model.note_input(LastInput::Nothing);
    }

    pub(super) fn feed(&mut self, byte: u8, nonce: &[u8], now: Millis) {
        // `note_sent` leaves ESC out. In the echo it must not start an escape sequence, which would swallow
        // what follows.
        if byte == ESC && self.echoed.is_some() && !self.is_answered {
            return;
        }
        let (mut text, mut is_dropped) = (std::mem::take(&mut self.received.text), true);
        text.feed(byte, &mut |event| {
            is_dropped = false;
            match event {
                Event::Text(byte) => self.push(byte, nonce, now),
                Event::Backspace => drop(self.received.line.pop()),
                Event::LineEnd => self.end_line(now),
                _ => {}
            }
        });
        self.received.text = text;
        self.received.has_kernel_message |= is_dropped && byte == b'\n';
    }

    fn push(&mut self, byte: u8, nonce: &[u8], now: Millis) {
        if self.recent.len() > nonce.len() {
            self.recent.remove(0);
        }
        self.recent.push(byte);
        if self.recent.strip_suffix(b"=") == Some(nonce) {
            return self.note_marker();
        }
        match self.echoed {
            _ if self.received.is_in_reply => {}
            Some(_) if !is_compared(&byte) => {}
            Some(count) if self.sent.get(count) == Some(&byte) => self.echoed = Some(count + 1),
            _ => {
                if self.received.line.len() == 2 * MAX_KEPT_LINE {
                    self.received.line.drain(..MAX_KEPT_LINE);
                }
                self.received.line.push(byte);
                (self.echoed, self.received.changed_at) = (None, now);
            }
        }
    }

    fn end_line(&mut self, now: Millis) {
        let stray = self.feed_model();
        self.received.stray_lines += u32::from(!text::trim(&self.received.line[..stray]).is_empty());
        self.model.feed(b"\n", now);
        (self.received.line, self.received.is_in_reply) = (Vec::new(), false);
    }

    /// The length of the unfinished line, less any echo at its end. If a prompt `login: ` is followed by the echo of
    /// the rest of our piece, that is the length of the prompt.
    fn stray_length(&self) -> usize {
        let line = &self.received.line;
        let offsets = (0..line.len()).filter(|&at| is_compared(&line[at])).gather();
        let compared = offsets.iter().map(|&at| line[at]).gather();
        // The echo is the longest suffix of `compared` that occurs in `sent`. It may end anywhere there, since bytes
        // that were discarded have no echo. A binary search finds `echo_start`, an index into both `compared` and
        // `offsets`. The inner search only turns an element of `offsets` back into its index.
        let suffix_at = |offset: &usize| &compared[offsets.partition_point(|other| other < offset)..];
        let mut echo_start = offsets.partition_point(|offset| !text::contains(&self.sent, suffix_at(offset)));
        // A short match counts only as the very end of what we sent. Even so, a prompt may have our last byte by
        // chance, but it then ends in a space.
        let is_last_sent = self.sent.ends_with(&compared[echo_start..]) && !line.ends_with(b" ");
        if compared.len() - echo_start < SURE_ECHO && !is_last_sent {
            echo_start = compared.len();
        }
        // Uncompared bytes just before the echo, such as `^C`, belong to it. A space belongs to the prompt.
        offsets.get(echo_start).map_or(line.len(), |&at| {
            line[..at].iter().rposition(|byte| *byte == b' ' || is_compared(byte)).map_or(0, |last| last + 1)
        })
    }

    /// Feeds the stray part of the unfinished line to the model, and returns the length of that part.
    fn feed_model(&mut self) -> usize {
        let (line, stray) = (&self.received.line, self.stray_length());
        if !line.is_empty() {
            self.model.note_input(LastInput::Nothing);
            self.model.feed(&line[..stray], self.received.changed_at);
        }
        stray
    }

    /// Whether something has come that is not a reply, our echo or a kernel message.
    pub(super) fn has_stray(&self, nonce: &[u8]) -> bool {
        // If the unfinished line is a part of the nonce, a reply may be starting.
        self.received.stray_lines > 0 || !text::contains(nonce, text::trim(&self.received.line))
    }

    /// Whether something else than the agent may have printed last.
    pub(super) fn is_out_of_sync(&self) -> bool {
        // With an empty nonce, any unfinished line counts as stray.
        self.has_stray(b"") || self.received.has_kernel_message || self.received.is_after_keepalive
    }

    /// When the line will have been quiet for long enough to rule out a boot in progress.
    pub(super) fn settles_at(&mut self) -> Millis {
        self.feed_model();
        let pause = if self.received.stray_lines >= BOOT_LINES { timing::BOOT_PAUSE } else { 0 };
        self.model.settles_at().max(self.model.activity().progress_at + pause)
    }

    /// The prompt that the model sees, if any, and its text. Noise leaves unfinished lines too, and so does a
    /// file if the output `may_be_data`. So it takes two of four signs to believe in a prompt.
    pub(super) fn prompt(&mut self, now: Millis, may_be_data: bool) -> Option<(FarEnd, &[u8])> {
        let stray = self.feed_model();
        let (state, prompt) = (self.model.state(now), self.model.prompt());
        let is_known_kind = state != FarEnd::Prompt(PromptKind::Other);
        let ends_in_space = self.received.line[..stray].ends_with(b" ");
        let is_more_than_noise = prompt.len() > 1 && !may_be_data;
        let answers_keepalive = self.received.is_after_keepalive;
        let signs = [is_known_kind, ends_in_space, is_more_than_noise, answers_keepalive];
        let is_believed = signs.iter().filter(|&&sign| sign).count() >= 2;
        (is_believed && !matches!(state, FarEnd::NoPrompt | FarEnd::Unsettled)).then_some((state, prompt))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_prompt_that_ends_as_our_bytes_do_is_not_taken_for_their_echo() {
        for prompt in ["board login: ", "=> ", "# "] {
            let mut monitor = Monitor::new(&Settings::default());
            monitor.note_sent(&text!("piece{}", prompt.trim_end().as_bytes()[prompt.len() - 2..]), false);
            text!("\r\nU-Boot\r\n{}", prompt).iter().for_each(|&byte| monitor.feed(byte, b"N0", 1000));
            assert_eq!(monitor.prompt(5000, false).map(|(_, line)| line), Some(prompt.trim_end().as_bytes()));
        }
    }
}
