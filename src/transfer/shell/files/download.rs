//! Assembling a take: from what NAME.part and the old local file have already, and from fetched pieces.

use super::remote::Links;
use super::{remote, stream};
use crate::error::{About, Result};
use crate::feature::Feature;
use crate::sys::Handle;
use crate::transfer::local;
use crate::transfer::meter::Meter;
use crate::transfer::replacement::Replacement;
use crate::transfer::shell::agent::{Agent, RemotePath, boost, requests};
use crate::transfer::shell::pieces::compare::{self, Comparer, WINDOW};
use crate::transfer::shell::pieces::fetch::{self, Fetcher, UNIT, USUAL_MAX_PIECE};
use crate::transfer::shell::pieces::printable::{self, Decoder};
use crate::transfer::sum::{Algorithm, Checksum};

/// Where the bytes go.
pub enum Output<'a> {
    File(&'a Replacement),
    Stream(Handle),
    /// For listings and bundles, with the most that it may hold. Only a directory's listing is expected to
    /// overflow, so the error speaks of that.
    Memory(&'a mut Vec<u8>, usize),
}

/// Writes to the output, and keeps the checksum and the meter up to date.
struct Writer<'a> {
    output: Output<'a>,
    meter: &'a mut Meter,
    checksum: Checksum,
}

impl Writer<'_> {
    fn write(&mut self, agent: &mut Agent, bytes: &[u8]) -> Result {
        match &mut self.output {
            Output::File(replacement) => replacement.file.write_all(bytes).about(&replacement.target)?,
            Output::Stream(handle) => stream::write(agent, *handle, bytes)?,
            Output::Memory(held, most) if held.len() + bytes.len() <= *most => held.extend_from_slice(bytes),
            Output::Memory(..) => return Err(agent.error(b"its names take more than the limit of 4 MiB")),
        }
        self.count(agent, bytes);
        Ok(())
    }

    fn count(&mut self, agent: &Agent, bytes: &[u8]) {
        self.checksum.add(bytes);
        self.meter.count(bytes, b'\n');
        self.meter.wire_bytes = Some(agent.channel().counts.received);
        self.meter.show();
    }

    fn offset(&self) -> u64 {
        self.checksum.length()
    }
}

pub struct Download<'a> {
    pub fetcher: Fetcher,
    writer: Writer<'a>,
    /// The size that the file had at first. A log that grows is not followed beyond it.
    size: Option<u64>,
    has_grown: bool,
    /// The copy is not just the old file's bytes: a piece has been fetched, or NAME.part had some.
    pub differs: bool,
}

