//! Fetching the far end's file `$origin` in checked pieces.

use super::agent::{Activity, Agent};
use super::piece_size::PieceSize;
use super::script::{Function, variable};
use super::tools::Direction;
use super::{kernel_lines, remote, stream};
use crate::error::{About, Result};
use crate::sys::Handle;
use crate::sys::time;
use crate::text;
use crate::transfer::local::Replacement;
use crate::transfer::meter::Meter;
use crate::transfer::sum::{Check, Sum};

const LARGEST_PIECE: usize = 64 * 1024;
/// Room for kernel messages in a piece. A far end that sends more than that is babbling.
const SLACK: usize = 8 * 1024;
/// Noise that looks like ^C ends a reader too, but not time after time.
const MOST_READ_ERRORS: u32 = 4;

/// Where the bytes go.
pub enum Output<'a> {
    File(&'a Replacement),
    Stream(Handle),
}

pub struct Download<'a> {
    output: Output<'a>,
    meter: &'a mut Meter,
    /// The size that the file had at first. A log that grows is not followed beyond it.
    size: Option<u64>,
    has_grown: bool,
    /// Of all that has gone to the output.
    whole: Sum,
    piece_size: PieceSize,
    read_errors: u32,
    /// What to blame if no piece comes through.
    pub suspicion: &'static str,
}

/// Fails if the far end's output does not reach us as it was printed.
pub fn check_channel(agent: &Agent) -> Result {
    if agent.channel.is_redrawn {
        return Err(agent.error(
            b"the shell is inside tmux, screen or the like, which changes its output; leave that first",
        ));
    }
    Ok(())
}

