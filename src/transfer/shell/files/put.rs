//! put: a local file replaces one at the far end, whole or not at all.

use super::remote::{self, Description};
use super::stream;
use super::target::Target;
use crate::error::Result;
use crate::settings::Var;
use crate::transfer::local::{Source, refuse_8_bits};
use crate::transfer::meter::Meter;
use crate::transfer::shell::agent::Agent;
use crate::transfer::shell::agent::script::{Function, variable};
use crate::transfer::shell::pieces::compare::{self, BLOCK, Comparer, Matches, WINDOW};
use crate::transfer::sum::Sum;
use crate::{path, text, warn};

/// Sends the file `local` to `remote`, or into it if that is a directory.
pub fn put(agent: &mut Agent, local: &[u8], remote: &[u8], meter: &mut Meter) -> Result {
    let source = open_source(agent, local)?;
    meter.total = source.status.size;
    agent.start()?;
    let old = locate(agent, remote, path::base(local))?;
    put_file(agent, &source, &old, meter)
}

pub fn open_source<'a>(agent: &mut Agent, path: &'a [u8]) -> Result<Source<'a>> {
    let source = Source::open_file_or_input(path)?;
    if !source.is_input() && !carries_8_bits(agent) {
        source.scan(agent.link(), u64::MAX, &mut |bytes| refuse_8_bits(bytes, path))?;
    }
    Ok(source)
}

fn carries_8_bits(agent: &Agent) -> bool {
    agent.settings().is_8_bit() || agent.settings().on(Var::Printable)
}

/// Sets `$file` to the file that will be written. In a directory its name is `base`.
fn locate(agent: &mut Agent, remote: &[u8], base: &[u8]) -> Result<Description> {
    remote::select(agent, remote)?;
    let mut found = remote::describe(agent, variable::FILE, false)?;
    if found.is(b'd') {
        remote::select_in(agent, variable::FILE, base)?;
        found = remote::describe(agent, variable::FILE, false)?;
    }
    if found.is(b'L') {
        let target = agent.call(Function::FollowLinks, b"")?;
        warn!("remote {} is a link, so the file that is written is {}", agent.name(), target);
        found = remote::describe(agent, variable::FILE, false)?;
    }
    Ok(found)
}

/// Sends `source` to `$file`, which is described by `old`.
pub fn put_file(agent: &mut Agent, source: &Source, old: &Description, meter: &mut Meter) -> Result {
    let target = Target::new(agent, source, old)?;
    let mut put = Put {
        source,
        target,
        meter,
        whole: Sum::new(agent.tools().check),
        window: Vec::new(),
        has_ended: false,
    };
    put.resume(agent)?;
    if compare::is_possible(agent) && !put.target.is_direct() {
        put.send_differences(agent, old.size().unwrap_or(0))?;
    }
    while put.top_up(agent)? {
        put.send(agent, put.window.len())?;
    }
    source.check_unchanged(agent.link(), &put.whole)?;
    put.target.finish(agent, &put.whole)?;
    put.meter.wire_bytes = Some(agent.channel().sent);
    Ok(())
}

struct Put<'a> {
    source: &'a Source<'a>,
    target: Target<'a>,
    meter: &'a mut Meter,
    /// Of the bytes that have been dealt with.
    whole: Sum,
    /// The next bytes.
    window: Vec<u8>,
    has_ended: bool,
}

impl Put<'_> {
    /// Fills the window, and tells if anything is left.
    fn top_up(&mut self, agent: &mut Agent) -> Result<bool> {
        if !self.has_ended {
            match self.source.is_input() {
                true => stream::top_up(agent, &mut self.window, WINDOW)?,
                false => self.source.top_up(&mut self.window, WINDOW)?,
            }
            // A file that has ended may yet grow.
            self.has_ended = self.window.len() < WINDOW && self.source.is_input();
        }
        if !carries_8_bits(agent) {
            refuse_8_bits(&self.window, self.source.path)?;
        }
        Ok(!self.window.is_empty())
    }

    fn advance(&mut self, agent: &Agent, length: usize) {
        self.whole.add(&self.window[..length]);
        self.meter.count(&self.window[..length], b'\n');
        self.meter.wire_bytes = Some(agent.channel().sent);
        self.meter.show();
        self.window.drain(..length);
    }

    /// Sends one piece from the first `most` bytes of the window, and returns its length.
    fn send(&mut self, agent: &mut Agent, most: usize) -> Result<usize> {
        let length = self.target.send(agent, self.whole.length(), &self.window[..most])?;
        self.advance(agent, length);
        Ok(length)
    }

    /// Passes over what an earlier put has left in NAME.part, as far as it is right.
    fn resume(&mut self, agent: &mut Agent) -> Result {
        let Some(size) = self.target.reopen_partial(agent)? else { return Ok(()) };
        agent.push_assignment(variable::ORIGIN, &text!("${}", variable::TEMPORARY));
        while compare::is_possible(agent) && self.whole.length() < size && self.top_up(agent)? {
            let matches = Comparer::default().compare(agent, self.whole.length(), &self.window)?;
            self.advance(agent, matches.prefix().min(self.window.len()));
            if !self.window.is_empty() {
                break;
            }
        }
        self.target.resume_at(agent, self.whole.length(), size)
    }

    /// Sends the blocks that differ from the old file's, as far as that goes.
    fn send_differences(&mut self, agent: &mut Agent, old_size: u64) -> Result {
        let mut comparer = Comparer::default();
        if old_size > 0 {
            agent.push_assignment(variable::ORIGIN, &text!("${}", variable::FILE));
        }
        while self.whole.length() < old_size
            && self.whole.length() % BLOCK as u64 == 0
            && self.top_up(agent)?
        {
            let matches = comparer.compare(agent, self.whole.length(), &self.window)?;
            self.send_window(agent, matches)?;
        }
        Ok(())
    }

    fn send_window(&mut self, agent: &mut Agent, matches: Matches) -> Result {
        let (mut done, length) = (0, self.window.len());
        while done < length {
            let (is_same, end) = matches.run_at(done);
            let end = end.min(length);
            if is_same {
                self.advance(agent, end - done);
                done = end;
            }
            while done < end {
                done += self.send(agent, end - done)?;
            }
        }
        Ok(())
    }
}