impl<'a> Download<'a> {
    pub fn begin(
        agent: &mut Agent,
        origin: RemotePath,
        output: Output<'a>,
        size: Option<u64>,
        meter: &'a mut Meter,
    ) -> Download<'a> {
        let writer = Writer { output, meter, checksum: Checksum::new(agent.tools().algorithm) };
        Download { fetcher: Fetcher::begin(agent, origin), writer, size, has_grown: false, differs: false }
    }

    pub fn run(mut self, agent: &mut Agent) -> Result {
        self.fetch(agent)?;
        self.check(agent)
    }

    /// Gets the whole file, and returns its length.
    pub fn fetch(&mut self, agent: &mut Agent) -> Result<u64> {
        self.fetcher.prepare(agent, self.size.unwrap_or(0))?;
        let goes_on = match self.writer.output {
            Output::File(replacement) => {
                self.resume(agent, replacement)? && self.fetch_differences(agent, replacement)?
            }
            _ => true,
        };
        if goes_on && agent.tools().has("dd") {
            self.fetch_until(agent, u64::MAX)?;
        } else if goes_on {
            self.fetch_at_once(agent)?;
        }
        Ok(self.writer.offset())
    }

    /// Keeps what an earlier take has left in NAME.part, as far as it matches. Returns whether the file goes
    /// on.
    fn resume(&mut self, agent: &mut Agent, replacement: &Replacement) -> Result<bool> {
        if !Feature::Transfer.is_built() {
            return Ok(true);
        }
        self.differs = replacement.file.status().is_ok_and(|part| part.size > 0);
        let mut matching = WINDOW;
        while matching == WINDOW && self.differs && compare::is_possible(agent) {
            let offset = self.writer.offset();
            let window = local::read_at(*replacement.file, offset, WINDOW);
            matching = Comparer::new(self.fetcher.origin)
                .compare(agent, offset, &window)?
                .prefix()
                .min(window.len());
            self.writer.count(agent, &window[..matching]);
        }
        replacement.file.truncate(self.writer.offset()).about(&replacement.target)?;
        // A short block matches only where the far file ends.
        Ok(matching % compare::BLOCK == 0)
    }

    /// Copies the old file's blocks that match, and fetches the others, up to the old file's end. Returns
    /// whether the far file goes on.
    fn fetch_differences(&mut self, agent: &mut Agent, replacement: &Replacement) -> Result<bool> {
        let Some(old) = replacement.open_old().filter(|_| compare::is_possible(agent)) else {
            return Ok(true);
        };
        let mut comparer = Comparer::new(self.fetcher.origin);
        loop {
            let offset = self.writer.offset();
            let window = local::read_at(*old, offset, WINDOW);
            // What is beyond the first size is left to `fetch_until`, which knows when to stop.
            if window.is_empty() || self.size.is_some_and(|size| offset >= size) {
                return Ok(true);
            }
            let (matches, mut done) = (comparer.compare(agent, offset, &window)?, 0);
            while done < window.len() {
                let (is_same, end) = matches.run_at(done);
                let goes_on = if is_same {
                    self.writer.write(agent, &window[done..end.min(window.len())])?;
                    // Otherwise a short block has matched, so both files end here.
                    end <= window.len()
                } else {
                    self.fetch_until(agent, offset + end as u64)?
                };
                if !goes_on {
                    return Ok(false);
                }
                done = end;
            }
        }
    }

    /// Call this before any new byte is written.
    fn note_difference(&mut self) -> Result {
        match self.writer.output {
            Output::File(replacement) if !std::mem::replace(&mut self.differs, true) => {
                replacement.check_writable()
            }
            _ => Ok(()),
        }
    }

    /// Fetches up to the offset `end`, and returns whether the file goes on.
    fn fetch_until(&mut self, agent: &mut Agent, end: u64) -> Result<bool> {
        if self.size.is_none_or(|size| size > self.writer.offset()) {
            boost::raise(agent)?;
        }
        while self.writer.offset() < end {
            let offset = self.writer.offset();
            // Asking for a little more than the size shows whether the file ends there.
            let to_the_end = self
                .size
                .map_or(u64::MAX, |size| size.saturating_sub(offset) / UNIT * UNIT)
                .saturating_add(UNIT);
            let (mut piece, mut goes_on) = self.fetcher.fetch(agent, offset, to_the_end.min(end - offset))?;
            if let Some(size) = self.size.filter(|&size| offset + piece.len() as u64 > size) {
                let new_size = remote::describe(agent, self.fetcher.origin, Links::Follow)?.size();
                self.has_grown = new_size >= Some(offset + piece.len() as u64);
                if self.has_grown {
                    piece.truncate(size.saturating_sub(offset) as usize);
                    goes_on = false;
                } else {
                    // It has more bytes than its size says, so that was never the true one.
                    self.size = None;
                }
            }
            if !piece.is_empty() {
                self.note_difference()?;
            }
            self.writer.write(agent, &piece)?;
            if !goes_on {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Without `dd`, the whole file is one piece. It is written to a file as it comes, which is truncated if it
    /// was damaged.
    fn fetch_at_once(&mut self, agent: &mut Agent) -> Result {
        self.note_difference()?;
        let encoder = printable::choose(agent)?;
        agent.restart_deadline(0);
        let (writer, give_up_at) = (&mut self.writer, agent.deadline());
        let counts_before = (writer.meter.bytes, writer.meter.lines);
        loop {
            let (reader, mut data) = (requests::read_whole(self.fetcher.origin), Vec::new());
            let (mut decoder, mut rest) = (Decoder::new(encoder), Vec::new());
            let sum = self.fetcher.receive(
                agent,
                fetch::sender(&reader, false, encoder),
                0,
                &mut data,
                &mut |agent, data| {
                    agent.restart_deadline(0);
                    rest.extend_from_slice(&decoder.decode(agent.channel().strip_cr(data, false)));
                    if matches!(writer.output, Output::File(_)) {
                        writer.write(agent, &std::mem::take(&mut rest))?;
                    } else if rest.len() > USUAL_MAX_PIECE {
                        return Err(agent.error(
                            b"without dd at the far end, only 64 KiB can be checked before they are written",
                        ));
                    }
                    Ok(true)
                },
            )?;
            rest.extend_from_slice(&decoder.decode(agent.channel().strip_cr(&mut data, true)));
            let mut checksum = writer.checksum.clone();
            checksum.add(&rest);
            if Algorithm::shorten(&checksum.digest()) == sum {
                return writer.write(agent, &rest);
            }
            if let Output::File(replacement) = writer.output {
                replacement.file.truncate(0).about(&replacement.target)?;
            }
            writer.checksum = Checksum::new(agent.tools().algorithm);
            (writer.meter.bytes, writer.meter.lines) = counts_before;
            agent.set_deadline(give_up_at);
            agent.check_deadline(self.fetcher.failure_hint)?;
        }
    }

    /// Checks all that `fetch` has got against one checksum.
    pub fn check(&mut self, agent: &mut Agent) -> Result {
        let (pattern, length) = (self.writer.checksum.pattern(), self.writer.offset());
        let is_unchecked = agent.tools().algorithm == Algorithm::None;
        let mut agrees = |reader| agent.verify(requests::check_sum(&pattern, &reader), length);
        // A log that has grown since is still good as far as it was taken.
        let is_good = is_unchecked
            || !self.has_grown && agrees(requests::read_whole(self.fetcher.origin))?
            || self.size.is_some_and(|size| length >= size)
                && agrees(requests::read_start(self.fetcher.origin, length))?;
        self.writer.meter.wire_bytes = Some(agent.channel().counts.received);
        if is_good { Ok(()) } else { Err(agent.error(b"it changed while it was being taken")) }
    }
}
