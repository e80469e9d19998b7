//! The take of a directory.

use super::batch::{self, MOST_FILES, Survey};
use super::bundle::{self, LARGEST_FILE, Member};
use super::links;
use super::remote::{self, Description};
use super::take::take_file;
use super::times::Times;
use super::tree::{self, MOST_ENTRIES, NEEDS_RECURSIVE, Walk};
use crate::error::{About, Result};
use crate::list::Gather;
use crate::settings::Var;
use crate::sys::{Errno, fs, process};
use crate::transfer::meter::Meter;
use crate::transfer::shell::agent::Agent;
use crate::transfer::shell::agent::script::{Function, variable};
use crate::transfer::{local, replacement};
use crate::{fail, text, warn};

/// For the listings of all the levels that a take is in.
const LISTING_ROOM: usize = 4 * 1024 * 1024;
/// About what `ls -lR` prints for the largest tree.
const LARGEST_LONG_LISTING: u64 = 200 * MOST_ENTRIES as u64;
const DENIED: &[u8] = b"Permission denied";

/// Copies the directory `$file`, which is described by `found`.
pub fn take(
    agent: &mut Agent,
    found: &Description,
    local: &[u8],
    keeps_backup: bool,
    meter: &mut Meter,
) -> Result {
    if !agent.settings().on(Var::Recursive) {
        return Err(agent.error(NEEDS_RECURSIVE.as_bytes()));
    }
    if local == local::OUTPUT {
        return Err(agent.error(b"a directory cannot go to standard output"));
    }
    if !remote::make_scratch(agent)? {
        return Err(agent.error(remote::NO_SCRATCH.as_bytes()));
    }
    if !can_list(found) {
        return Err(agent.error(DENIED));
    }
    meter.files = Some(0);
    if meter.is_shown() {
        measure(agent, meter)?;
    }
    let times = Times::new(agent);
    let mut take = Take { walk: Walk::default(), times, listing_room: LISTING_ROOM, keeps_backup, meter };
    take.directory(agent, found, local)?;
    // This is for the directory's own name, and for times.
    let _ = fs::open(local, libc::O_RDONLY).and_then(|directory| directory.sync_file_system());
    take.meter.wire_bytes = Some(agent.channel().received);
    take.walk.finish(local)
}

/// Asks for the number of files and their size. Only the progress depends on the answer.
fn measure(agent: &mut Agent, meter: &mut Meter) -> Result {
    let reply = agent.call_slow(Function::MeasureTree, b"", LARGEST_LONG_LISTING)?;
    let (files, bytes) = text::cut(&reply, b' ');
    (meter.total_files, meter.total) = (text::decimal(files).unwrap_or(0), text::decimal(bytes).unwrap_or(0));
    Ok(())
}

fn can_list(directory: &Description) -> bool {
    directory.is(b'r') && directory.is(b'x')
}

struct Take<'a> {
    walk: Walk,
    times: Times,
    listing_room: usize,
    keeps_backup: bool,
    meter: &'a mut Meter,
}

