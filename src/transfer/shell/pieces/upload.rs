//! Sending bytes to the far end in checked pieces.

use super::encoding::{Encoded, Encoding};
use super::gzip::{self, Compression};
use super::path::{SAMPLE, choose_encoding, choose_for_length, choose_lines};
use super::piece_size::{self, PieceSize};
use super::{rotation, texts};
use crate::error::Result;
use crate::feature::Feature;
use crate::list::Gather;
use crate::settings::Var;
use crate::transfer::shell::agent::script::shell;
use crate::transfer::shell::agent::{Activity, Agent, Direction, Refusal, Request, boost, requests};
use crate::transfer::sum::Check;
use crate::warn;

/// Unless replies are late. The far end needs room for one piece.
const MAX_PIECE: usize = 32 * 1024;
const ALL_DAMAGED: &str = "every piece arrives damaged; if the far end overruns, try --chardelay=1";

/// Some bytes of the file, made ready to go.
struct Piece {
    length: usize,
    /// The sum of what the far end's reader will have, and the command that makes the file's bytes of that.
    pattern: Vec<u8>,
    unpacker: &'static str,
    encoding: Encoding,
    encoded: Encoded,
}

/// Where the pieces go.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sink {
    /// Each is checked, and then appended to `$staged`.
    Append,
    /// Each is checked, and then written at its offset in `$staged`.
    InPlace,
    /// They are appended as they come, so a damaged one cannot be sent again.
    Unchecked,
}

pub struct Upload {
    encoding: Encoding,
    sink: Sink,
    piece_size: PieceSize,
    compression: Compression,
    /// The last piece's length in the file and on the wire. The next is likely to have the same ratio.
    ratio: (usize, usize),
}

impl Upload {
    /// How many bytes `send` should be offered at once.
    pub fn appetite(agent: &mut Agent) -> usize {
        piece_size::largest(agent, MAX_PIECE)
    }

    /// Makes the far end's terminal ready for pieces.
    pub fn begin(agent: &mut Agent, sink: Sink) -> Result<Upload> {
        let mut encoding = choose_encoding(agent)?;
        if std::mem::replace(&mut agent.path().direction, Direction::Put) != Direction::Put {
            let modes = if encoding == Encoding::Raw { shell!(RAW_MODE) } else { shell!(QUOTING_MODE) };
            agent.push(requests::set_terminal(modes));
        }
        if !encoding.is_printable()
            && !agent.link().control().is_local_port()
            && !sample_arrives(agent, encoding)?
        {
            agent.path().passes_controls = Some(false);
            agent.push(requests::set_terminal(shell!(LINE_MODE)));
            encoding = choose_lines(agent)?;
        }
        if sink == Sink::Unchecked || agent.tools().check == Check::None {
            agent.wait_longest();
        }
        boost::raise(agent)?;
        let piece_size = PieceSize::new(agent, MAX_PIECE);
        Ok(Upload { encoding, sink, piece_size, compression: Compression::default(), ratio: (1, 1) })
    }

    /// Gets one piece from the start of `bytes`, which belong at `offset`, to the far end. Returns its length.
    pub fn send(&mut self, agent: &mut Agent, offset: u64, bytes: &[u8]) -> Result<usize> {
        agent.note_progress(self.piece_size.get());
        loop {
            agent.renew_lease()?;
            let piece = self.prepare(agent, bytes)?;
            self.ratio = (piece.length, piece.encoded.bytes.len());
            let is_whole =
                send_piece(agent, &piece, self.receiver(&piece, offset), self.sink != Sink::Unchecked)?;
            self.piece_size.note(piece.encoded.bytes.len(), is_whole, agent.channel());
            if is_whole {
                return Ok(piece.length);
            }
            agent.check_progress(ALL_DAMAGED)?;
            if self.piece_size.is_crawling()
                && !agent.settings().on(Var::Chardelay)
                && !std::mem::replace(&mut agent.path().has_hinted_at_overruns, true)
            {
                warn!(
                    "long pieces arrive damaged, so this is slow; if the far end overruns, try --chardelay=1"
                );
            }
        }
    }

    fn receiver(&self, piece: &Piece, offset: u64) -> Request {
        let receive = || requests::receive_piece(&piece.pattern, &piece.encoded.reader);
        match self.sink {
            Sink::Unchecked => requests::receive_directly(&piece.encoded.reader),
            Sink::InPlace if Feature::Transfer.is_built() => {
                let block = 1 << (offset | 4096).trailing_zeros();
                receive().and(requests::write_piece(piece.unpacker, block, offset / block))
            }
            _ => receive().and(requests::append_piece(piece.unpacker)),
        }
    }

