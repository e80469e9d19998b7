//! Reading the local file of a put, and sending the blocks that the far end lacks.

use super::stream;
use crate::error::Result;
use crate::settings::Var;
use crate::transfer::local::{Source, refuse_8_bits};
use crate::transfer::meter::Meter;
use crate::transfer::shell::agent::{Agent, RemotePath};
use crate::transfer::shell::pieces::compare::{self, BLOCK, Comparer, Matches, WINDOW};
use crate::transfer::shell::pieces::upload::Upload;
use crate::transfer::sum::Checksum;

/// Where the pieces go.
pub trait Destination {
    /// Sends one piece from `bytes`, which belong at `offset`, and returns its length. Any bytes that were
    /// skipped before `offset` are the same as in the old file.
    fn send(&mut self, agent: &mut Agent, offset: u64, bytes: &[u8]) -> Result<usize>;
}

impl Destination for Upload {
    fn send(&mut self, agent: &mut Agent, offset: u64, bytes: &[u8]) -> Result<usize> {
        Upload::send(self, agent, offset, bytes)
    }
}

pub fn carries_8_bits(agent: &Agent) -> bool {
    agent.settings().is_8_bit() || agent.settings().on(Var::Printable)
}

pub struct Sender<'a> {
    source: &'a Source<'a>,
    meter: &'a mut Meter,
    /// The checksum of all bytes that have been sent or skipped. Its length is our offset in the file.
    checksum: Checksum,
    /// The bytes that have been read, and are neither sent nor skipped yet.
    window: Vec<u8>,
    has_ended: bool,
}

impl<'a> Sender<'a> {
    pub fn new(agent: &Agent, source: &'a Source, meter: &'a mut Meter) -> Sender<'a> {
        Sender {
            source,
            meter,
            checksum: Checksum::new(agent.tools().algorithm),
            window: Vec::new(),
            has_ended: false,
        }
    }

    /// Sends all that is left, but for blocks that the old `$file` has already. Returns the checksum of the whole file.
    pub fn send_rest(
        mut self,
        agent: &mut Agent,
        target: &mut dyn Destination,
        old_size: u64,
    ) -> Result<Checksum> {
        if compare::is_possible(agent) {
            self.send_differences(agent, target, old_size)?;
        }
        // With stdin the window stays small, so that what has come does not wait for more.
        let size = if self.source.is_input() { WINDOW } else { Upload::window_size(agent).max(WINDOW) };
        while self.fill_buffer(agent, size)? {
            self.send(agent, target, self.window.len())?;
        }
        self.source.check_unchanged(agent.link(), &self.checksum)?;
        Ok(self.checksum)
    }

    /// Fills the window to `size`, and returns whether anything is left.
    fn fill_buffer(&mut self, agent: &mut Agent, size: usize) -> Result<bool> {
        if !self.has_ended {
            match self.source.is_input() {
                true => stream::fill_buffer(agent, &mut self.window, size)?,
                false => self.source.fill_buffer(&mut self.window, size)?,
            }
            // Only stdin is marked as ended. A file is read again, since it may yet grow.
            self.has_ended = self.window.len() < size && self.source.is_input();
        }
        if !carries_8_bits(agent) {
            refuse_8_bits(&self.window, self.source.path)?;
        }
        Ok(!self.window.is_empty())
    }

    fn advance(&mut self, agent: &Agent, length: usize) {
        self.checksum.add(&self.window[..length]);
        self.meter.count(&self.window[..length], b'\n');
        self.meter.wire_bytes = Some(agent.channel().counts.sent);
        self.meter.show();
        self.window.drain(..length);
    }

    /// Sends one piece from the first `most` bytes of the window, and returns its length.
    fn send(&mut self, agent: &mut Agent, target: &mut dyn Destination, most: usize) -> Result<usize> {
        let length = target.send(agent, self.checksum.length(), &self.window[..most])?;
        self.advance(agent, length);
        Ok(length)
    }

    /// Skips what an earlier put has left in NAME.part, which has `size` bytes. Returns how many of them match.
    pub fn resume(&mut self, agent: &mut Agent, size: u64) -> Result<u64> {
        while compare::is_possible(agent)
            && self.checksum.length() < size
            && self.fill_buffer(agent, WINDOW)?
        {
            let matches =
                Comparer::new(RemotePath::Staged).compare(agent, self.checksum.length(), &self.window)?;
            self.advance(agent, matches.prefix().min(self.window.len()));
            if !self.window.is_empty() {
                break;
            }
        }
        Ok(self.checksum.length())
    }

    /// Sends the blocks that differ from the old file's, up to the old file's end.
    fn send_differences(&mut self, agent: &mut Agent, target: &mut dyn Destination, old_size: u64) -> Result {
        let mut comparer = Comparer::new(RemotePath::File);
        while self.checksum.length() < old_size
            && self.checksum.length() % BLOCK as u64 == 0
            && self.fill_buffer(agent, WINDOW)?
        {
            let matches = comparer.compare(agent, self.checksum.length(), &self.window)?;
            self.send_window(agent, target, matches)?;
        }
        Ok(())
    }

    fn send_window(&mut self, agent: &mut Agent, target: &mut dyn Destination, matches: Matches) -> Result {
        let (mut done, length) = (0, self.window.len());
        while done < length {
            let (is_same, end) = matches.run_at(done);
            let end = end.min(length);
            if is_same {
                self.advance(agent, end - done);
                done = end;
            }
            while done < end {
                done += self.send(agent, target, end - done)?;
            }
        }
        Ok(())
    }
}
