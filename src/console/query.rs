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

/// How long the line must be quiet for what came before to be over, and for a prompt to be one.
const STILLNESS: Millis = 100;
const MAX_DROP: Millis = 2000;
/// A longer line is passed on as far as it goes, and cannot be erased any more.
const MAX_LINE: usize = 4096;
/// Stands for a character that a blank has overwritten.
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

fn drop_what_came_before(session: &mut Session) -> Result {
    let limit = time::after(MAX_DROP);
    while let Some(byte) = session.as_link().read(time::after(STILLNESS).min(limit))? {
        session.search(&[byte])?;
    }
    Ok(())
}

pub fn query(session: &mut Session, question: &[u8], replies: &mut Replies) -> Result {
    drop_what_came_before(session)?;
    session.send(&text!("{}\r", question))?;
    let prompt = trim_end(session.settings().text(Var::Shellprompt)).to_vec();
    let is_prompt = |line: &[u8]| !prompt.is_empty() && trim_end(line).ends_with(&prompt);
    let (mut lines, mut last_line) = (Lines::default(), LastLine::default());
    let (mut has_line_ended, mut may_be_echo, mut has_begun) = (false, true, false);
    // The first byte cannot come before the question has left.
    let mut delay = session.settings().sending_time(question.len() + 1);
    loop {
        let is_at_prompt = has_line_ended && is_prompt(lines.unfinished());
        let patience = match () {
            () if is_at_prompt => STILLNESS,
            () if prompt.is_empty() => session.settings().number(Var::Linger).into(),
            () => session.settings().timeout(Var::Timeout),
        };
        let next = session.as_link().read_within(patience.saturating_add(std::mem::take(&mut delay)))?;
        let ended = match next {
            Some(byte) => {
                last_line.feed(byte);
                if let Some(keys) = replies.hear(byte) {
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
            let before_question = words.strip_suffix(text::trim(question)).filter(|_| may_be_echo);
            let is_echo = before_question.is_some_and(|before| before.is_empty() || is_prompt(before));
            (has_line_ended, may_be_echo) = (true, may_be_echo && words.is_empty());
            has_begun |= !is_echo && !words.is_empty();
            if has_begun {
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