impl Take<'_> {
    fn directory(&mut self, agent: &mut Agent, found: &Description, directory: &[u8]) -> Result {
        let time = self.times.ask(agent)?;
        tree::enter_folder(agent);
        let far_count = text::decimal(&agent.call(Function::ListFolder, b"")?).unwrap_or(0);
        self.walk.enter(directory, far_count.min(MOST_ENTRIES as u64 + 1) as usize)?;
        let listing = batch::fetch_scratch(agent, self.listing_room, &mut Meter::unseen())?;
        let names = text::parts(&listing, b"\0").filter(|&name| name != b"." && name != b"..");
        let Some(surplus) = (names.clone().count() as u64).checked_sub(far_count) else {
            return Err(agent.error(b"the shell does not list all the names in it"));
        };
        self.walk.count(directory, surplus as usize)?;
        let names = names.filter(|name| !tree::is_temporary(name)).gather();
        if names.iter().any(|name| name.contains(&b'/')) {
            return Err(agent.error(b"the far end lists a name with a slash in it, which is refused"));
        }

        let mode = found.listing.map_or(0o700, |listing| listing.mode & 0o777) & !process::umask();
        let is_new = make_directory(directory, mode, self.walk.level == 1)?;
        let inside = text!("{}/", directory);
        replacement::sweep(&inside);
        self.listing_room -= listing.len();
        for batch in names.chunks(MOST_FILES) {
            self.batch(agent, &inside, batch, &names)?;
        }
        self.listing_room += listing.len();
        tree::leave_folder(agent);
        self.walk.level -= 1;
        self.times.apply(agent, &time, &inside);
        replacement::flush_directory(&inside);
        if is_new && mode & 0o700 != 0o700 {
            fs::open(directory, libc::O_RDONLY | libc::O_NOFOLLOW)
                .and_then(|opened| opened.set_mode(mode))
                .about(directory)?;
        }
        Ok(())
    }

    /// Copies some of `all` the entries of a directory. `inside` is its path here, with a final slash.
    fn batch(&mut self, agent: &mut Agent, inside: &[u8], names: &[&[u8]], all: &[&[u8]]) -> Result {
        let survey = if batch::is_possible(agent) { Survey::of(agent, names)? } else { Survey::default() };
        let mut members = Vec::new();
        // A file that was cut off goes by itself, which uses up its NAME.part.
        let is_partial = agent.settings().on(Var::Partial);
        let was_cut_off =
            |name: &[u8]| is_partial && fs::link_status(&text!("{}{}.part", inside, name)).is_ok();
        for &name in names.iter().filter(|name| !was_cut_off(name)) {
            members.extend(
                survey.find(name).and_then(|found| member(text!("{}{}", inside, name), name, found.0)),
            );
        }
        let (times, keeps_backup) = (self.times.ask_all(agent, &members)?, self.keeps_backup);
        bundle::copy(
            agent,
            &mut members,
            &|agent, bundle, meter| bundle::take(agent, bundle, keeps_backup, meter),
            self.meter,
        )?;
        let mut times = text::words(&times);
        for member in &members {
            let time = times.next().unwrap_or_default();
            if member.is_done {
                self.times.apply(agent, time, &member.path);
            }
        }

        let parent = agent.name().to_vec();
        for &name in names {
            let path = text!("{}{}", inside, name);
            match survey.find(name) {
                _ if members.iter().any(|member| member.is_done && member.name == name) => {}
                Some((found, Some(text))) if found.is(b'L') => links::make(text, &path)?,
                _ => {
                    agent.set_name(text!("{}/{}", parent, name));
                    remote::select_in(agent, variable::FOLDER, name)?;
                    self.entry(agent, &path, tree::may_resume(agent, name, all))?;
                }
            }
        }
        agent.set_name(parent);
        Ok(())
    }

    /// Copies `$file` to `path`.
    fn entry(&mut self, agent: &mut Agent, path: &[u8], may_resume: bool) -> Result {
        let found = remote::describe(agent, variable::FILE, false)?;
        if found.is(b'L') {
            agent.attempt(Function::StoreLink, b"")?;
            links::make(&batch::fetch_scratch(agent, libc::PATH_MAX as usize, &mut Meter::unseen())?, path)
        } else if found.is(b'd') && can_list(&found) {
            self.directory(agent, &found, path)
        } else if found.is(b'f') && found.is(b'r') {
            let time = self.times.ask(agent)?;
            take_file(agent, &found, path, (self.keeps_backup, may_resume), self.meter)?;
            self.meter.count_files(1);
            self.times.apply(agent, &time, path);
            Ok(())
        } else if found.is(b'd') || found.is(b'f') {
            self.walk.skip(agent.error(DENIED))
        } else {
            let what = if found.exists() { "a special file" } else { "gone" };
            warn!("remote {}: {}, so it is skipped", agent.name(), what);
            Ok(())
        }
    }
}

/// None for what is no small file, or would replace something else than a file.
fn member(path: Vec<u8>, name: &[u8], far: Description) -> Option<Member<'_>> {
    let size = far.size().filter(|&size| size <= LARGEST_FILE && far.is(b'r') && !far.is(b'L'))?;
    let near = fs::link_status(&path).ok();
    near.is_none_or(|old| old.is(libc::S_IFREG)).then_some(Member {
        name,
        path,
        near,
        far,
        size,
        is_done: false,
    })
}

/// Tells if it is new. Only the directory that the user named may be reached through a link.
fn make_directory(path: &[u8], mode: u32, is_named: bool) -> Result<bool> {
    // We must be able to fill it, whatever mode it is to have.
    match fs::make_directory(path, mode | 0o700) {
        Err(Errno(libc::EEXIST)) => {}
        outcome => return outcome.map(|()| true).about(path),
    }
    let old = if is_named { fs::status(path) } else { fs::link_status(path) };
    if !old.is_ok_and(|old| old.is(libc::S_IFDIR)) {
        fail!(Failed, "{}: not a directory, so it is not replaced", path);
    }
    Ok(false)
}