    /// Takes as much of `bytes` as makes a piece of about the size that is due.
    fn prepare(&mut self, agent: &mut Agent, bytes: &[u8]) -> Result<Piece> {
        let size = self.piece_size.get();
        let mut length =
            (size as u64 * self.ratio.0 as u64 / self.ratio.1 as u64).clamp(1, bytes.len() as u64) as usize;
        let mut compresses = self.sink != Sink::Unchecked && self.compression.is_due(agent, length)?;
        let shows_texts = self.encoding == Encoding::Typed;
        loop {
            // dd writes in blocks that divide the next piece's offset.
            if self.sink == Sink::InPlace && (512..bytes.len()).contains(&length) {
                length -= length % 512;
            }
            let plain = &bytes[..length];
            let packed = if compresses { gzip::pack(agent.link(), plain)? } else { None };
            // gzip stores a block that does not shrink as it is, with any text in it.
            let packed = packed.filter(|packed| {
                gzip::has_shrunk(self.encoding.estimate(packed), self.encoding.estimate(plain))
                    && (!shows_texts || texts::find(packed).is_empty())
            });
            if compresses {
                compresses = packed.is_some();
                self.compression.note(compresses);
            }
            let mut is_text = false;
            if shows_texts && packed.is_none() {
                (is_text, length) = texts::first_part(bytes, length);
            }
            let (sent, unpacker) = packed
                .as_ref()
                .map_or((&bytes[..length], shell!(NO_FILTER)), |packed| (packed, shell!(DECOMPRESS)));
            let encoding = if is_text {
                choose_lines(agent)?
            } else {
                choose_for_length(agent, self.encoding, sent.len())?
            };
            match encoding.encode(sent, silence(agent)) {
                Some(encoded) if encoded.bytes.len() <= (2 * size).min(self.piece_size.largest() + 1024) => {
                    let pattern = agent.tools().check.pattern_for(sent);
                    return Ok(Piece { length, pattern, unpacker, encoding, encoded });
                }
                _ => length = length.div_ceil(2),
            }
        }
    }
}

/// Tests a server with a piece of the bytes that it is likely to change.
fn sample_arrives(agent: &mut Agent, encoding: Encoding) -> Result<bool> {
    let is_rotated = encoding != Encoding::Typed;
    let sample = SAMPLE.iter().map(|&sent| if is_rotated { rotation::unrotate(sent) } else { sent }).gather();
    let Some(encoded) = encoding.encode(&sample, silence(agent)) else { return Ok(false) };
    let pattern = agent.tools().check.pattern_for(&sample);
    let piece = Piece { length: sample.len(), pattern, unpacker: shell!(NO_FILTER), encoding, encoded };
    // Noise could spoil one try. It is unlikely to spoil two.
    for _ in 0..2 {
        if !agent.path().has_sent_sample {
            agent.note_progress(sample.len());
            agent.path().has_sent_sample = send_piece(
                agent,
                &piece,
                requests::receive_sample(&piece.pattern, &piece.encoded.reader),
                true,
            )?;
        }
    }
    Ok(agent.path().has_sent_sample)
}

/// A raw reader is ended by silence, so its timer must be shorter than our wait for its reply. In tenths of a second.
fn silence(agent: &Agent) -> u64 {
    (agent.channel().timeout.get() / 150 + agent.channel().round_trip(0) / 100).min(255)
}

/// Tells if the piece has arrived whole.
fn send_piece(agent: &mut Agent, piece: &Piece, receiver: Request, is_checked: bool) -> Result<bool> {
    let encoded = &piece.encoded;
    if matches!(piece.encoding, Encoding::Raw | Encoding::RawInParts) {
        agent.push(requests::set_terminal(shell!(KEEP_CR_MODE)));
    }
    agent.set_activity(if matches!(piece.encoding, Encoding::Typed | Encoding::Rotated) {
        Activity::ReceivingTyped
    } else {
        Activity::Receiving
    });
    agent.link().control().set_expiring(true);
    let can_repeat = is_checked && agent.tools().check != Check::None;
    // None, while no answer is to be expected.
    let mut count = Some(agent.post(receiver.and(requests::reply(b"")))?);
    let mut sent_at = None;
    let is_whole = loop {
        let answer = match count.map_or(Ok(None), |count| agent.answer(count)) {
            Err(_) if agent.refusal() == Some(Refusal::WrongSum) => break false,
            answer => answer?,
        };
        match answer {
            Some(answer) if answer != b"go" => break true,
            // A redrawn screen may show it twice.
            Some(_) if sent_at.is_some() => agent.check_progress(ALL_DAMAGED)?,
            Some(_) => {
                sent_at = Some(agent.link().now());
                count = agent.send(&encoded.bytes, can_repeat)?;
            }
            None => {
                // On a stalled line the piece could outwait the agent, and reach a prompt.
                agent.link().control().discard_unsent();
                if !can_repeat {
                    return Err(agent.error(b"the line is too noisy for a shell that cannot check"));
                }
                count = Some(agent.repeat(ALL_DAMAGED)?);
            }
        }
    };
    if let Some(start) = sent_at.filter(|_| is_whole) {
        agent.note_arrival(encoded.bytes.len(), start);
    }
    agent.link().control().set_expiring(false);
    agent.set_activity(Activity::Idle);
    Ok(is_whole)
}
