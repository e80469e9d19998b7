//! Sending bytes to the far end in checksummed pieces. One piece goes like this:
//!
//! ```text
//!   we                                     the agent
//!   request, with the checksum   ------>
//!                                <------   "go"
//!   the encoded bytes            ------>   stores them in $piece, checks them, appends them to $staged
//!                                <------   an empty reply, or the error "wrong checksum"
//! ```
//!
//! If a reply is missing, the request is repeated, but never the bytes. The agent's reader ends for lack of
//! bytes, and the checksum is then wrong. After that error the bytes go again, as a new and perhaps smaller
//! piece.

use super::encoding::{Encoded, Encoding};
use super::gzip::{self, Compression};
use super::negotiate::{TEST_PATTERN, choose_encoding, choose_for_length, choose_printable};
use super::piece_size::{self, PieceSize};
use super::{remap, text_runs};
use crate::error::Result;
use crate::feature::Feature;
use crate::fragment::shell;
use crate::list::Gather;
use crate::settings::Var;
use crate::transfer::shell::agent::{Activity, Agent, Direction, RemoteError, Request, boost, requests};
use crate::transfer::sum::Algorithm;
use crate::transfer::timing;
use crate::warn;

/// The largest piece on a line without latency. `piece_size::largest` may allow more. The far end needs space
/// for one piece.
const USUAL_MAX_PIECE: usize = 32 * 1024;
/// The length on the wire is only a guess, so a piece may exceed the largest size by this much.
const ENCODING_SLACK: usize = 1024;
const ALL_DAMAGED: &str = "every piece arrives damaged; if the far end overruns, try --chardelay=1";

/// Some bytes of the file, made ready to go.
struct PreparedPiece {
    length: usize,
    /// A shell pattern for the checksum of `$piece`, which may be compressed.
    pattern: Vec<u8>,
    /// The filter that makes the file's bytes of `$piece`.
    decompressor: &'static str,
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
    /// The last piece's length in the file, and its length on the wire. The next is likely to have the same
    /// ratio.
    ratio: (usize, usize),
}

impl Upload {
    /// How many bytes `send` should be offered at once, so that it can fill the largest piece.
    pub fn window_size(agent: &mut Agent) -> usize {
        piece_size::largest(agent, USUAL_MAX_PIECE)
    }

    /// Makes the far end's terminal ready for pieces.
    pub fn begin(agent: &mut Agent, sink: Sink) -> Result<Upload> {
        let mut encoding = choose_encoding(agent)?;
        if std::mem::replace(&mut agent.capabilities().direction, Direction::Put) != Direction::Put {
            let modes = if encoding == Encoding::Raw { shell!(RAW_MODE) } else { shell!(QUOTING_MODE) };
            agent.enqueue(requests::set_terminal(modes));
        }
        if !encoding.is_printable()
            && !agent.link().control().is_local_port()
            && !test_pattern_arrives(agent, encoding)?
        {
            agent.capabilities().passes_controls = Some(false);
            agent.enqueue(requests::set_terminal(shell!(LINE_MODE)));
            encoding = choose_printable(agent)?;
        }
        if sink == Sink::Unchecked || agent.tools().algorithm == Algorithm::None {
            agent.wait_longest();
        }
        boost::raise(agent)?;
        let piece_size = PieceSize::new(agent, USUAL_MAX_PIECE);
        Ok(Upload { encoding, sink, piece_size, compression: Compression::default(), ratio: (1, 1) })
    }

    /// Gets one piece from the start of `bytes`, which belong at `offset`, to the far end. Returns its length.
    pub fn send(&mut self, agent: &mut Agent, offset: u64, bytes: &[u8]) -> Result<usize> {
        agent.restart_deadline(self.piece_size.get());
        loop {
            agent.renew_lease()?;
            let piece = self.prepare(agent, bytes)?;
            self.ratio = (piece.length, piece.encoded.bytes.len());
            let is_intact =
                send_piece(agent, &piece, self.receiver(&piece, offset), self.sink != Sink::Unchecked)?;
            self.piece_size.note(piece.encoded.bytes.len(), is_intact, agent.channel());
            if is_intact {
                return Ok(piece.length);
            }
            agent.check_deadline(ALL_DAMAGED)?;
            if self.piece_size.is_degraded()
                && !agent.settings().on(Var::Chardelay)
                && !std::mem::replace(&mut agent.capabilities().has_hinted_at_overruns, true)
            {
                warn!(
                    "long pieces arrive damaged, so this is slow; if the far end overruns, try --chardelay=1"
                );
            }
        }
    }

    fn receiver(&self, piece: &PreparedPiece, offset: u64) -> Request {
        let receive = || requests::receive_piece(&piece.pattern, &piece.encoded.reader);
        match self.sink {
            Sink::Unchecked => requests::receive_directly(&piece.encoded.reader),
            Sink::InPlace if Feature::Transfer.is_built() => {
                // dd's block is the largest power of two, up to 4096, that divides the offset.
                let block = 1 << (offset | 4096).trailing_zeros();
                receive().and(requests::write_piece(piece.decompressor, block, offset / block))
            }
            // `Append`. A build without `Feature::Transfer` has no `InPlace`.
            _ => receive().and(requests::append_piece(piece.decompressor)),
        }
    }

