//! Picking out what the far end prints that is neither a reply nor our echo, and showing that to the model.

use crate::console::{Event, FarEnd, LastInput, Model, PlainText, PromptKind};
use crate::list::Gather;
use crate::sequence::ESC;
use crate::settings::Settings;
use crate::sys::time::Millis;
use crate::text;
use crate::transfer::timing;

/// Only the end of a longer line is kept.
pub(super) const MAX_LINE: usize = 4096;
/// What is remembered of our own bytes: the largest piece and its request.
const MAX_SENT: usize = 264 * 1024;
/// A line that ends in this many of our bytes does not do so by chance.
const SURE_ECHO: usize = 6;
/// From this many stray lines on, a pause may be one in a boot.
const BOOT_LINES: u32 = 5;

/// Terminals echo control characters in many ways, such as `^C`. So those, and all that can stand for one,
/// are left out when an echo is compared.
fn is_compared(byte: &u8) -> bool {
    !matches!(byte, 0..=b' ' | b'?'..=b'_' | 0x7f)
}

/// All that has come since the last marker.
#[derive(Default)]
struct Heard {
    text: PlainText,
    /// The unfinished line, from where it stopped being our echo, and when it last grew.
    line: Vec<u8>,
    changed_at: Millis,
    stray_lines: u32,
    has_kernel_message: bool,
    /// The marker's line has not ended yet.
    is_in_reply: bool,
    /// The far end has been knocked at, so what comes now is not the rest of something damaged.
    is_after_knock: bool,
}

pub(super) struct Watch {
    model: Model,
    heard: Heard,
    /// The last bytes of text, in which a marker is looked for.
    recent: Vec<u8>,
    /// Our bytes, as far as they are compared, and how many have come back while nothing else has.
    sent: Vec<u8>,
    sent_text: PlainText,
    echoed: Option<usize>,
    is_answered: bool,
}

impl Watch {
    pub(super) fn new(settings: &Settings) -> Watch {
        Watch {
            model: Model::new(settings),
            heard: Heard::default(),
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
        self.heard.is_in_reply = false;
        // What looks like a kernel message is dropped from the echo, and so it is here.
        for &byte in bytes.iter().filter(|&&byte| byte == b'\n' || !byte.is_ascii_control()) {
            self.sent_text.feed(byte, &mut |event| match event {
                Event::Text(byte) if is_compared(&byte) => self.sent.push(byte),
                _ => {}
            });
        }
    }

    pub(super) fn note_knock(&mut self) {
        (self.heard.line, self.heard.is_after_knock) = (Vec::new(), true);
        self.model.note_input(LastInput::Nothing);
    }

    /// Our script is still there, whatever has come before.
    pub(super) fn note_marker(&mut self) {
        self.forget();
        (self.heard.is_in_reply, self.is_answered) = (true, true);
    }

    pub(super) fn forget(&mut self) {
        self.heard = Heard::default();
        self.model.note_input(LastInput::Nothing);
    }

    pub(super) fn hear(&mut self, byte: u8, nonce: &[u8], now: Millis) {
        if byte == ESC && self.echoed.is_some() && !self.is_answered {
            return;
        }
        let (mut text, mut is_dropped) = (std::mem::take(&mut self.heard.text), true);
        text.feed(byte, &mut |event| {
            is_dropped = false;
            match event {
                Event::Text(byte) => self.push(byte, nonce, now),
                Event::Backspace => drop(self.heard.line.pop()),
                Event::LineEnd => self.end_line(now),
                _ => {}
            }
        });
        self.heard.text = text;
        self.heard.has_kernel_message |= is_dropped && byte == b'\n';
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
            _ if self.heard.is_in_reply => {}
            Some(_) if !is_compared(&byte) => {}
            Some(count) if self.sent.get(count) == Some(&byte) => self.echoed = Some(count + 1),
            _ => {
                if self.heard.line.len() == 2 * MAX_LINE {
                    self.heard.line.drain(..MAX_LINE);
                }
                self.heard.line.push(byte);
                (self.echoed, self.heard.changed_at) = (None, now);
            }
        }
    }

