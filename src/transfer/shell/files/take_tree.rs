//! The take of a directory, or of the names in one that match a pattern.

use super::batch::{self, MAX_FILES};
use super::bundle::{self, MAX_FILE, Member};
use super::remote::{self, Links, Metadata};
use super::take::take_file;
use super::times;
use super::tree::{MAX_ENTRIES, Walk};
use crate::error::{About, Result};
use crate::list::Gather;
use crate::settings::Var;
use crate::sys::{Errno, fs, process};
use crate::transfer::meter::Meter;
use crate::transfer::shell::agent::{Agent, MUCH_WORK, RemotePath, requests};
use crate::transfer::steps::{self, Copied, Step};
use crate::transfer::{local, names, replacement};
use crate::{fail, text, warn};

/// For the listings of all the levels that a take is in.
const LISTING_ROOM: usize = 4 * 1024 * 1024;
/// About what `ls -lR` prints for the largest tree.
const MAX_LONG_LISTING: u64 = 200 * MAX_ENTRIES as u64;
/// A directory in which names come and go may need another look.
const MAX_LISTINGS: usize = 3;
const DENIED: &[u8] = b"Permission denied";

pub struct Take<'a> {
    pub walk: Walk<'a>,
    pub keeps_backup: bool,
    pub meter: &'a mut Meter,
}

impl Take<'_> {
    /// Copies the directory `$file`, which is described by `found`. It `is_unfiltered` unless a pattern picks
    /// the names.
    pub fn run(
        mut self,
        agent: &mut Agent,
        found: &Metadata,
        local: &[u8],
        is_unfiltered: bool,
    ) -> Result<Copied> {
        if local == local::OUTPUT {
            return Err(agent.error(b"a directory cannot go to standard output"));
        }
        names::check_target(local)?;
        agent.require_cat()?;
        if !remote::make_scratch(agent)? {
            return Err(agent.error(remote::NO_SCRATCH));
        }
        if !can_list(found) {
            return Err(agent.error(DENIED));
        }
        self.meter.files = Some(0);
        // Only the progress depends on the answer.
        if self.meter.is_shown() && is_unfiltered {
            let reply = agent.query_with_heartbeat(requests::measure_tree(), MAX_LONG_LISTING)?;
            let (files, bytes) = text::cut(&reply, b' ');
            self.meter.total_files = text::decimal(files).unwrap_or(0);
            self.meter.total = text::decimal(bytes).unwrap_or(0);
        }
        self.directory(agent, found, local, LISTING_ROOM)?;
        self.meter.wire_bytes = Some(agent.channel().counts.received);
        steps::commit(&mut |step| match step {
            Step::Check => self.walk.check(local),
            // This is for the directory's own name, for times, and for files that were right already.
            Step::Flush => replacement::flush(local, true),
            // Each file has been renamed.
            Step::Rename => Ok(()),
        })
    }

    /// Copies the directory `$file` to `directory`. Its listing, and those below it, may take `room` bytes of
    /// memory.
    fn directory(&mut self, agent: &mut Agent, found: &Metadata, directory: &[u8], room: usize) -> Result {
        let time = times::query(agent)?;
        agent.enqueue(requests::enter_directory());
        let listing = list(agent, room)?;
        let mut names = names_in(&listing);
        if names.iter().any(|name| name.contains(&b'/')) {
            return Err(agent.error(b"the far end lists a name with a slash in it, which is refused"));
        }
        self.walk.enter(&text!("remote {}", agent.name()), &mut names)?;
        // A pattern's own directory is not copied, so the target keeps its mode and time.
        let copies_itself = !self.walk.is_at_pattern();
        let mode = found.listing.map_or(0o700, |listing| listing.mode & 0o777) & !process::umask();
        let last_mode = if copies_itself {
            make_writable_directory(directory, mode, self.walk.level == 1)?
        } else {
            None
        };
        let inside = text!("{}/", directory);
        replacement::remove_stale_files(&inside);
        let outcome = names
            .chunks(MAX_FILES)
            .try_for_each(|batch| self.batch(agent, &inside, batch, room - listing.len()));
        outcome.and(last_mode.map_or(Ok(()), |mode| set_mode(directory, mode)))?;
        agent.enqueue(requests::leave_directory());
        self.walk.level -= 1;
        if copies_itself {
            times::apply(agent, &time, &inside)?;
        }
        replacement::flush(&inside, false)
    }

    /// Copies some entries of a directory. `inside` is its path here, with a final slash.
    fn batch(&mut self, agent: &mut Agent, inside: &[u8], names: &[&[u8]], room: usize) -> Result {
        let found = batch::describe(agent, names)?;
        if found.len() < names.len() {
            return Err(agent.error(b"it has been moved, or there is no room for a temporary file there"));
        }
        let entries = || names.iter().copied().zip(&found);
        let members = entries().filter_map(|(name, far)| member(agent, inside, name, far)).gather();
        let mut done = self.small_files(agent, members)?;

        let links = entries()
            .filter(|(_, far)| far.is(b'L') && !self.walk.is_at_pattern())
            .map(|entry| entry.0)
            .gather();
        let texts = batch::collect(agent, requests::print_links(), &links)?;
        for (&name, text) in links.iter().zip(batch::records(&texts, 0)).filter(|(_, text)| !text.is_empty())
        {
            replacement::commit_link(text, &text!("{}{}", inside, name))?;
            done.push(name);
        }

        let parent = agent.name().to_vec();
        for &name in names.iter().filter(|name| !done.contains(name)) {
            agent.set_name(text!("{}/{}", parent, name));
            remote::select_in(agent, RemotePath::InDirectory, name)?;
            self.entry(agent, &text!("{}{}", inside, name), room)?;
        }
        agent.set_name(parent);
        Ok(())
    }

    /// Returns the names of those that are done.
    fn small_files<'a>(&mut self, agent: &mut Agent, mut members: Vec<Member<'a>>) -> Result<Vec<&'a [u8]>> {
        let asked = members.iter().filter(|_| times::are_kept(agent)).map(|member| member.name).gather();
        let (times, keeps_backup) =
            (batch::collect(agent, requests::print_times(), &asked)?, self.keeps_backup);
        bundle::copy(
            agent,
            &mut members,
            &|agent, bundle, meter| bundle::take(agent, bundle, keeps_backup, meter),
            self.meter,
        )?;
        let (times, mut done) = (batch::records(&times, b'\n'), Vec::new());
        for (index, member) in members.iter().enumerate().filter(|(_, member)| member.is_done) {
            times::apply(agent, times.get(index).copied().unwrap_or_default(), &member.path)?;
            done.push(member.name);
        }
        Ok(done)
    }

    /// Copies `$file` to `path`. A link that a pattern has matched is followed, as one that the user names is.
    fn entry(&mut self, agent: &mut Agent, path: &[u8], room: usize) -> Result {
        let found = remote::describe(agent, RemotePath::File, Links::Follow)?;
        if found.is(b'L') && !self.walk.is_at_pattern() {
            self.walk
                .skip(agent.error(b"a link whose text cannot be read, as it may be without readlink there"))
        } else if found.is(b'd') && !self.walk.descends_into(&text!("remote {}", agent.name())) {
            Ok(())
        } else if found.is(b'd') && can_list(&found) {
            self.directory(agent, &found, path, room)
        } else if found.is(b'f') && found.is(b'r') {
            take_file(agent, &found, path, self.keeps_backup, self.meter).map(|_| self.meter.count_files(1))
        } else if found.is(b'd') || found.is(b'f') {
            self.walk.skip(agent.error(DENIED))
        } else if found.is(b'e') {
            warn!("remote {}: a special file, so it is skipped", agent.name());
            Ok(())
        } else {
            self.walk.skip(agent.error(b"gone"))
        }
    }
}

