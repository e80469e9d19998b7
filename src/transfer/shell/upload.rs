//! Sending bytes to the far end in checked pieces.

use super::agent::{Activity, Agent};
use super::encoding::{Encoded, Encoding};
use super::piece_size::PieceSize;
use super::script::Function;
use super::tools::{self, Direction};
use crate::error::Result;
use crate::text;
use crate::transfer::sum::Check;

/// With its request, a piece must fit what `Link::write` takes.
const LARGEST_PIECE: usize = 32 * 1024;
const ALL_DAMAGED: &str = "every piece arrives damaged; if the far end overruns, try --chardelay=1";

pub struct Upload {
    encoding: Encoding,
    /// The pieces go straight into the target, so a damaged one cannot be sent again.
    is_direct: bool,
    piece_size: PieceSize,
    /// The last piece's length in the file and on the wire. The next is likely to have the same ratio.
    ratio: (usize, usize),
}

impl Upload {
    /// Makes the far end's terminal ready for pieces.
    pub fn begin(agent: &mut Agent, is_direct: bool) -> Result<Upload> {
        let encoding = tools::encoding(agent)?;
        if std::mem::replace(&mut agent.tools.direction, Direction::Put) != Direction::Put {
            // From here on, noise that looks like ^C must not end a reader.
            agent.push(b"trap '' INT");
            agent.push(if encoding == Encoding::Raw {
                b"stty raw -iexten min 0 time 200"
            } else {
                b"stty iexten"
            });
        }
        if is_direct || agent.tools.check == Check::None {
            agent.channel.timeout.keep_longest();
        }
        let piece_size = PieceSize::new(agent.channel.settings(), LARGEST_PIECE);
        Ok(Upload { encoding, is_direct, piece_size, ratio: (1, 1) })
    }

    /// Gets one piece from the start of `bytes` to the far end, and returns its length.
    pub fn send(&mut self, agent: &mut Agent, bytes: &[u8]) -> Result<usize> {
        agent.note_progress(self.piece_size.get());
        loop {
            let size = self.piece_size.get();
            let mut length = (size * self.ratio.0 / self.ratio.1).clamp(1, bytes.len());
            let encoded = loop {
                let fits = |encoded: &Encoded| encoded.bytes.len() <= (2 * size).min(LARGEST_PIECE + 1024);
                match self.encoding.encode(&bytes[..length]).filter(fits) {
                    Some(encoded) => break encoded,
                    None => length = length.div_ceil(2),
                }
            };
            self.ratio = (length, encoded.bytes.len());
            let is_whole = self.send_piece(agent, &bytes[..length], &encoded)?;
            self.piece_size.note(encoded.bytes.len(), is_whole);
            if is_whole {
                return Ok(length);
            }
            agent.check_progress(ALL_DAMAGED)?;
        }
    }

    /// Tells if the piece has arrived whole.
    fn send_piece(&self, agent: &mut Agent, piece: &[u8], encoded: &Encoded) -> Result<bool> {
        // A raw reader is ended by silence, so its timer must be shorter than our wait for its reply.
        let tenths = (agent.channel.timeout.get() / 150 + agent.channel.round_trip(0) / 100).min(255);
        let reader = agent.name_of(encoded.reader);
        let pattern = agent.tools.check.pattern_for(piece);
        let arguments = text!("{} cat {} {} {}", pattern, reader, encoded.arguments, tenths);
        agent.push_call(
            if self.is_direct { Function::ReceiveDirectly } else { Function::ReceivePiece },
            &arguments,
        );
        agent.activity =
            if self.encoding == Encoding::Typed { Activity::ReceivingTyped } else { Activity::Receiving };
        agent.channel.link.set_perishable(true);
        let mut count = agent.post()?;
        let mut has_sent = false;
        let verdict = loop {
            match agent.answer(count)? {
                Some(answer) if answer != b"go" => break answer,
                // A redrawn screen may show it twice.
                Some(_) if has_sent => agent.check_progress(ALL_DAMAGED)?,
                Some(_) => {
                    (has_sent, count) = (true, encoded.bytes.len());
                    agent.channel.write(&encoded.bytes)?;
                }
                None => {
                    // On a stalled line the piece could outwait the agent, and reach a prompt.
                    agent.channel.link.retract();
                    if self.is_direct || agent.tools.check == Check::None {
                        return Err(agent.error(b"the line is too noisy for a shell that cannot check"));
                    }
                    count = agent.repeat(ALL_DAMAGED)?;
                }
            }
        };
        agent.channel.link.set_perishable(false);
        agent.activity = Activity::Idle;
        Ok(verdict.is_empty())
    }
}
