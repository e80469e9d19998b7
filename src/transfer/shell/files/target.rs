//! The far end's side of a put: the temporary file that collects it, and the old file that it replaces.
//!
//! Nothing is created there until a byte differs from the old file's, so an identical one is left alone.

use super::disk;
use super::reading::Receiver;
use super::remote::{self, Description, octal};
use crate::error::{Error, Kind, Result};
use crate::feature::Feature;
use crate::settings::Var;
use crate::transfer::local::{NOT_OUR_PARTIAL_FILE, Source, may_replace_read_only};
use crate::transfer::shell::agent::Agent;
use crate::transfer::shell::agent::script::{Function, variable};
use crate::transfer::shell::pieces::compare::BLOCK;
use crate::transfer::shell::pieces::upload::Upload;
use crate::transfer::sum::Sum;
use crate::{error, fail, text};

/// A file this small is sent sooner than the far end is asked whether it fits.
const SMALL_FILE: u64 = 8 * 1024;
/// Those on which a file needs as much room as it has bytes. Others may compress, or lie on one that does.
const PLAIN_FILE_SYSTEMS: &str = "ext2 ext3 ext4 xfs vfat msdos exfat tmpfs rootfs devtmpfs";
/// The most of the old file that one request copies, so that its reply does not take long.
const LONGEST_COPY: u64 = 256 * 1024;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    Temporary,
    /// The temporary file is NAME.part, and outlasts a failure.
    Partial,
    /// The far end cannot rename or remove, so the old file is overwritten.
    Direct,
}

pub struct Target<'a> {
    source: &'a Source<'a>,
    old: &'a Description,
    method: Method,
    /// The mode that the file will have.
    mode: u32,
    /// Set once the temporary file is there.
    upload: Option<Upload>,
    /// How many bytes the temporary file holds.
    length: u64,
}

