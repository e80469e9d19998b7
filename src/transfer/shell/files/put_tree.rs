//! The put of a directory, or of the names in one that match a pattern.

use super::batch::{self, MAX_FILES};
use super::bundle::{self, MAX_FILE, Member};
use super::commit::{Steps, commit, durable};
use super::put::open_source;
use super::remote::{self, Links, Metadata, octal};
use super::tree::{MAX_ENTRIES, Walk};
use super::{target, times};
use crate::error::{About, Error, Result};
use crate::list::Gather;
use crate::settings::Var;
use crate::sys::{self, fs, fs::Status};
use crate::transfer::local::may_replace_read_only;
use crate::transfer::meter::Meter;
use crate::transfer::shell::agent::{Agent, LITTLE_WORK, MUCH_WORK, RemotePath, Request, requests};
use crate::transfer::steps::Copied;
use crate::transfer::timing;
use crate::{text, warn};

pub fn put(
    agent: &mut Agent,
    local: &[u8],
    remote: &[u8],
    mut walk: Walk,
    meter: &mut Meter,
) -> Result<Copied> {
    // Fail early if the directory cannot be read.
    fs::entries(local, 1).about(local)?;
    measure(agent, local, &mut walk.clone(), meter)?;
    meter.files = Some(0);
    agent.start()?;
    agent.require_cat()?;
    remote::select(agent, remote)?;
    let found = remote::describe(agent, RemotePath::File, Links::Follow)?;
    // The answer to a batch query is fetched as a take is, so it needs all that a take needs.
    let can_query_batches = found.exists()
        && batch::can_bundle(agent)
        && !agent.channel().terminal.is_multiplexed
        && remote::make_scratch(agent)?;
    let last_steps = Put { walk: &mut walk, can_query_batches, meter }.directory(agent, local, &found)?;
    // Each file has been checked and renamed. This flush is for times, and for files that were right already.
    let flush = last_steps.and(requests::flush_file_system(RemotePath::File));
    let copied = commit(agent, Steps { check: Request::default(), flush, rename: Request::default() }, 0)?;
    meter.wire_bytes = Some(agent.channel().counts.sent);
    walk.check(local).map(|()| copied)
}

/// A link that a pattern has matched is followed, as one that the user names is.
fn status(walk: &Walk, path: &[u8]) -> sys::Result<Status> {
    if walk.is_at_pattern() { fs::status(path) } else { fs::link_status(path) }
}

/// Adds up the files and their sizes, and so finds a tree beyond the limits before any of it is sent.
fn measure(agent: &mut Agent, directory: &[u8], walk: &mut Walk, meter: &mut Meter) -> Result {
    let all = fs::entries(directory, MAX_ENTRIES + 1).unwrap_or_default();
    let mut names = all.iter().map(Vec::as_slice).gather();
    walk.enter(directory, &mut names)?;
    for name in names {
        let path = text!("{}/{}", directory, name);
        match status(walk, &path) {
            Ok(status) if status.is(libc::S_IFDIR) && agent.settings().on(Var::Recursive) => {
                measure(agent, &path, walk, meter)?
            }
            Ok(status) if status.is(libc::S_IFREG) => {
                meter.total += status.size;
                meter.total_files += 1;
            }
            _ => {}
        }
    }
    walk.level -= 1;
    agent.link().discard_for(timing::INTERRUPT_CHECK)
}

struct Put<'a, 'b> {
    walk: &'a mut Walk<'b>,
    can_query_batches: bool,
    meter: &'a mut Meter,
}

impl Put<'_, '_> {
    /// Copies a local directory to `$file`, which is described by `old`. Returns the steps that finish it.
    fn directory(&mut self, agent: &mut Agent, directory: &[u8], old: &Metadata) -> Result<Request> {
        let (status, all) = match fs::status(directory)
            .and_then(|status| Ok((status, fs::entries(directory, MAX_ENTRIES + 1)?)))
        {
            Ok(found) => found,
            Err(errno) => return self.walk.skip(Error::os(directory, errno)).map(|()| Request::default()),
        };
        let mut names = all.iter().map(Vec::as_slice).gather();
        self.walk.enter(directory, &mut names)?;
        let mode = status.mode & 0o777 & !agent.tools().umask;
        if self.walk.is_at_pattern() && !old.is(b'd') {
            return Err(agent.error(b"not a directory; the files of a pattern go into one that exists"));
        } else if !old.exists() {
            // We must be able to fill it, whatever mode it is to have.
            agent.execute(requests::make_directory(&octal(!mode & 0o77)), LITTLE_WORK)?;
        } else if !old.is(b'd') || old.is(b'L') && self.walk.level > 1 {
            return Err(agent.error(b"not a directory, so it is not replaced"));
        } else {
            agent.enqueue(requests::remove_stale_files(RemotePath::InFile));
        }
        agent.enqueue(requests::enter_directory());
        for batch in names.chunks(MAX_FILES) {
            self.batch(agent, directory, batch, !old.exists())?;
        }
        agent.enqueue(requests::leave_directory());
        let mut steps = if self.walk.is_at_pattern() {
            Request::default()
        } else {
            times::step(agent, RemotePath::File, status)
        };
        if !old.exists() && mode & 0o700 != 0o700 {
            steps = steps.and(requests::set_mode(RemotePath::File, &octal(mode)));
        }
        self.walk.level -= 1;
        Ok(steps.and(requests::flush(RemotePath::File)))
    }