    fn end_line(&mut self, now: Millis) {
        let stray = self.show_line();
        self.heard.stray_lines += u32::from(!text::trim(&self.heard.line[..stray]).is_empty());
        self.model.feed(b"\n", now);
        (self.heard.line, self.heard.is_in_reply) = (Vec::new(), false);
    }

    /// Shows the model the unfinished line, but for our echo at its end. Returns how much that was.
    fn show_line(&mut self) -> usize {
        let line = &self.heard.line;
        let places = (0..line.len()).filter(|&at| is_compared(&line[at])).gather();
        let compared = places.iter().map(|&at| line[at]).gather();
        // Bytes that were withdrawn have no echo, so it may end anywhere.
        let mut start = places.partition_point(|place| {
            !text::contains(&self.sent, &compared[places.partition_point(|other| other < place)..])
        });
        // A prompt, which ends in a blank, may have our last byte before that by chance.
        let is_last_sent = self.sent.ends_with(&compared[start..]) && !line.ends_with(b" ");
        if compared.len() - start < SURE_ECHO && !is_last_sent {
            start = compared.len();
        }
        let stray = places.get(start).map_or(line.len(), |&at| {
            line[..at].iter().rposition(|byte| *byte == b' ' || is_compared(byte)).map_or(0, |last| last + 1)
        });
        if !line.is_empty() {
            self.model.note_input(LastInput::Nothing);
            self.model.feed(&line[..stray], self.heard.changed_at);
        }
        stray
    }

    /// Whether something has come that is not a reply, our echo or a kernel message.
    pub(super) fn has_stray(&self, nonce: &[u8]) -> bool {
        // A part of the nonce may be the start of a reply.
        self.heard.stray_lines > 0 || !text::contains(nonce, text::trim(&self.heard.line))
    }

    /// Whether anything but our script may have spoken last.
    pub(super) fn is_in_doubt(&self) -> bool {
        self.has_stray(b"") || self.heard.has_kernel_message || self.heard.is_after_knock
    }

    /// When the output will have stood still for long enough to be no boot in progress.
    pub(super) fn settles_at(&mut self) -> Millis {
        self.show_line();
        let pause = if self.heard.stray_lines >= BOOT_LINES { timing::BOOT_PAUSE } else { 0 };
        self.model.settles_at().max(self.model.activity().progress_at + pause)
    }

    /// What the model sees, if that is some prompt, and its text. Noise leaves unfinished lines too, and so does
    /// a file that `may_be_data`. So it takes two signs that the line is meant as it stands.
    pub(super) fn prompt(&mut self, now: Millis, may_be_data: bool) -> Option<(FarEnd, &[u8])> {
        let stray = self.show_line();
        let (state, prompt) = (self.model.state(now), self.model.prompt());
        let signs = [
            state != FarEnd::Prompt(PromptKind::Other),
            self.heard.line[..stray].ends_with(b" "),
            prompt.len() > 1 && !may_be_data,
            self.heard.is_after_knock,
        ];
        let is_meant = signs.iter().filter(|&&sign| sign).count() >= 2;
        (is_meant && !matches!(state, FarEnd::NoPrompt | FarEnd::Unsettled)).then_some((state, prompt))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_prompt_that_ends_as_our_bytes_do_is_not_taken_for_their_echo() {
        for prompt in ["board login: ", "=> ", "# "] {
            let mut watch = Watch::new(&Settings::default());
            watch.note_sent(&text!("piece{}", prompt.trim_end().as_bytes()[prompt.len() - 2..]), false);
            text!("\r\nU-Boot\r\n{}", prompt).iter().for_each(|&byte| watch.hear(byte, b"N0", 1000));
            assert_eq!(watch.prompt(5000, false).map(|(_, line)| line), Some(prompt.trim_end().as_bytes()));
        }
    }
}
