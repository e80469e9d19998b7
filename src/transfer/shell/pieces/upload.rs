//! Sending bytes to the far end in checked pieces.

use super::encoding::{Encoded, Encoding};
use super::gzip::{self, Compression};
use super::path::{SAMPLE, choose_encoding, choose_for_length, choose_lines};
use super::piece_size::{self, PieceSize};
use super::{rotation, texts};
use crate::error::Result;
use crate::list::Gather;
use crate::settings::Var;
use crate::transfer::shell::agent::Direction;
use crate::transfer::shell::agent::boost;
use crate::transfer::shell::agent::script::Function;
use crate::transfer::shell::agent::{Activity, Agent};
use crate::transfer::sum::Check;
use crate::{text, warn};

/// Unless replies are late. The far end needs room for one piece.
const LARGEST_PIECE: usize = 32 * 1024;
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

pub struct Upload {
    encoding: Encoding,
    /// The pieces go straight into the target, so a damaged one cannot be sent again.
    is_direct: bool,
    piece_size: PieceSize,
    compression: Compression,
    /// The last piece's length in the file and on the wire. The next is likely to have the same ratio.
    ratio: (usize, usize),
}

impl Upload {
    /// How many bytes `send` should be offered at once.
    pub fn appetite(agent: &mut Agent) -> usize {
        piece_size::largest(agent, LARGEST_PIECE)
    }

    /// Makes the far end's terminal ready for pieces.
    pub fn begin(agent: &mut Agent, is_direct: bool) -> Result<Upload> {
        let mut encoding = choose_encoding(agent)?;
        if std::mem::replace(&mut agent.path().direction, Direction::Put) != Direction::Put {
            // From here on, noise that looks like ^C must not end a reader.
            agent.push(b"trap '' INT");
            agent.push(if encoding == Encoding::Raw {
                b"stty raw -iexten min 0 time 200 icrnl"
            } else {
                b"stty iexten"
            });
        }
        if !encoding.is_printable() && agent.link().is_indirect() && !sample_arrives(agent, encoding)? {
            agent.path().passes_controls = Some(false);
            agent.push(b"stty icanon");
            encoding = choose_lines(agent)?;
        }
        if is_direct || agent.tools().check == Check::None {
            agent.wait_longest();
        }
        boost::raise(agent)?;
        let piece_size = PieceSize::new(agent, LARGEST_PIECE);
        Ok(Upload { encoding, is_direct, piece_size, compression: Compression::default(), ratio: (1, 1) })
    }

    /// Gets one piece from the start of `bytes` to the far end, and returns its length.
    pub fn send(&mut self, agent: &mut Agent, bytes: &[u8]) -> Result<usize> {
        agent.note_progress(self.piece_size.get());
        loop {
            agent.renew_lease()?;
            let piece = self.prepare(agent, bytes)?;
            self.ratio = (piece.length, piece.encoded.bytes.len());
            let receiver = if self.is_direct { Function::ReceiveDirectly } else { Function::ReceivePiece };
            let is_whole = send_piece(agent, &piece, receiver)?;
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

    /// Takes as much of `bytes` as makes a piece of about the size that is due.
    fn prepare(&mut self, agent: &mut Agent, bytes: &[u8]) -> Result<Piece> {
        let size = self.piece_size.get();
        let mut length =
            (size as u64 * self.ratio.0 as u64 / self.ratio.1 as u64).clamp(1, bytes.len() as u64) as usize;
        let mut compresses = !self.is_direct && self.compression.is_due(agent, length)?;
        let shows_texts = self.encoding == Encoding::Typed;
        loop {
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
            let (sent, unpacker) =
                packed.as_ref().map_or((&bytes[..length], "cat"), |packed| (packed, "'gzip -d'"));
            let encoding = if is_text {
                choose_lines(agent)?
            } else {
                choose_for_length(agent, self.encoding, sent.len())?
            };
            match encoding.encode(sent) {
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
    let Some(encoded) = encoding.encode(&sample) else { return Ok(false) };
    let pattern = agent.tools().check.pattern_for(&sample);
    let piece = Piece { length: sample.len(), pattern, unpacker: "cat", encoding, encoded };
    // Noise could spoil one try. It is unlikely to spoil two.
    for _ in 0..2 {
        if !agent.path().has_sent_sample {
            agent.note_progress(sample.len());
            agent.path().has_sent_sample = send_piece(agent, &piece, Function::ReceiveSample)?;
        }
    }
    Ok(agent.path().has_sent_sample)
}

/// Tells if the piece has arrived whole.
fn send_piece(agent: &mut Agent, piece: &Piece, receiver: Function) -> Result<bool> {
    let encoded = &piece.encoded;
    // A raw reader is ended by silence, so its timer must be shorter than our wait for its reply.
    let tenths = (agent.channel().timeout.get() / 150 + agent.channel().round_trip(0) / 100).min(255);
    let reader = agent.name_of(encoded.reader);
    if matches!(encoded.reader, Function::ReadRaw | Function::ReadRawParts) {
        agent.push(b"stty -icrnl");
    }
    let arguments = text!("{} {} {} {} {}", piece.pattern, piece.unpacker, reader, tenths, encoded.arguments);
    agent.push_call(receiver, &arguments);
    agent.set_activity(if matches!(piece.encoding, Encoding::Typed | Encoding::Rotated) {
        Activity::ReceivingTyped
    } else {
        Activity::Receiving
    });
    agent.link().set_perishable(true);
    let can_repeat = !matches!(receiver, Function::ReceiveDirectly) && agent.tools().check != Check::None;
    // None, while no answer is to be expected.
    let mut count = Some(agent.post()?);
    let mut sent_at = None;
    let verdict = loop {
        match count.map_or(Ok(None), |count| agent.answer(count))? {
            Some(answer) if answer != b"go" => break answer,
            // A redrawn screen may show it twice.
            Some(_) if sent_at.is_some() => agent.check_progress(ALL_DAMAGED)?,
            Some(_) => {
                sent_at = Some(agent.link().now());
                count = agent.send(&encoded.bytes, can_repeat)?;
            }
            None => {
                // On a stalled line the piece could outwait the agent, and reach a prompt.
                agent.link().retract();
                if !can_repeat {
                    return Err(agent.error(b"the line is too noisy for a shell that cannot check"));
                }
                count = Some(agent.repeat(ALL_DAMAGED)?);
            }
        }
    };
    if let Some(start) = sent_at.filter(|_| verdict.is_empty()) {
        agent.note_arrival(encoded.bytes.len(), start);
    }
    agent.link().set_perishable(false);
    agent.set_activity(Activity::Idle);
    Ok(verdict.is_empty())
}