fn can_list(directory: &Metadata) -> bool {
    directory.is(b'r') && directory.is(b'x')
}

fn names_in(listing: &[u8]) -> Vec<&[u8]> {
    text::parts(listing, b"\0").filter(|&name| name != b"." && name != b"..").gather()
}

/// The names in `$directory`, each with a NUL after it. A shell may pass over some, which the count of ls shows.
fn list(agent: &mut Agent, room: usize) -> Result<Vec<u8>> {
    for _ in 0..MAX_LISTINGS {
        let counts = agent.query_with_heartbeat(requests::list_directory(), MUCH_WORK)?;
        let lines = text::words(&counts).filter_map(text::decimal).min().unwrap_or(0);
        let listing = batch::fetch_scratch(agent, room, &mut Meter::hidden())?;
        // ls counts text lines, and a name with a newline in it makes more than one.
        if (names_in(&listing).len() + text::count(&listing, b'\n')) as u64 >= lines {
            return Ok(listing);
        }
    }
    Err(agent.error(b"the shell does not list all the names in it"))
}

/// None, unless it is a small regular file, and any old file here is regular too.
fn member<'a>(agent: &Agent, inside: &[u8], name: &'a [u8], far: &Metadata) -> Option<Member<'a>> {
    let size = far.size().filter(|&size| size <= MAX_FILE && far.is(b'r') && batch::can_bundle(agent))?;
    let path = text!("{}{}", inside, name);
    // An interrupted file goes by itself, since only that resumes its NAME.part and removes it.
    let was_interrupted =
        agent.settings().on(Var::Partial) && fs::link_status(&text!("{}.part", path)).is_ok();
    let local = fs::link_status(&path).ok();
    let member = Member { name, path, local, far: far.listing, size, is_done: false };
    (!was_interrupted && local.is_none_or(|old| old.is(libc::S_IFREG))).then_some(member)
}

/// Makes the directory, or gives an old one u+rwx, so that we can fill it. Returns the mode that it must get
/// afterwards, if that is another. Only the directory that the user named may be reached through a link.
fn make_writable_directory(path: &[u8], mode: u32, is_named: bool) -> Result<Option<u32>> {
    let lacks_owner_access = |mode| mode & 0o700 != 0o700;
    match fs::make_directory(path, mode | 0o700) {
        Err(Errno(libc::EEXIST)) => {}
        outcome => return outcome.map(|()| lacks_owner_access(mode).then_some(mode)).about(path),
    }
    let old = if is_named { fs::status(path) } else { fs::link_status(path) };
    let Some(old) = old.ok().filter(|old| old.is(libc::S_IFDIR)) else {
        fail!(Failed, "{}: not a directory, so it is not replaced", path);
    };
    // The copy of a read-only directory is read-only too. That must not keep the next copy out of it.
    let is_changed = lacks_owner_access(mode)
        && lacks_owner_access(old.mode)
        && set_mode(path, old.mode & 0o7777 | 0o700).is_ok();
    Ok(is_changed.then_some(old.mode & 0o7777))
}

fn set_mode(directory: &[u8], mode: u32) -> Result {
    fs::open(directory, libc::O_RDONLY | libc::O_DIRECTORY)
        .and_then(|opened| opened.set_mode(mode))
        .about(directory)
}