    /// Makes a piece of about the current size from the start of `bytes`. It guesses a length, compresses and
    /// encodes, and tries again with half the length if the result is too long or has no safe encoding.
    fn prepare(&mut self, agent: &mut Agent, bytes: &[u8]) -> Result<PreparedPiece> {
        let size = self.piece_size.get();
        let (in_file, on_wire) = self.ratio;
        let mut length =
            (size as u64 * in_file as u64 / on_wire as u64).clamp(1, bytes.len() as u64) as usize;
        let mut compresses = self.sink != Sink::Unchecked && self.compression.is_wanted(agent, length)?;
        // With `Typed`, a piece must be all binary, or all text and in another encoding.
        let exposes_text = self.encoding == Encoding::Typed;
        loop {
            // dd writes in blocks that divide the next piece's offset, so an odd offset would make it slow.
            if self.sink == Sink::InPlace && (512..bytes.len()).contains(&length) {
                length -= length % 512;
            }
            let plain = &bytes[..length];
            let compressed = if compresses { gzip::compress(agent.link(), plain)? } else { None };
            // gzip stores a block that does not shrink as it is, with any text in it.
            let compressed = compressed.filter(|compressed| {
                gzip::has_shrunk(self.encoding.estimate(compressed), self.encoding.estimate(plain))
                    && (!exposes_text || text_runs::find(compressed).is_empty())
            });
            if compresses {
                compresses = compressed.is_some();
                self.compression.note(compresses);
            }
            let mut is_text = false;
            if exposes_text && compressed.is_none() {
                (is_text, length) = text_runs::leading_run(bytes, length);
            }
            let (sent, decompressor) = compressed
                .as_ref()
                .map_or((&bytes[..length], shell!(NO_FILTER)), |compressed| (compressed, shell!(DECOMPRESS)));
            let encoding = if is_text {
                choose_printable(agent)?
            } else {
                choose_for_length(agent, self.encoding, sent.len())?
            };
            let longest = (2 * size).min(self.piece_size.largest() + ENCODING_SLACK);
            match encoding.encode(sent, read_timeout_tenths(agent)) {
                Some(encoded) if encoded.bytes.len() <= longest => {
                    let pattern = agent.tools().algorithm.pattern_for(sent);
                    return Ok(PreparedPiece { length, pattern, decompressor, encoding, encoded });
                }
                _ => length = length.div_ceil(2),
            }
        }
    }
}

/// Returns whether the test pattern gets through a console server unchanged.
fn test_pattern_arrives(agent: &mut Agent, encoding: Encoding) -> Result<bool> {
    // It is the bytes on the wire that must be the pattern, so the remapping is undone beforehand.
    let is_remapped = encoding != Encoding::Typed;
    let sample =
        TEST_PATTERN.iter().map(|&sent| if is_remapped { remap::unmap(sent) } else { sent }).gather();
    let Some(encoded) = encoding.encode(&sample, read_timeout_tenths(agent)) else { return Ok(false) };
    let pattern = agent.tools().algorithm.pattern_for(&sample);
    let piece =
        PreparedPiece { length: sample.len(), pattern, decompressor: shell!(NO_FILTER), encoding, encoded };
    // Noise could spoil one try. It is unlikely to spoil two.
    for _ in 0..2 {
        if !agent.capabilities().has_sent_test_pattern {
            agent.restart_deadline(sample.len());
            agent.capabilities().has_sent_test_pattern = send_piece(
                agent,
                &piece,
                requests::receive_test_pattern(&piece.pattern, &piece.encoded.reader),
                true,
            )?;
        }
    }
    Ok(agent.capabilities().has_sent_test_pattern)
}

/// The silence that ends a raw reader which has lost bytes, in tenths of a second, for the terminal's VTIME. It
/// is two thirds of the reply timeout, so that the reader ends before we repeat the request.
fn read_timeout_tenths(agent: &Agent) -> u64 {
    const TENTH: u64 = timing::SECOND / 10;
    const MAX_VTIME: u64 = 255;
    (agent.channel().timeout.get() / (TENTH * 3 / 2) + agent.channel().round_trip(0) / TENTH).min(MAX_VTIME)
}

/// Runs the exchange that the header of this file shows. Returns whether the piece has arrived intact.
fn send_piece(agent: &mut Agent, piece: &PreparedPiece, receiver: Request, is_checked: bool) -> Result<bool> {
    let encoded = &piece.encoded;
    if matches!(piece.encoding, Encoding::Raw | Encoding::RawInSegments) {
        agent.enqueue(requests::set_terminal(shell!(KEEP_CR_MODE)));
    }
    agent.set_activity(if matches!(piece.encoding, Encoding::Typed | Encoding::Remapped) {
        Activity::ReceivingTyped
    } else {
        Activity::Receiving
    });
    agent.link().control().set_expiring(true);
    let can_repeat = is_checked && agent.tools().algorithm != Algorithm::None;
    // How many bytes are on their way before the next reply. None after stray output has aborted the piece: no
    // reply is due then, so the request is repeated at once.
    let mut count = Some(agent.send_request(receiver.and(requests::reply(b"")))?);
    let mut sent_at = None;
    let is_intact = loop {
        let answer = match count.map_or(Ok(None), |count| agent.answer(count)) {
            Err(_) if agent.remote_error() == Some(RemoteError::WrongChecksum) => break false,
            answer => answer?,
        };
        match answer {
            // The final, empty reply.
            Some(answer) if answer != b"go" => break true,
            // "go" again, as when tmux redraws its screen. The bytes are not sent twice.
            Some(_) if sent_at.is_some() => agent.check_deadline(ALL_DAMAGED)?,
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
                count = Some(agent.retry(ALL_DAMAGED)?);
            }
        }
    };
    if let Some(start) = sent_at.filter(|_| is_intact) {
        agent.note_arrival(encoded.bytes.len(), start);
    }
    agent.link().control().set_expiring(false);
    agent.set_activity(Activity::Idle);
    Ok(is_intact)
}