impl<'a> Download<'a> {
    /// Makes the far end's terminal ready for pieces.
    pub fn begin(
        agent: &mut Agent,
        output: Output<'a>,
        size: Option<u64>,
        meter: &'a mut Meter,
    ) -> Download<'a> {
        if std::mem::replace(&mut agent.tools.direction, Direction::Take) != Direction::Take {
            agent.push_inline(Function::BeginDownload);
        }
        if agent.tools.check == Check::None || !agent.tools.has("dd") {
            agent.channel.timeout.keep_longest();
        }
        Download {
            output,
            meter,
            size,
            has_grown: false,
            whole: Sum::new(agent.tools.check),
            piece_size: PieceSize::new(agent.channel.settings(), LARGEST_PIECE),
            read_errors: 0,
            suspicion: "every piece arrives damaged; is the line noisy, or the file changing?",
        }
    }

    /// Fetches the whole file, and checks it as a whole.
    pub fn run(mut self, agent: &mut Agent) -> Result {
        if !agent.channel.settings().is_8_bit() {
            agent.call_slow(Function::Refuse8Bits, b"", self.size.unwrap_or(0).saturating_mul(10))?;
        }
        if agent.tools.has("dd") {
            self.fetch_until(agent, u64::MAX)?;
        } else {
            self.fetch_at_once(agent)?;
        }
        self.check_whole(agent)
    }

    fn check_whole(&mut self, agent: &mut Agent) -> Result {
        let (pattern, length) = (self.whole.pattern(), self.whole.length());
        let mut agrees = |reader| {
            let arguments = text!("{} {} {}", pattern, agent.name_of(reader), length);
            agent.call_slow(Function::CheckOrigin, &arguments, length).map(|reply| reply.is_empty())
        };
        // A log that has grown since is still good as far as it was taken.
        let is_good = self.whole.check() == Check::None
            || !self.has_grown && agrees(Function::ReadWhole)?
            || self.size.is_some() && agrees(Function::ReadStart)?;
        self.meter.wire_bytes = Some(agent.channel.received);
        if is_good { Ok(()) } else { Err(agent.error(b"it changed while it was being taken")) }
    }

    /// Passes checked bytes on to the output.
    fn deliver(&mut self, agent: &mut Agent, bytes: &[u8]) -> Result {
        match self.output {
            Output::File(replacement) => replacement.file.write_all(bytes).about(&replacement.target)?,
            Output::Stream(handle) => stream::write(agent, handle, bytes)?,
        }
        self.whole.add(bytes);
        self.meter.count(bytes, b'\n');
        self.meter.wire_bytes = Some(agent.channel.received);
        self.meter.show();
        Ok(())
    }

    /// Fetches up to the offset `end`, which is a multiple of the smallest piece. Tells if the file goes on.
    fn fetch_until(&mut self, agent: &mut Agent, end: u64) -> Result<bool> {
        const UNIT: u64 = PieceSize::SMALLEST as u64;
        agent.note_progress(self.piece_size.get());
        while self.whole.length() < end {
            let offset = self.whole.length();
            // Asking for a little more than the size shows whether the file ends there.
            let to_the_end =
                self.size.map_or(u64::MAX, |size| (size.saturating_sub(offset) / UNIT + 1) * UNIT);
            let size = self.piece_size.get() as u64;
            let wanted =
                (size - size % if size < 4096 { UNIT } else { 512 }).min(to_the_end).min(end - offset);
            let limit = agent.limit();
            let Some(mut piece) = self.fetch_piece(agent, offset, wanted as usize)? else {
                agent.set_limit(limit);
                agent.check_progress(self.suspicion)?;
                continue;
            };
            if let Some(size) = self.size.filter(|&size| offset + piece.len() as u64 > size) {
                // If the size has stayed the same, it was never the true one.
                self.has_grown = remote::describe(agent, variable::ORIGIN, true)?.size() > Some(size);
                match self.has_grown {
                    true => piece.truncate(size.saturating_sub(offset) as usize),
                    false => self.size = None,
                }
            }
            self.deliver(agent, &piece)?;
            if piece.len() < wanted as usize {
                return Ok(false);
            }
            agent.note_progress(self.piece_size.get());
        }
        Ok(true)
    }

    /// None, if the piece was damaged. A short one is the last.
    fn fetch_piece(&mut self, agent: &mut Agent, offset: u64, length: usize) -> Result<Option<Vec<u8>>> {
        let block = 1 << (offset | length as u64 | 512).trailing_zeros();
        let reader = agent.name_of(Function::ReadBlocks);
        agent.push_call(
            Function::SendPiece,
            &text!("{} {} {} {}", reader, block, offset / block, length as u64 / block),
        );
        let mut data = Vec::new();
        let sum = self.receive(agent, &mut data, &mut |_, _, data| Ok(data.len() < 2 * length + SLACK))?;
        let wire_length = data.len();
        // A kernel message in the piece need not cost the piece. The sum tells if cutting it out was right.
        let piece = self.verify(agent, &mut data.clone(), &sum, length);
        let piece =
            piece.or_else(|| self.verify(agent, &mut kernel_lines::remove(&data, b"\r\n"), &sum, length));
        self.piece_size.note(if wire_length == 0 { length } else { wire_length }, piece.is_some());
        Ok(piece)
    }

    fn verify(&self, agent: &Agent, data: &mut Vec<u8>, sum: &[u8], most: usize) -> Option<Vec<u8>> {
        let piece = agent.channel.remove_returns(data, true);
        (piece.len() <= most && Check::shorten(&agent.tools.check.of(&piece)) == sum).then_some(piece)
    }

    /// Without `dd`, the file is one piece. It goes to the output as it comes, and is taken back if it was damaged.
    fn fetch_at_once(&mut self, agent: &mut Agent) -> Result {
        agent.note_progress(0);
        loop {
            let reader = agent.name_of(Function::ReadWhole);
            agent.push_call(Function::SendPiece, reader);
            let (mut data, before) = (Vec::new(), (self.meter.bytes, self.meter.lines));
            let limit = agent.limit();
            let sum = self.receive(agent, &mut data, &mut |download, agent, data| {
                agent.note_progress(0);
                if matches!(download.output, Output::File(_)) {
                    let bytes = agent.channel.remove_returns(data, false);
                    download.deliver(agent, &bytes)?;
                } else if data.len() > LARGEST_PIECE {
                    return Err(agent.error(
                        b"without dd at the far end, only 64 KiB can be checked before they are written",
                    ));
                }
                Ok(true)
            })?;
            let (rest, mut whole) = (agent.channel.remove_returns(&mut data, true), self.whole.clone());
            whole.add(&rest);
            if Check::shorten(&whole.word()) == sum {
                return self.deliver(agent, &rest);
            }
            if let Output::File(replacement) = self.output {
                replacement.file.truncate(0).about(&replacement.target)?;
            }
            (self.whole, (self.meter.bytes, self.meter.lines)) = (Sum::new(agent.tools.check), before);
            agent.set_limit(limit);
            agent.check_progress(self.suspicion)?;
        }
    }

    /// Sends the request for a piece, reads the piece into `data`, and returns the sum that the far end gives.
    /// `on_data` is called as bytes come, and tells whether to read more.
    fn receive(&mut self, agent: &mut Agent, data: &mut Vec<u8>, on_data: OnData) -> Result<Vec<u8>> {
        agent.activity = Activity::Running;
        let (mut count, mut has_begun) = (agent.post()?, false);
        let sum = loop {
            match agent.answer(count)? {
                Some(answer) if answer != b"go" || has_begun => break answer,
                Some(_) => (has_begun, count) = (true, 0),
                None if agent.tools.check == Check::None => {
                    return Err(agent.error(b"the line is too noisy for a shell that cannot check"));
                }
                None => {
                    count = agent.repeat(self.suspicion)?;
                    continue;
                }
            }
            while agent.channel.read_data(data, agent.channel.deadline(0).min(agent.limit()))? == Some(false)
                && on_data(self, agent, data)?
            {
                // A piece that is still coming is not cut short by `timeout`.
                agent.set_limit(agent.limit().max(time::after(1000 + agent.channel.round_trip(0))));
            }
        };
        agent.activity = Activity::Idle;
        self.read_errors = if sum == b"bad" { self.read_errors + 1 } else { 0 };
        if self.read_errors == MOST_READ_ERRORS {
            return Err(agent.error(&text!("cannot be read beyond byte {}", self.whole.length())));
        }
        Ok(sum)
    }
}

type OnData<'f> = &'f mut dyn FnMut(&mut Download, &mut Agent, &mut Vec<u8>) -> Result<bool>;
