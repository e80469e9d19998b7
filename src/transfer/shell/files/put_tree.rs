//! The put of a directory.

use super::batch::{self, MOST_FILES, Survey};
use super::bundle::{self, LARGEST_FILE, Member};
use super::disk;
use super::put::{open_source, put_file};
use super::remote::{self, Description, octal};
use super::times::Times;
use super::tree::{self, MOST_ENTRIES, NEEDS_RECURSIVE, Walk};
use crate::error::{About, Error, Result};
use crate::list::Gather;
use crate::settings::Var;
use crate::sys::fs::{self, Status};
use crate::transfer::local::may_replace_read_only;
use crate::transfer::meter::Meter;
use crate::transfer::shell::agent::Agent;
use crate::transfer::shell::agent::script::{Function, variable};
use crate::{fail, text, warn};

pub fn put(agent: &mut Agent, local: &[u8], remote: &[u8], meter: &mut Meter) -> Result {
    if !agent.settings().on(Var::Recursive) {
        fail!(Failed, "{}: {}", local, NEEDS_RECURSIVE);
    }
    fs::entries(local, 1).about(local)?;
    measure(agent, local, &mut Walk::default(), meter)?;
    meter.files = Some(0);
    agent.start()?;
    agent.require_cat()?;
    remote::select(agent, remote)?;
    let found = remote::describe(agent, variable::FILE, true)?;
    // A survey comes back as a take does.
    let can_survey = found.exists()
        && batch::is_possible(agent)
        && !agent.channel().is_redrawn
        && remote::make_scratch(agent)?;
    let mut put = Put { walk: Walk::default(), times: Times::new(agent), can_survey, meter };
    put.directory(agent, local, fs::status(local).about(local)?, &found)?;
    put.meter.wire_bytes = Some(agent.channel().sent);
    put.walk.finish(local)
}

/// Adds up the files and their sizes, and so finds a tree beyond the limits before any of it is sent.
fn measure(agent: &mut Agent, directory: &[u8], walk: &mut Walk, meter: &mut Meter) -> Result {
    let names = fs::entries(directory, MOST_ENTRIES + 1).unwrap_or_default();
    walk.enter(directory, names.len())?;
    for name in &names {
        let path = text!("{}/{}", directory, name);
        match fs::link_status(&path) {
            Ok(status) if status.is(libc::S_IFDIR) => measure(agent, &path, walk, meter)?,
            Ok(status) if status.is(libc::S_IFREG) => {
                meter.total += status.size;
                meter.total_files += 1;
            }
            _ => {}
        }
    }
    walk.level -= 1;
    // ^C is heard here.
    agent.link().pause(1)
}

struct Put<'a> {
    walk: Walk,
    times: Times,
    can_survey: bool,
    meter: &'a mut Meter,
}