impl<'a> Target<'a> {
    pub fn new(
        agent: &Agent,
        source: &'a Source,
        old: &'a Description,
        is_partial: bool,
    ) -> Result<Target<'a>> {
        if old.exists() && (old.is(b'L') || !old.is(b'f')) {
            let error = agent.error(b"not a regular file, so it is not replaced");
            return Err(if old.is(b'b') { point_to_inplace(agent, error) } else { error });
        }
        let method = match is_partial {
            _ if !agent.tools().has("mv") || !agent.tools().has("rm") => Method::Direct,
            true if Feature::Transfer.is_built() => Method::Partial,
            _ => Method::Temporary,
        };
        let mode = old.listing.map_or(source.mode() & !agent.tools().umask, |listing| listing.mode);
        Ok(Target { source, old, method, mode, upload: None, length: 0 })
    }

    pub fn is_direct(&self) -> bool {
        self.method == Method::Direct
    }

    /// With `partial`, returns the size of the NAME.part that an earlier put has left, if there is one.
    pub fn reopen_partial(&mut self, agent: &mut Agent) -> Result<Option<u64>> {
        if !Feature::Transfer.is_built() || self.method != Method::Partial {
            return Ok(None);
        }
        agent.push_assignment(variable::TEMPORARY, &text!("${}.part", variable::FILE));
        let found = remote::describe(agent, variable::TEMPORARY, false)?;
        if !found.exists() {
            return Ok(None);
        }
        agent.call(Function::BeginPartial, b"")?;
        let our_user = remote::describe(agent, variable::PIECE, false)?.listing.map(|listing| listing.owner);
        let is_ours = found.listing.is_some_and(|part| Some(part.owner) == our_user && part.links == 1);
        let Some(size) = found.size().filter(|_| is_ours && !found.is(b'L')) else {
            fail!(Failed, "remote {}.part: {}", agent.name(), NOT_OUR_PARTIAL_FILE);
        };
        agent.push(&text!("chmod 600 {}", remote::argument(variable::TEMPORARY)));
        self.upload = Some(Upload::begin(agent, false)?);
        Ok(Some(size))
    }

    /// Keeps the first `length` of the `size` bytes in NAME.part.
    pub fn resume_at(&mut self, agent: &mut Agent, length: u64, size: u64) -> Result {
        self.length = length;
        if length == 0 {
            agent.attempt(Function::EmptyFile, b"")?;
        } else if length < size {
            agent.attempt(Function::CutTemporary, &text!("{}", length / BLOCK as u64))?;
        }
        self.check(agent)
    }

    /// Finds before the data goes what would else be found at its end.
    fn check(&self, agent: &mut Agent) -> Result {
        let may_replace =
            self.old.listing.is_some_and(|old| may_replace_read_only(old.mode, self.source.mode()));
        if self.old.exists() && !self.old.is(b'w') && !may_replace {
            return Err(agent.error(b"not writable"));
        }
        if self.is_direct() {
            return Ok(());
        }
        if self.old.exists() && !agent.call(Function::IsMountPoint, b"")?.is_empty() {
            return Err(point_to_inplace(agent, agent.error(b"a mount point, which cannot be replaced")));
        }
        let needed = self.source.status.size.saturating_sub(self.length);
        let free =
            if needed > SMALL_FILE { free_space(&agent.call(Function::ReportSpace, b"")?) } else { None };
        if let Some(free) = free.filter(|&free| free < needed / 1024) {
            let needed = needed.div_ceil(1024);
            return Err(agent.error(&text!(
                "No space left on device: {} KiB are needed, and {} are free",
                needed,
                free
            )));
        }
        Ok(())
    }

    fn create(&self, agent: &mut Agent) -> Result<Upload> {
        self.check(agent)?;
        let upload = Upload::begin(agent, self.is_direct())?;
        // No one else may read it before it has its mode.
        let umask = octal(if agent.tools().has("chmod") { 0o77 } else { !self.mode & 0o77 });
        match self.method {
            Method::Direct => drop(agent.call(Function::BeginDirectly, &umask)?),
            Method::Partial if Feature::Transfer.is_built() => {
                agent.call(Function::BeginPartial, b"").map_err(|error| self.explain(agent, error))?;
                agent.attempt(Function::Create, &remote::argument(variable::TEMPORARY))?;
            }
            _ => drop(agent.call(Function::BeginPut, &umask).map_err(|error| self.explain(agent, error))?),
        }
        Ok(upload)
    }

    /// For a failure to make or fill the temporary file, which a file that is there already can do without.
    pub fn explain(&self, agent: &Agent, error: Error) -> Error {
        // dash, and the C libraries, in their own words.
        let lacks_directory = ["Directory nonexistent", "o such file or directory"]
            .iter()
            .any(|cause| text::contains(&error.message, cause.as_bytes()));
        if lacks_directory && !self.old.exists() {
            agent.error(b"its directory is missing, or takes no new files")
        } else if self.old.is(b'w') && !error.message.ends_with(b"into it") {
            point_to_inplace(agent, error)
        } else {
            error
        }
    }

    /// Makes the temporary file `length` long, with the old file's bytes.
    fn fill_to(&mut self, agent: &mut Agent, length: u64) -> Result<&mut Upload> {
        let upload = self.upload.take().map_or_else(|| self.create(agent), Ok)?;
        while self.length < length {
            let count = LONGEST_COPY.min(length - self.length);
            agent.attempt(
                Function::KeepBlocks,
                &text!("{} {}", self.length / BLOCK as u64, count.div_ceil(BLOCK as u64)),
            )?;
            self.length += count;
        }
        Ok(self.upload.insert(upload))
    }

    /// Checks the whole file, and gives it its mode and its place.
    pub fn finish(&mut self, agent: &mut Agent, whole: &Sum) -> Result {
        if self.upload.is_none() && self.old.size() == Some(whole.length()) {
            // Whoever wrote it may not have flushed it.
            let reply = agent.call(Function::ReplyFlushed, &remote::argument(variable::FILE))?;
            disk::is_done(agent, &reply);
            return Ok(());
        }
        self.fill_to(agent, whole.length())?;
        // A file that was written in place has its mode, even if there was no ls to tell it.
        let keeps_mode = self.is_direct() && self.old.exists();
        agent
            .push_assignment(variable::MODE, &if keeps_mode { text!("+") } else { octal(self.mode & 0o777) });
        if let Some(old) = self.old.listing.filter(|_| !self.is_direct()) {
            agent.push_call(Function::KeepOwner, &text!("{} {} {}", octal(self.mode), old.owner, old.group));
        }
        let finish = if self.is_direct() { Function::FinishDirectly } else { Function::InstallFile };
        let reply = agent.call_slow(finish, &whole.pattern(), whole.length())?;
        if !disk::is_done(agent, &reply) {
            fail!(Failed, "remote {}: the copy differs from {}", agent.name(), self.source.path);
        }
        Ok(())
    }
}

impl Receiver for Target<'_> {
    fn send(&mut self, agent: &mut Agent, offset: u64, bytes: &[u8]) -> Result<usize> {
        let length = self.fill_to(agent, offset)?.send(agent, bytes)?;
        self.length += length as u64;
        Ok(length)
    }
}

fn point_to_inplace(agent: &Agent, error: Error) -> Error {
    if !Feature::Transfer.is_built() || error.kind != Kind::Failed || agent.settings().on(Var::Recursive) {
        return error;
    }
    error!(Failed, "{}; --inplace writes straight into it", error.message)
}

/// In KiB, from the reply of `report_space`, if that can be trusted. A file system in RAM may report no size at all.
fn free_space(reply: &[u8]) -> Option<u64> {
    let mut words = text::words(reply);
    let mut number = || text::decimal(words.next()?);
    let (total, used, available) = (number().filter(|&total| total > 0)?, number()?, number()?);
    text::position(PLAIN_FILE_SYSTEMS, words.next()?)?;
    // root may also use the blocks that are reserved.
    Some(if reply.ends_with(b"root") { available.max(total.saturating_sub(used)) } else { available })
}
