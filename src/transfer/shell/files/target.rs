//! The far end's side of a put: the staged file that collects it, and the old file that it replaces.
//!
//! Nothing is created there until a byte differs from the old file's, so an identical one is left alone.

use super::commit::{Steps, commit, durable};
use super::remote::{self, Links, Metadata, octal};
use super::sender::{Destination, Sender};
use super::times;
use crate::error::{Error, Result};
use crate::feature::Feature;
use crate::settings::Var;
use crate::transfer::local::{NOT_OUR_PARTIAL_FILE, Source, may_replace_read_only};
use crate::transfer::meter::Meter;
use crate::transfer::names;
use crate::transfer::shell::agent::{Agent, LITTLE_WORK, RemoteError, RemotePath, Request, requests};
use crate::transfer::shell::pieces::compare::BLOCK;
use crate::transfer::shell::pieces::upload::{Sink, Upload};
use crate::transfer::steps::Copied;
use crate::transfer::sum::Checksum;
use crate::{error, fail, path, text};

/// Sending a file this small is quicker than asking the far end whether it fits.
const SMALL_FILE: u64 = 8 * 1024;
/// The file systems on which a file needs as much space as it has bytes. Others may compress, or lie on one
/// that does.
const UNCOMPRESSED_FILE_SYSTEMS: &str = "ext2 ext3 ext4 xfs vfat msdos exfat tmpfs rootfs devtmpfs";
/// The most of the old file that one request copies, so that its reply does not take long.
const MAX_COPY: u64 = 256 * 1024;

const NO_REGULAR_FILE: &[u8] = b"not a regular file, so it is not replaced";

struct Target<'a> {
    source: &'a Source<'a>,
    old: &'a Metadata,
    /// Where the file is staged. `Empty` is the usual case, and means a temporary file beside the target.
    /// `Part` is NAME.part. `File` is the target itself, for a far end without `mv` or `rm`.
    place: RemotePath,
    /// The mode that the file will have.
    mode: u32,
    /// Set once the staged file is there.
    upload: Option<Upload>,
    /// How many bytes the staged file holds.
    length: u64,
}

/// Sends `source` to `$file`, which is described by `old`.
pub fn put(agent: &mut Agent, source: &Source, old: &Metadata, meter: &mut Meter) -> Result<Copied> {
    if old.exists() && !old.is_regular_file() {
        return Err(suggest_inplace(agent, agent.error(NO_REGULAR_FILE), old.is(b'b')));
    }
    names::note(path::base(agent.name()));
    let place = match agent.settings().on(Var::Partial) {
        _ if !agent.tools().has("mv") || !agent.tools().has("rm") => RemotePath::File,
        true if !names::may_be_target(&text!("{}.part", agent.name())) => RemotePath::Part,
        _ => RemotePath::Empty,
    };
    let mode = old.listing.map_or(source.mode() & !agent.tools().umask, |listing| listing.mode);
    let mut target = Target { source, old, place, mode, upload: None, length: 0 };
    let outcome = target.fill(agent, meter).and_then(|checksum| target.commit(agent, &checksum));
    meter.wire_bytes = Some(agent.channel().counts.sent);
    outcome.or_else(|error| Err(target.explain(agent, error)?))
}

