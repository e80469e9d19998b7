//! Fetching checksummed pieces of a file at the far end.
//!
//! We send a request. The agent replies "go", prints the piece, and replies with its checksum. The first marker
//! of that second reply ends the piece. A damaged piece is asked for again, in a new request.

use super::gzip::{self, Compression};
use super::negotiate::TEST_PATTERN;
use super::piece_size::PieceSize;
use super::printable::{self, Decoder};
use crate::console::kernel_lines;
use crate::error::Result;
use crate::fragment::shell;
use crate::sys::time::Millis;
use crate::text;
use crate::transfer::shell::agent::{
    Activity, Agent, Direction, Encoder, RemotePath, Request, STOPPED_ANSWERING, requests,
};
use crate::transfer::shell::marker::Found;
use crate::transfer::sum::Algorithm;
use crate::transfer::timing;

/// The largest piece on a line without latency. `piece_size::largest` may allow more.
pub const USUAL_MAX_PIECE: usize = 64 * 1024;
/// Every offset and length is a multiple of this.
pub const UNIT: u64 = PieceSize::SMALLEST as u64;
/// What `dd` reads at once, where the offset and the length allow it.
const USUAL_BLOCK: u64 = 512;
/// Room for kernel messages in a piece. A far end that sends more than that is babbling.
const SLACK: usize = 8 * 1024;
/// Noise that looks like ^C ends a reader too, but not time after time.
const MAX_READ_ERRORS: u32 = 4;
/// `has_8_bits` reads with the shell's `read`, which counts as this many times slower than a tool.
const SHELL_READ_COST: u64 = 10;
const HAS_8_BITS: &[u8] =
    b"has 8-bit bytes, which this 7-bit line carries only with --printable, and base64, hexdump or od there";

/// Is called as the bytes of a piece come, and returns whether to read more.
pub type OnData<'a> = &'a mut dyn FnMut(&mut Agent, &mut Vec<u8>) -> Result<bool>;

pub struct Fetcher {
    pub origin: RemotePath,
    piece_size: PieceSize,
    compression: Compression,
    /// The compression ratio of the last piece: bytes of the file for each byte on the wire.
    expansion: usize,
    /// Since the last good piece.
    read_errors: u32,
    /// The error message if no piece has come through by the deadline.
    pub failure_hint: &'static str,
}

/// Fails if the far end's output does not reach us as it was printed.
pub fn check_channel(agent: &Agent) -> Result {
    if agent.channel().terminal.is_multiplexed {
        return Err(agent.error(
            b"the shell is inside tmux, screen or the like, which changes its output; leave that first",
        ));
    }
    Ok(())
}

/// The request that sends what `reader` reads.
pub fn sender(reader: &Request, is_compressed: bool, encoder: Option<Encoder>) -> Request {
    match encoder {
        Some(encoder) => requests::send_encoded(
            if is_compressed { shell!(COMPRESS) } else { shell!(NO_FILTER) },
            &printable::command(encoder),
            reader,
        ),
        None if is_compressed => requests::send_compressed(reader),
        None => requests::send_piece(reader),
    }
}

fn pause_deadline(agent: &mut Agent) -> Millis {
    agent
        .link()
        .after(timing::MAX_PAUSE_IN_PIECE)
        .max(agent.channel().reply_deadline(0))
        .min(agent.deadline())
}

impl Fetcher {
    /// Makes the far end's terminal ready for pieces.
    pub fn begin(agent: &mut Agent, origin: RemotePath) -> Fetcher {
        if std::mem::replace(&mut agent.capabilities().direction, Direction::Take) != Direction::Take {
            agent.enqueue(requests::begin_fetching());
        }
        if agent.tools().algorithm == Algorithm::None || !agent.tools().has("dd") {
            agent.wait_longest();
        }
        Fetcher {
            origin,
            piece_size: PieceSize::new(agent, USUAL_MAX_PIECE),
            compression: Compression::default(),
            expansion: 1,
            read_errors: 0,
            failure_hint: "every piece arrives damaged; is the line noisy, or the file changing?",
        }
    }