    /// Copies some entries of a directory. If that `is_new` at the far end, we know without asking that it is
    /// empty.
    fn batch(&mut self, agent: &mut Agent, directory: &[u8], names: &[&[u8]], is_new: bool) -> Result {
        let mut members = self.members(agent, directory, names, is_new)?;
        bundle::copy(agent, &mut members, &bundle::put, self.meter)?;
        members.retain(|member| member.is_done);
        if times::are_kept(agent) && !members.is_empty() {
            let record = |member: &Member| Some(text!("{}/{}", member.name, times::stamp(member.local?)));
            batch::select(agent, &members.iter().filter_map(record).gather())?;
            agent.execute(requests::set_times(), MUCH_WORK)?;
        }
        let parent = agent.name().to_vec();
        for &name in names.iter().filter(|&&name| members.iter().all(|member| member.name != name)) {
            agent.set_name(text!("{}/{}", parent, name));
            self.entry(agent, &text!("{}/{}", directory, name), name)?;
        }
        agent.set_name(parent);
        Ok(())
    }

    /// Those of `names` that can go in bundles.
    fn members<'a>(
        &self,
        agent: &mut Agent,
        directory: &[u8],
        names: &[&'a [u8]],
        is_new: bool,
    ) -> Result<Vec<Member<'a>>> {
        let names =
            names.iter().copied().filter(|name| batch::can_bundle(agent) && batch::is_plain(name)).gather();
        let is_partial = agent.settings().on(Var::Partial);
        let parts = names.iter().filter(|_| is_partial).map(|name| text!("{}.part", name)).gather();
        let asked = names.iter().copied().chain(parts.iter().map(Vec::as_slice)).gather();
        let found = match is_new {
            true => asked.iter().map(|_| Metadata::default()).gather(),
            false => batch::describe(agent, if self.can_query_batches { &asked } else { &[] })?,
        };
        // `found` describes all the names, and then all their NAME.part. An interrupted file goes by itself,
        // since only that resumes its NAME.part and removes it.
        let was_interrupted =
            |index: usize| is_partial && found.get(names.len() + index).is_none_or(Metadata::exists);
        let uninterrupted =
            names.iter().zip(&found).enumerate().filter(|(index, _)| !was_interrupted(*index));
        Ok(uninterrupted
            .filter_map(|(_, (name, old))| member(text!("{}/{}", directory, name), name, old))
            .gather())
    }

    fn entry(&mut self, agent: &mut Agent, path: &[u8], name: &[u8]) -> Result {
        let status = match status(self.walk, path) {
            Ok(status) => status,
            Err(errno) => return self.walk.skip(Error::os(path, errno)),
        };
        if ![libc::S_IFDIR, libc::S_IFLNK, libc::S_IFREG].iter().any(|&kind| status.is(kind)) {
            warn!("{}: a special file, so it is skipped", path);
            return Ok(());
        }
        if status.is(libc::S_IFDIR) && !self.walk.descends_into(path) {
            return Ok(());
        }
        remote::select_in(agent, RemotePath::InDirectory, name)?;
        // Where case does not count, an earlier entry may have taken this name since it was asked about.
        let old = remote::describe(agent, RemotePath::File, Links::NoFollow)?;
        if status.is(libc::S_IFDIR) {
            return self
                .directory(agent, path, &old)
                .and_then(|last_steps| agent.execute(last_steps, MUCH_WORK));
        }
        if status.is(libc::S_IFLNK) {
            return put_link(agent, &fs::read_link(path).about(path)?, &old);
        }
        // A file that cannot be read is skipped, and does not end the copy.
        if let Err(errno) = fs::read(path, 1) {
            return self.walk.skip(Error::os(path, errno));
        }
        let source = open_source(agent, path)?;
        target::put(agent, &source, &old, self.meter).map(|_| self.meter.count_files(1))
    }
}

/// Makes `$file` a link to `text`, unless it is one already.
fn put_link(agent: &mut Agent, text: &[u8], old: &Metadata) -> Result {
    if old.exists() && !old.is(b'L') {
        return Err(agent.error(b"not a link, so it is not replaced by one"));
    }
    let text = remote::text(agent, text)?;
    if old.exists() && agent.query_bool(requests::is_link_to(&text))? {
        return Ok(());
    }
    let (stage, flush, rename) = if agent.tools().has("mv") && agent.tools().has("rm") {
        let directory = requests::begin_stage(b"77", RemotePath::Empty).and(requests::make_stage_directory());
        (
            directory.and(requests::stage_link(&text)),
            requests::flush(RemotePath::StageDirectory),
            requests::rename_link(),
        )
    } else {
        (requests::make_link_directly(&text), Request::default(), Request::default())
    };
    commit(agent, Steps { check: stage.and(requests::check_link()), flush, rename: durable(rename) }, 0)
        .map(drop)
}

/// None, unless `path` is a small regular file, and any old file needs no more care than a bundle takes.
fn member<'a>(path: Vec<u8>, name: &'a [u8], old: &Metadata) -> Option<Member<'a>> {
    let status = fs::link_status(&path).ok()?;
    let is_small = status.is(libc::S_IFREG) && status.size <= MAX_FILE && !fs::is_forbidden(&path);
    let may_replace = |mode| mode <= 0o777 && (old.is(b'w') || may_replace_read_only(mode, status.mode));
    let is_plain = old.is_regular_file() && old.listing.is_some_and(|old| may_replace(old.mode));
    let member =
        Member { name, path, local: Some(status), far: old.listing, size: status.size, is_done: false };
    (is_small && (is_plain || !old.exists())).then_some(member)
}
