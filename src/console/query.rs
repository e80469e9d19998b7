//! `--query`: one line to anything that answers lines, and just its answer.

use super::prompt_kind::trim_end;
use super::script::Replies;
use crate::error::Result;
use crate::link::{Link, Output};
use crate::matcher::LastLine;
use crate::sequence::{Event, Parser};
use crate::session::Session;
use crate::settings::Var;
use crate::sys::time::{self, Millis};
use crate::{fail, text};

/// How long the far end must be quiet for earlier output to be over, or for a prompt to be one.
const IDLE_TIME: Millis = 100;
const MAX_DRAIN_TIME: Millis = 2000;
/// A longer line is passed on as far as it goes, and cannot be erased any more.
const MAX_LINE: usize = 4096;
/// Marks a character that a space has overwritten. A line editor erases that way, so these are dropped from the end
/// of a line, where the far end's own spaces are kept.
const ERASED: u8 = 0;

/// Makes lines of what a terminal would show.
#[derive(Default)]
struct Lines {
    parser: Parser,
    line: Vec<u8>,
    column: usize,
    is_after_return: bool,
    /// Until an LF has come, a CR may be the far end's line end.
    has_line_feeds: bool,
}

impl Lines {
    /// Returns the line that this byte ends, with its LF.
    fn feed(&mut self, byte: u8) -> Option<Vec<u8>> {
        let (event, count) = (self.parser.feed(byte), usize::from(self.parser.numbers()[0]));
        match (event, byte) {
            (Event::Plain, b'\n') => {
                self.has_line_feeds = true;
                return Some(self.take(b"\n"));
            }
            (Event::Plain, b'\r') => (self.column, self.is_after_return) = (0, true),
            (Event::Plain, 0x08) => self.column = self.column.saturating_sub(1),
            (Event::Control, b'D') => self.column = self.column.saturating_sub(count.max(1)),
            (Event::Control, b'C') => self.column = self.line.len().min(self.column + count.max(1)),
            (Event::Control, b'K' | b'J') => {
                self.column = if count == 2 { 0 } else { self.column };
                self.line.truncate(self.column);
            }
            (Event::Plain, b'\t' | b' '..=b'~' | 0x80..) => {
                let ended = match std::mem::take(&mut self.is_after_return) {
                    true if !self.has_line_feeds => Some(self.take(b"\n")),
                    _ => (self.column == MAX_LINE).then(|| self.take(b"")),
                };
                match self.line.get_mut(self.column) {
                    Some(old) => *old = if byte == b' ' { ERASED } else { byte },
                    None => self.line.push(byte),
                }
                self.column += 1;
                return ended;
            }
            _ => {}
        }
        None
    }

    fn unfinished(&self) -> &[u8] {
        &self.line[..self.line.iter().rposition(|&byte| byte != ERASED).map_or(0, |last| last + 1)]
    }

    fn take(&mut self, end: &[u8]) -> Vec<u8> {
        let mut line = text!("{}{}", self.unfinished(), end);
        line.iter_mut().filter(|byte| **byte == ERASED).for_each(|byte| *byte = b' ');
        (self.line, self.column, self.is_after_return) = (Vec::new(), 0, false);
        line
    }
}

fn drain_input(session: &mut Session) -> Result {
    let deadline = time::after(MAX_DRAIN_TIME);
    while let Some(byte) = session.as_link().read(time::after(IDLE_TIME).min(deadline))? {
        session.search(&[byte])?;
    }
    Ok(())
}

/// Sends `request` and CR, and shows the answer, without the echo before it and the prompt after it.
///
/// If `shellprompt` is set, the answer ends at that prompt, whatever kind of device prints it. If not, it ends when
/// the far end has been quiet for `linger`.
pub fn query(session: &mut Session, request: &[u8], replies: &mut Replies) -> Result {
    drain_input(session)?;
    session.send(&text!("{}\r", request))?;
    let prompt = trim_end(session.settings().text(Var::Shellprompt)).to_vec();
    let is_prompt = |line: &[u8]| !prompt.is_empty() && trim_end(line).ends_with(&prompt);
    let (mut lines, mut last_line) = (Lines::default(), LastLine::default());
    // Only the first line that is not empty can be the echo. Empty lines before the answer are not shown.
    let (mut has_seen_a_line, mut may_be_echo, mut has_answer_begun) = (false, true, false);
    // The first byte cannot come before the request has left.
    let mut delay = session.settings().sending_time(request.len() + 1);
    loop {
        let is_at_prompt = has_seen_a_line && is_prompt(lines.unfinished());
        let timeout = if is_at_prompt {
            IDLE_TIME
        } else if prompt.is_empty() {
            session.settings().number(Var::Linger).into()
        } else {
            session.settings().timeout(Var::Timeout)
        };
        let next = session.as_link().read_within(timeout.saturating_add(std::mem::take(&mut delay)))?;
        // The line that is now complete, if one is. None from the read means that the timeout has passed.
        let ended = match next {
            Some(byte) => {
                last_line.feed(byte);
                if let Some(keys) = replies.feed(byte) {
                    session.write(&keys)?;
                }
                lines.feed(byte)
            }
            None if is_at_prompt => None,
            // With no prompt to go by, an unfinished line that ends as prompts do is taken for one.
            None if prompt.is_empty() && !lines.is_after_return && ends_as_a_prompt(lines.unfinished()) => {
                None
            }
            None => (!lines.unfinished().is_empty()).then(|| lines.take(b"\n")),
        };
        if let Some(line) = ended {
            let words = text::trim(&line);
            let before_request = words.strip_suffix(text::trim(request)).filter(|_| may_be_echo);
            let is_echo = before_request.is_some_and(|before| before.is_empty() || is_prompt(before));
            (has_seen_a_line, may_be_echo) = (true, may_be_echo && words.is_empty());
            has_answer_begun |= !is_echo && !words.is_empty();
            if has_answer_begun {
                session.show(&line)?;
            }
        }
        match next {
            Some(byte) => session.search(&[byte])?,
            None if is_at_prompt || prompt.is_empty() => return Ok(()),
            None => {
                let seconds = session.settings().number(Var::Timeout);
                fail!(
                    Failed,
                    "the prompt \"{}\" did not come within {} s; {}",
                    prompt,
                    seconds,
                    last_line.describe()
                )
            }
        }
    }
}

fn ends_as_a_prompt(line: &[u8]) -> bool {
    matches!(line, [.., b'>' | b'#' | b'$'] | [.., b'>' | b'#' | b'$' | b'%' | b':' | b']', b' '])
}