    /// Fails if the line cannot carry the file, which has about `size` bytes.
    pub fn prepare(&mut self, agent: &mut Agent, size: u64) -> Result {
        self.test_line(agent)?;
        if !agent.settings().is_8_bit()
            && printable::choose(agent)?.is_none()
            && !agent
                .query_with_heartbeat(
                    requests::has_8_bits(self.origin),
                    size.saturating_mul(SHELL_READ_COST),
                )?
                .is_empty()
        {
            return Err(agent.error(HAS_8_BITS));
        }
        Ok(())
    }

    /// Behind a console server, fetches the test pattern. If that arrives changed, takes are made printable.
    fn test_line(&mut self, agent: &mut Agent) -> Result {
        let is_wanted = !agent.link().control().is_local_port()
            && agent.settings().is_8_bit()
            && !agent.capabilities().has_fetched_test_pattern
            && printable::choose(agent)?.is_none();
        // Noise could spoil one try. It is unlikely to spoil two.
        if is_wanted
            && !self.test_pattern_arrives(agent)?
            && !self.test_pattern_arrives(agent)?
            && !printable::require(agent)?
        {
            let cause = "the way here changes some bytes, and the far end cannot encode them";
            // With a checksum we can try anyway, as this file may have none of those bytes.
            if !agent.tools().algorithm.is_content_hash() {
                return Err(agent.error(cause.as_bytes()));
            }
            self.failure_hint = cause;
        }
        agent.capabilities().has_fetched_test_pattern |= is_wanted;
        Ok(())
    }

    fn test_pattern_arrives(&mut self, agent: &mut Agent) -> Result<bool> {
        if !agent.tools().has_printf {
            return Ok(false);
        }
        agent.restart_deadline(TEST_PATTERN.len());
        let mut data = Vec::new();
        self.receive(
            agent,
            sender(&requests::print_test_pattern(), false, None),
            0,
            &mut data,
            &mut |_, data| Ok(data.len() < SLACK),
        )?;
        Ok(agent.channel().strip_cr(&mut data, true) == TEST_PATTERN)
    }

    /// Fetches up to `most` bytes at `offset`. Also returns whether the file may go on after them.
    pub fn fetch(&mut self, agent: &mut Agent, offset: u64, most: u64) -> Result<(Vec<u8>, bool)> {
        let encoder = printable::choose(agent)?;
        agent.restart_deadline(self.piece_size.get());
        let give_up_at = agent.deadline();
        loop {
            let is_compressed = (agent.settings().is_8_bit() || encoder.is_some())
                && self.compression.is_wanted(agent, most.min(self.piece_size.get() as u64) as usize)?;
            let payload = printable::payload(encoder, self.piece_size.get()).max(PieceSize::SMALLEST);
            let size = (payload * if is_compressed { self.expansion } else { 1 })
                .min(self.piece_size.largest()) as u64;
            // Larger blocks make dd faster, but rounding to them would cost a small piece too much of its length.
            let granule = if size < 8 * USUAL_BLOCK { UNIT } else { USUAL_BLOCK };
            let length = most.min(size - size % granule) as usize;
            if let Some(piece) = self.try_once(agent, offset, length, is_compressed, encoder)? {
                self.read_errors = 0;
                let goes_on = piece.len() == length;
                return Ok((piece, goes_on));
            }
            agent.set_deadline(give_up_at);
            agent.check_deadline(self.failure_hint)?;
        }
    }

