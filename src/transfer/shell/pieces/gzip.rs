//! Compressing pieces with the `gzip` of each end. Each piece is compressed by itself, so that the far end
//! needs space for only one, and a damaged one costs no other.

use crate::error::Result;
use crate::link::Link;
use crate::settings::Var;
use crate::sys::process::{Child, State};
use crate::sys::{self, Fd, NOTHING};
use crate::transfer::shell::agent::{Agent, requests};
use crate::transfer::timing;

/// Below this length, gzip's header and our requests cost more than it saves.
const SHORTEST_PIECE: usize = 200;
/// After data that has not shrunk, we back off: up to this many pieces go uncompressed before the next try.
const MAX_BACKOFF: u32 = 8;

/// Decides piece by piece whether compressing is worth a try.
#[derive(Default)]
pub struct Compression {
    /// How many more pieces go uncompressed before the next try.
    pieces_to_skip: u32,
    /// How many were skipped after the last try.
    backoff: u32,
}

impl Compression {
    pub fn is_wanted(&mut self, agent: &mut Agent, length: usize) -> Result<bool> {
        if self.pieces_to_skip > 0 {
            self.pieces_to_skip -= 1;
            return Ok(false);
        }
        Ok(length >= SHORTEST_PIECE && both_ends_have_it(agent)?)
    }

    pub fn note(&mut self, has_shrunk: bool) {
        self.backoff = if has_shrunk { 0 } else { (2 * self.backoff).clamp(1, MAX_BACKOFF) };
        self.pieces_to_skip = self.backoff;
    }
}

fn both_ends_have_it(agent: &mut Agent) -> Result<bool> {
    if agent.capabilities().can_compress.is_none() {
        let is_enabled = agent.settings().on(Var::Compress) && agent.tools().algorithm.is_content_hash();
        agent.capabilities().can_compress =
            Some(is_enabled && works_here(agent.link())? && agent.query(requests::probe_gzip())? == b"gzip");
    }
    Ok(agent.capabilities().can_compress == Some(true))
}

fn works_here(link: &mut dyn Link) -> Result<bool> {
    let Some(compressed) = compress(link, b"text")? else { return Ok(false) };
    Ok(decompress(link, &compressed, 4)?.is_some_and(|text| text == b"text"))
}

/// Whether compression has saved enough, 3%, to be worth its time.
pub fn has_shrunk(compressed: usize, original: usize) -> bool {
    compressed * 100 < original * 97
}

pub fn compress(link: &mut dyn Link, bytes: &[u8]) -> Result<Option<Vec<u8>>> {
    filter(link, &[b"gzip"], bytes, bytes.len() + 1024)
}

/// None, if the bytes are damaged or would be more than `most`.
pub fn decompress(link: &mut dyn Link, bytes: &[u8], most: usize) -> Result<Option<Vec<u8>>> {
    filter(link, &[b"gzip", b"-d"], bytes, most)
}

/// Starts a local program, and returns it with the pipes to it and from it. Its stderr is not shown, as damaged
/// input is expected.
fn start(command: &[&[u8]]) -> sys::Result<(Child, Fd, Fd)> {
    let ((its_input, feed), (drain, its_output)) = (sys::pipe()?, sys::pipe()?);
    feed.set_blocking(false);
    Ok((Child::spawn_silent(command, *its_input, *its_output)?, feed, drain))
}

/// Passes `input` through a local program. None, if that fails.
fn filter(link: &mut dyn Link, command: &[&[u8]], mut input: &[u8], most: usize) -> Result<Option<Vec<u8>>> {
    let Ok((mut child, feed, drain)) = start(command) else { return Ok(None) };
    let (mut feed, mut output, give_up_at) = (Some(feed), Vec::new(), link.after(timing::GZIP_TIMEOUT));
    while output.len() <= most && link.now() < give_up_at {
        feed.take_if(|_| input.is_empty());
        let feed = feed.as_deref().copied().unwrap_or(NOTHING);
        let mut watched = [feed.watch(libc::POLLOUT), drain.watch(libc::POLLIN)];
        link.control().wait_for(&mut watched, give_up_at)?;
        if watched[0].found() != 0 {
            let Ok(count) = feed.offer(input) else { break };
            input = &input[count..];
        }
        if watched[1].found() != 0 && drain.read(&mut output, 16 * 1024) == Ok(0) {
            child.await_end(timing::GZIP_EXIT_TIME);
            return Ok((child.state == State::Exited(0)).then_some(output));
        }
    }
    Ok(None)
}