impl Put<'_> {
    /// Copies a local directory to `$file`, which is described by `old`.
    fn directory(
        &mut self,
        agent: &mut Agent,
        directory: &[u8],
        status: Status,
        old: &Description,
    ) -> Result {
        let names = match fs::entries(directory, MOST_ENTRIES + 1) {
            Ok(names) => names,
            Err(errno) => return self.walk.skip(Error::os(directory, errno)),
        };
        let (file, mode) = (remote::argument(variable::FILE), status.mode & 0o777 & !agent.tools().umask);
        if !old.exists() {
            // We must be able to fill it, whatever mode it is to have.
            agent.push(&text!("umask {}", octal(!mode & 0o77)));
            agent.call(Function::Attempt, &text!("mkdir {}", file))?;
        } else if !old.is(b'd') || old.is(b'L') && self.walk.level > 0 {
            return Err(agent.error(b"not a directory, so it is not replaced"));
        } else {
            disk::sweep(agent, &text!("${}", variable::FILE));
        }
        self.walk.enter(directory, names.len())?;
        tree::enter_folder(agent);
        let names = names.iter().map(Vec::as_slice).filter(|name| !tree::is_temporary(name)).gather();
        for batch in names.chunks(MOST_FILES) {
            self.batch(agent, directory, batch, &names, !old.exists())?;
        }
        tree::leave_folder(agent);
        self.walk.level -= 1;
        if !old.exists() && mode & 0o700 != 0o700 {
            agent.push(&text!("chmod {} {}", octal(mode), file));
        }
        self.times.put(agent, status)?;
        if self.walk.level == 0 {
            // This is for the directory's own name, for times, and for files that were right already.
            agent.push_call(Function::FlushAll, &file);
        }
        let reply = agent.call(Function::ReplyFlushed, &file)?;
        disk::is_done(agent, &reply);
        Ok(())
    }

    /// Copies some of `all` the entries of a directory. One that `is_new` at the far end needs no survey.
    fn batch(
        &mut self,
        agent: &mut Agent,
        directory: &[u8],
        names: &[&[u8]],
        all: &[&[u8]],
        is_new: bool,
    ) -> Result {
        let mut members = self.members(agent, directory, names, is_new)?;
        bundle::copy(agent, &mut members, &bundle::put, self.meter)?;
        self.times.put_all(agent, &members)?;

        let parent = agent.name().to_vec();
        for &name in names {
            if !members.iter().any(|member| member.is_done && member.name == name) {
                agent.set_name(text!("{}/{}", parent, name));
                let may_resume = tree::may_resume(agent, name, all);
                self.entry(agent, &text!("{}/{}", directory, name), name, may_resume)?;
            }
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
        let mut members = Vec::new();
        if !batch::is_possible(agent) || !is_new && !self.can_survey {
            return Ok(members);
        }
        let is_partial = agent.settings().on(Var::Partial);
        let parts = names.iter().filter(|_| is_partial).map(|name| text!("{}.part", name)).gather();
        let asked = names.iter().copied().chain(parts.iter().map(Vec::as_slice)).gather();
        let survey = if is_new { Survey::default() } else { Survey::of(agent, &asked)? };
        let find =
            |name: &[u8]| if is_new { Some(Description::default()) } else { Some(survey.find(name)?.0) };
        for (index, &name) in names.iter().enumerate().filter(|(_, name)| batch::can_name(name)) {
            // A file that was cut off goes by itself, which uses up its NAME.part.
            if parts.get(index).is_none_or(|part| find(part).is_some_and(|part| !part.exists())) {
                members.extend(find(name).and_then(|old| member(text!("{}/{}", directory, name), name, old)));
            }
        }
        Ok(members)
    }

    fn entry(&mut self, agent: &mut Agent, path: &[u8], name: &[u8], may_resume: bool) -> Result {
        let status = match fs::link_status(path) {
            Ok(status) => status,
            Err(errno) => return self.walk.skip(Error::os(path, errno)),
        };
        if ![libc::S_IFDIR, libc::S_IFLNK, libc::S_IFREG].iter().any(|&kind| status.is(kind)) {
            warn!("{}: a special file, so it is skipped", path);
            return Ok(());
        }
        remote::select_in(agent, variable::FOLDER, name)?;
        // Where case does not count, an earlier entry may have taken this name since the survey.
        let old = remote::describe(agent, variable::FILE, false)?;
        if status.is(libc::S_IFDIR) {
            return self.directory(agent, path, status, &old);
        }
        if status.is(libc::S_IFREG) {
            if let Err(errno) = fs::read(path, 1) {
                return self.walk.skip(Error::os(path, errno));
            }
            let source = open_source(agent, path)?;
            put_file(agent, &source, &old, may_resume, self.meter)?;
            self.meter.count_files(1);
            return self.times.put(agent, status);
        }
        if old.exists() && !old.is(b'L') {
            return Err(agent.error(b"not a link, so it is not replaced by one"));
        }
        let text = remote::word(agent, &fs::read_link(path).about(path)?)?;
        agent.push_assignment(variable::LINK, &text);
        agent.attempt(Function::MakeLink, b"")
    }
}

/// None for what is no small file, or would replace one that needs more care than a bundle takes.
fn member(path: Vec<u8>, name: &[u8], old: Description) -> Option<Member<'_>> {
    let status = fs::link_status(&path).ok()?;
    let is_small = status.is(libc::S_IFREG) && status.size <= LARGEST_FILE && !fs::is_forbidden(&path);
    let may_replace = |mode| mode <= 0o777 && (old.is(b'w') || may_replace_read_only(mode, status.mode));
    let is_plain = old.is(b'f') && !old.is(b'L') && old.listing.is_some_and(|old| may_replace(old.mode));
    (is_small && (is_plain || !old.exists())).then_some(Member {
        name,
        path,
        near: Some(status),
        far: old,
        size: status.size,
        is_done: false,
    })
}