    /// None, if the piece was damaged.
    fn try_once(
        &mut self,
        agent: &mut Agent,
        offset: u64,
        length: usize,
        is_compressed: bool,
        encoder: Option<Encoder>,
    ) -> Result<Option<Vec<u8>>> {
        agent.renew_lease()?;
        // dd's block is the largest power of two, up to `USUAL_BLOCK`, that divides both the offset and the
        // length.
        let block = 1 << (offset | length as u64 | USUAL_BLOCK).trailing_zeros();
        let reader = requests::read_blocks(self.origin, block, offset / block, length as u64 / block);
        // The far end's terminal may put a CR before every byte, and od prints over three for each.
        let most = length * if encoder.is_some() { 4 } else { 2 } + SLACK;
        let mut data = Vec::with_capacity(most + SLACK);
        let sum = self.receive(
            agent,
            sender(&reader, is_compressed, encoder),
            offset,
            &mut data,
            &mut |_, data| Ok(data.len() < most),
        )?;
        let marker = text!("{}=", agent.channel().nonce());
        let mut verify = |mut data: Vec<u8>| -> Result<Option<Vec<u8>>> {
            let bytes = Decoder::new(encoder).decode(agent.channel().strip_cr(&mut data, true));
            let piece =
                if is_compressed { gzip::decompress(agent.link(), &bytes, length)? } else { Some(bytes) };
            Ok(piece.filter(|piece| {
                piece.len() <= length && Algorithm::shorten(&agent.tools().algorithm.of(piece)) == sum
            }))
        };
        // A kernel message in the piece need not cost the piece. The checksum shows whether cutting it out was
        // right.
        let piece = match verify(data.clone())? {
            None => {
                // A kernel message may have split the closing marker, which was then read as data.
                let cut = kernel_lines::remove(&data, b"\r\n");
                verify(cut[..text::find(&cut, &marker).unwrap_or(cut.len())].to_vec())?
            }
            intact => intact,
        };
        self.piece_size.note(
            if data.is_empty() { length } else { data.len() },
            piece.is_some(),
            agent.channel(),
        );
        if is_compressed {
            let decompressed = piece.as_ref().map_or(length, Vec::len);
            // The pipe to gzip hides a read error. Then little comes, and the next try is uncompressed.
            let is_suspect = piece.is_none() && data.len() < PieceSize::SMALLEST;
            let compressed = printable::payload(encoder, data.len());
            self.compression.note(gzip::has_shrunk(compressed, decompressed) && !is_suspect);
            self.expansion = if piece.is_some() { (decompressed / compressed.max(1)).max(1) } else { 1 };
        }
        Ok(piece)
    }

    /// Sends `request` for a piece at `offset`, reads the piece into `data`, and returns the checksum that the
    /// far end gives for it.
    pub fn receive(
        &mut self,
        agent: &mut Agent,
        request: Request,
        offset: u64,
        data: &mut Vec<u8>,
        on_data: OnData,
    ) -> Result<Vec<u8>> {
        agent.set_activity(Activity::SendingFile);
        let (mut count, mut has_begun) = (agent.send_request(request)?, false);
        let mut cause = self.failure_hint;
        let sum = loop {
            match agent.answer(count)? {
                Some(answer) if answer != b"go" || has_begun => break answer,
                Some(_) => (has_begun, count) = (true, 0),
                None if agent.tools().algorithm == Algorithm::None => {
                    return Err(agent.error(b"the line is too noisy for a shell that cannot check"));
                }
                None => {
                    count = agent.retry(cause)?;
                    continue;
                }
            }
            // "go" has come, so the piece follows. After it, the outer loop reads the checksum.
            loop {
                let (received_at, deadline) = (agent.link().now(), pause_deadline(agent));
                let found = agent.read_data(data, deadline)?;
                if found == Found::Nothing {
                    agent.rescan(data, received_at);
                }
                cause = if found == Found::Nothing { STOPPED_ANSWERING } else { self.failure_hint };
                if found != Found::Data || !on_data(agent, data)? {
                    break;
                }
                // A piece that is still coming is not cut short by `timeout`.
                let soonest =
                    agent.link().now() + timing::ARRIVING_PIECE_GRACE + agent.channel().round_trip(0);
                agent.set_deadline(agent.deadline().max(soonest));
            }
        };
        agent.set_activity(Activity::Idle);
        self.read_errors += u32::from(sum == b"bad");
        if self.read_errors == MAX_READ_ERRORS {
            return Err(agent.error(&text!("cannot be read beyond byte {}", offset)));
        }
        Ok(sum)
    }
}
