//! Our ends of a far command's three streams. Each moves a piece when it can, and none waits for its other end.

use crate::error::{Error, Result};
use crate::sys::{Errno, Handle, NOTHING, STDIN, Watch};
use crate::transfer::local;
use crate::transfer::meter::Meter;
use crate::transfer::shell::agent::{Agent, RemotePath, Request, boost, requests};
use crate::transfer::shell::files::download::{self, Download};
use crate::transfer::shell::pieces::fetch::{Fetcher, UNIT};
use crate::transfer::shell::pieces::upload::{Sink, Upload};

/// The command's input, while that is open.
pub struct InputStream {
    upload: Upload,
    /// What has been read here, and is not at the far end yet.
    unsent: Vec<u8>,
    is_at_end: bool,
    /// The command has not taken all of the last chunk.
    pub is_busy: bool,
}

impl InputStream {
    pub fn begin(agent: &mut Agent) -> Result<InputStream> {
        agent.enqueue(requests::stage_in_scratch(RemotePath::CommandInput));
        let upload = Upload::begin(agent, Sink::Append)?;
        Ok(InputStream { upload, unsent: Vec::new(), is_at_end: false, is_busy: false })
    }

    pub fn watch(&self) -> Watch {
        if self.is_busy { NOTHING } else { STDIN }.watch(libc::POLLIN)
    }

    pub fn has_ended(&self) -> bool {
        self.is_at_end && self.unsent.is_empty()
    }

    /// Sends a piece of what has come, up to `most` bytes. Returns whether there was any.
    pub fn advance(&mut self, agent: &mut Agent, most: usize) -> Result<bool> {
        if self.is_busy {
            return Ok(false);
        }
        while !self.is_at_end && self.unsent.len() < most && STDIN.ready(libc::POLLIN, 0) {
            let wanted = most - self.unsent.len();
            match STDIN.read(&mut self.unsent, wanted) {
                // nohup leaves standard input open for writing only.
                Ok(0) | Err(Errno(libc::EBADF)) => self.is_at_end = true,
                Ok(_) => {}
                Err(errno) if errno.is_transient() => break,
                Err(errno) => return Err(Error::os(b"the input", errno)),
            }
        }
        if !self.unsent.is_empty() {
            agent.enqueue(requests::empty_staged());
            let length = self.upload.send(agent, 0, &self.unsent)?;
            self.unsent.drain(..length);
            agent.enqueue(requests::feed_chunk());
            self.is_busy = true;
        }
        Ok(self.is_busy)
    }
}

/// The command's standard output or standard error.
pub struct OutputStream {
    /// The stream's number is the same at both ends.
    handle: Handle,
    place: RemotePath,
    /// How much of the far end's chunk has been fetched, and what of that is not written yet.
    offset: u64,
    unwritten: Vec<u8>,
    pub has_ended: bool,
}

impl OutputStream {
    pub fn new(handle: Handle, place: RemotePath) -> OutputStream {
        OutputStream { handle, place, offset: 0, unwritten: Vec::new(), has_ended: false }
    }

    /// The request that has the stream's worker read up to `chunk` bytes, or with None, all there is.
    pub fn order(&self, chunk: Option<usize>) -> Request {
        let stream = self.handle.0 as u32;
        chunk.map_or_else(|| requests::copy_to_end(stream), |size| requests::copy_chunk(stream, size))
    }

    /// Ends the stream's worker. In mksh, the worker of stderr would otherwise keep stdout open.
    pub fn end(&mut self, agent: &mut Agent) {
        self.has_ended = true;
        agent.enqueue(requests::end_stream(self.handle.0 as u32));
    }

    pub fn is_blocked(&self) -> bool {
        !self.unwritten.is_empty()
    }

    pub fn watch(&self) -> Watch {
        self.handle.watch(libc::POLLOUT)
    }

    /// Fetches a piece of the chunk, which has `size` bytes if that is known. After the last it orders the next.
    pub fn fetch(
        &mut self,
        agent: &mut Agent,
        fetcher: &mut Fetcher,
        size: Option<u64>,
        chunk: usize,
    ) -> Result {
        fetcher.origin = self.place;
        if self.offset == 0 {
            fetcher.prepare(agent, 0)?;
            boost::raise(agent)?;
        }
        let rest = size.unwrap_or(chunk as u64).saturating_sub(self.offset);
        let (piece, goes_on) = fetcher.fetch(agent, self.offset, rest.max(1).next_multiple_of(UNIT))?;
        self.offset += piece.len() as u64;
        self.unwritten = piece;
        if !goes_on || size == Some(self.offset) {
            self.offset = 0;
            agent.enqueue(self.order(Some(chunk)));
        }
        local::begin_output(agent.link(), self.handle, &self.unwritten)
    }

    /// Fetches and writes all that a far end without FIFOs has collected.
    pub fn fetch_all(&mut self, agent: &mut Agent, size: Option<u64>) -> Result {
        self.has_ended = true;
        let output = download::Output::Stream(self.handle);
        Download::begin(agent, self.place, output, size, &mut Meter::hidden()).run(agent)
    }

    /// Writes what there is room for. Returns whether there was any.
    pub fn flush(&mut self) -> Result<bool> {
        let (mut rest, length) = (&self.unwritten[..], self.unwritten.len());
        while !rest.is_empty() && self.handle.ready(libc::POLLOUT, 0) {
            let before = rest.len();
            rest = local::offer_output(self.handle, rest)?;
            if rest.len() == before {
                break;
            }
        }
        let written = length - rest.len();
        self.unwritten.drain(..written);
        Ok(written > 0)
    }
}