impl Target<'_> {
    #[inline(always)]
    fn is_partial(&self) -> bool {
        Feature::Transfer.is_built() && self.place == RemotePath::Part
    }

    /// Whether the target is overwritten as the pieces come, and so not replaced atomically.
    fn overwrites_target(&self) -> bool {
        self.place == RemotePath::File
    }

    /// Gets all of the file into the staged one, but for a last run of blocks that the old file has. Returns
    /// its checksum.
    fn fill(&mut self, agent: &mut Agent, meter: &mut Meter) -> Result<Checksum> {
        let mut sender = Sender::new(agent, self.source, meter);
        if let Some(size) = self.reopen_partial(agent)? {
            self.length = sender.resume(agent, size)?;
            if self.length < size {
                agent.execute(
                    if self.length == 0 {
                        requests::empty_staged()
                    } else {
                        requests::truncate_staged(self.length)
                    },
                    LITTLE_WORK,
                )?;
            }
            self.check_beforehand(agent)?;
        }
        let old_size = self.old.size().filter(|_| !self.overwrites_target()).unwrap_or(0);
        sender.send_rest(agent, self, old_size)
    }

    /// With `partial`, returns the size of the NAME.part that an earlier put has left, if there is one.
    fn reopen_partial(&mut self, agent: &mut Agent) -> Result<Option<u64>> {
        let found = if self.is_partial() {
            remote::describe(agent, RemotePath::Part, Links::NoFollow)?
        } else {
            return Ok(None);
        };
        if !found.exists() {
            return Ok(None);
        }
        agent.execute(requests::begin_stage(b"77", RemotePath::Part), LITTLE_WORK)?;
        let our_user =
            remote::describe(agent, RemotePath::Piece, Links::NoFollow)?.listing.map(|listing| listing.owner);
        let is_ours = found.listing.is_some_and(|part| Some(part.owner) == our_user && part.links == 1);
        let Some(size) = found.size().filter(|_| is_ours && found.is_regular_file()) else {
            fail!(Failed, "remote {}.part: {}", agent.name(), NOT_OUR_PARTIAL_FILE);
        };
        agent.execute(requests::set_mode(RemotePath::Part, b"600"), LITTLE_WORK)?;
        self.upload = Some(Upload::begin(agent, Sink::Append)?);
        Ok(Some(size))
    }

    /// Fails before any data is sent, if the put would fail at its end: for permissions, a mount point, or
    /// space.
    fn check_beforehand(&self, agent: &mut Agent) -> Result {
        let may_replace =
            self.old.listing.is_some_and(|old| may_replace_read_only(old.mode, self.source.mode()));
        if self.old.exists() && !self.old.is(b'w') && !may_replace {
            return Err(agent.error(b"not writable"));
        }
        if self.overwrites_target() {
            return Ok(());
        }
        if self.old.exists() && agent.query_bool(requests::is_mount_point())? {
            return Err(suggest_inplace(
                agent,
                agent.error(b"a mount point, which cannot be replaced"),
                true,
            ));
        }
        let needed = self.source.status.size.saturating_sub(self.length);
        if needed <= SMALL_FILE {
            return Ok(());
        }
        let free = free_space(
            &agent.query(requests::remove_stale_files(RemotePath::Parent).then(requests::report_space()))?,
        );
        let Some(free) = free.filter(|&free| free < needed / 1024) else { return Ok(()) };
        let cause =
            text!("No space left on device: {} KiB are needed, and {} are free", needed.div_ceil(1024), free);
        Err(suggest_inplace(agent, agent.error(&cause), self.fits_in_place(free * 1024)))
    }

    fn fits_in_place(&self, free: u64) -> bool {
        let room = self.old.size().unwrap_or(0).saturating_add(free);
        self.old.is(b'w') && !self.source.is_input() && self.source.status.size <= room
    }

    fn create(&self, agent: &mut Agent) -> Result<Upload> {
        self.check_beforehand(agent)?;
        let upload =
            Upload::begin(agent, if self.overwrites_target() { Sink::Unchecked } else { Sink::Append })?;
        // No one else may read it before it has its mode.
        let umask =
            octal(if agent.tools().has("chmod") || self.is_partial() { 0o77 } else { !self.mode & 0o77 });
        let steps = match self.overwrites_target() {
            true => requests::stage_in_target(&umask).and(requests::empty_staged()),
            false => requests::begin_stage(&umask, self.place).and(requests::create_file(RemotePath::Staged)),
        };
        agent.execute(steps, LITTLE_WORK).map(|()| upload)
    }

    /// Creates the staged file if need be, and extends it to `length` with the old file's bytes. So blocks that
    /// were skipped are copied at the far end only now. Returns the `Upload` that appends to it.
    fn stage_up_to(&mut self, agent: &mut Agent, length: u64) -> Result<&mut Upload> {
        let upload = self.upload.take().map_or_else(|| self.create(agent), Ok)?;
        while self.length < length {
            let count = MAX_COPY.min(length - self.length);
            agent.execute(
                requests::keep_blocks(self.length / BLOCK as u64, count.div_ceil(BLOCK as u64)),
                LITTLE_WORK,
            )?;
            self.length += count;
        }
        Ok(self.upload.insert(upload))
    }

    fn commit(&mut self, agent: &mut Agent, checksum: &Checksum) -> Result<Copied> {
        // No block has differed, so the old file can stay.
        if self.upload.is_none() && self.old.size() == Some(checksum.length()) {
            let steps = Steps {
                check: requests::check_sum(&checksum.pattern(), &requests::read_whole(RemotePath::File)),
                // Whoever wrote it may not have flushed it.
                flush: times::step(agent, RemotePath::File, self.source.status)
                    .and(requests::flush_file_system(RemotePath::File)),
                // There is nothing to rename. But `begin_stage` has not run, so nothing has looked for stale
                // files yet.
                rename: requests::note_stale_files(),
            };
            match commit(agent, steps, checksum.length()) {
                // The old file differs after all, as when it is longer than ls has said. So it is replaced.
                Err(_) if agent.remote_error() == Some(RemoteError::WrongChecksum) => {}
                outcome => return outcome,
            }
        }
        self.stage_up_to(agent, checksum.length())?;
        let status =
            self.owner_and_mode(agent)?.and(times::step(agent, RemotePath::Staged, self.source.status));
        let steps = Steps {
            check: requests::check_staged(&checksum.pattern()),
            flush: status.and(requests::flush(RemotePath::Staged)),
            rename: durable(if self.overwrites_target() {
                Request::default()
            } else {
                requests::rename_staged()
            }),
        };
        commit(agent, steps, checksum.length())
    }

    /// The steps that give the staged file its owner, group and mode.
    fn owner_and_mode(&self, agent: &mut Agent) -> Result<Request> {
        let (mut steps, mut mode) = (Request::default(), self.mode);
        if self.overwrites_target() && self.old.exists() {
            return Ok(steps);
        }
        if let Some(old) = self.old.listing {
            steps = requests::set_owner(old.owner, old.group);
            // Set-id bits must not pass to another owner or group.
            if mode & 0o6000 != 0 {
                agent.execute(std::mem::take(&mut steps), LITTLE_WORK)?;
                let new = remote::describe(agent, RemotePath::Staged, Links::NoFollow)?.listing;
                mode &= if new.is_some_and(|new| new.owner == old.owner) { 0o7777 } else { 0o3777 };
                mode &= if new.is_some_and(|new| new.group == old.group) { 0o7777 } else { 0o5777 };
            }
        }
        Ok(steps.and(requests::set_mode(RemotePath::Staged, &octal(mode))))
    }

    /// Turns an error reply into a message that says more, and asks the far end for the facts that this takes.
    fn explain(&self, agent: &mut Agent, error: Error) -> Result<Error> {
        let error_message = agent.error_message().to_vec();
        Ok(match agent.remote_error() {
            // What has been staged so far is the room that is known to be free.
            Some(RemoteError::WriteFailed) => suggest_inplace(agent, error, self.fits_in_place(self.length)),
            Some(RemoteError::CannotCreate) if self.old.exists() => {
                suggest_inplace(agent, error, self.old.is(b'w'))
            }
            Some(RemoteError::CannotCreate)
                if remote::describe(agent, RemotePath::Parent, Links::Follow)?.is(b'd') =>
            {
                agent.error(&text!("its directory takes no new file: {}", error_message))
            }
            Some(RemoteError::CannotCreate) => agent.error(b"its directory is missing"),
            Some(RemoteError::WrongChecksum) => {
                if self.is_partial() {
                    agent.execute(requests::remove_staged(), LITTLE_WORK)?;
                }
                agent.error(&text!("the copy differs from {}", self.source.path))
            }
            Some(RemoteError::Other)
                if remote::describe(agent, RemotePath::File, Links::Follow)?.is(b'd') =>
            {
                agent.error(NO_REGULAR_FILE)
            }
            _ => error,
        })
    }
}

impl Destination for Target<'_> {
    fn send(&mut self, agent: &mut Agent, offset: u64, bytes: &[u8]) -> Result<usize> {
        let length = self.stage_up_to(agent, offset)?.send(agent, offset, bytes)?;
        self.length += length as u64;
        Ok(length)
    }
}

fn suggest_inplace(agent: &Agent, error: Error, can_work: bool) -> Error {
    if !Feature::Transfer.is_built()
        || !can_work
        || !agent.tools().has("dd")
        || agent.settings().on(Var::Recursive)
    {
        return error;
    }
    error!(Failed, "{}; --inplace writes straight into it", error.message)
}

/// In KiB, from the reply of `report_space`, if that can be trusted. A file system in RAM may report no size at all.
fn free_space(reply: &[u8]) -> Option<u64> {
    let mut words = text::words(reply);
    let mut number = || text::decimal(words.next()?);
    let (total, used, available) = (number().filter(|&total| total > 0)?, number()?, number()?);
    text::position(UNCOMPRESSED_FILE_SYSTEMS, words.next()?)?;
    // root may also use the blocks that are reserved.
    Some(if reply.ends_with(b"root") { available.max(total.saturating_sub(used)) } else { available })
}
