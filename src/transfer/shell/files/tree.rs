//! Directories, both ways. Links are copied as links, and never followed below the directory that the user named.

use super::download::{Download, Output, TOO_LONG_A_LISTING};
use super::put::{open_source, put_file};
use super::remote::{self, Description, octal};
use super::take::{check_readable, take_file};
use crate::error::{About, Result};
use crate::settings::Var;
use crate::sys::fs::{self, Status};
use crate::sys::{Errno, process};
use crate::transfer::local;
use crate::transfer::meter::Meter;
use crate::transfer::shell::agent::Agent;
use crate::transfer::shell::agent::script::{Function, variable};
use crate::{fail, text, warn};

const MOST_LEVELS: u32 = 64;
const MOST_ENTRIES: usize = 100_000;
/// For the listings of all the levels that a take is in.
const LISTING_ROOM: usize = 4 * 1024 * 1024;
const NEEDS_RECURSIVE: &str = "Is a directory; to copy it, use --recursive or ~s recursive";

/// Keeps a tree that is too large, or that a far end makes up without end, from taking for ever.
#[derive(Default)]
struct Limits {
    level: u32,
    entries: usize,
}

impl Limits {
    fn enter(&mut self, directory: &[u8], entries: usize) -> Result {
        self.level += 1;
        self.count(directory, entries)
    }

    fn count(&mut self, directory: &[u8], entries: usize) -> Result {
        self.entries += entries;
        if self.level > MOST_LEVELS || self.entries > MOST_ENTRIES {
            fail!(
                Failed,
                "{}: beyond the limit of {} levels and {} entries",
                directory,
                MOST_LEVELS,
                MOST_ENTRIES
            );
        }
        Ok(())
    }
}

/// Makes the directory `$file` the one at hand.
fn enter_folder(agent: &mut Agent) {
    agent.push_assignment(variable::FOLDER, &text!("${}", variable::FILE));
}

/// Goes back up. `$file` is then the directory that was left.
fn leave_folder(agent: &mut Agent) {
    agent.push_assignment(variable::FILE, &text!("${}", variable::FOLDER));
    agent.push_assignment(variable::FOLDER, &text!("${{}%/*}", variable::FOLDER));
}

pub fn put(agent: &mut Agent, local: &[u8], remote: &[u8], meter: &mut Meter) -> Result {
    if !agent.settings().on(Var::Recursive) {
        fail!(Failed, "{}: {}", local, NEEDS_RECURSIVE);
    }
    meter.total = measure(agent, local, &mut Limits::default())?;
    agent.start()?;
    remote::select(agent, remote)?;
    let found = remote::describe(agent, variable::FILE, true)?;
    put_directory(agent, local, fs::status(local).about(local)?, &found, &mut Limits::default(), meter)?;
    agent.call(Function::Reply, b"")?;
    meter.wire_bytes = Some(agent.channel().sent);
    Ok(())
}

/// Adds up the sizes, and so finds a tree beyond the limits before any of it is sent.
fn measure(agent: &mut Agent, directory: &[u8], limits: &mut Limits) -> Result<u64> {
    let names = fs::entries(directory, MOST_ENTRIES + 1).about(directory)?;
    limits.enter(directory, names.len())?;
    let mut total = 0;
    for name in &names {
        let path = text!("{}/{}", directory, name);
        let status = fs::link_status(&path).about(&path)?;
        if status.is(libc::S_IFDIR) {
            total += measure(agent, &path, limits)?;
        } else if status.is(libc::S_IFREG) {
            total += status.size;
        }
    }
    limits.level -= 1;
    // ^C is heard here.
    agent.link().pause(1).map(|()| total)
}

/// Copies a local directory to `$file`, which is described by `old`.
fn put_directory(
    agent: &mut Agent,
    directory: &[u8],
    status: Status,
    old: &Description,
    limits: &mut Limits,
    meter: &mut Meter,
) -> Result {
    let (file, mode) = (remote::argument(variable::FILE), status.mode & 0o777 & !agent.tools().umask);
    if !old.exists() {
        // We must be able to fill it, whatever mode it is to have.
        agent.push(&text!("umask {}", octal(!mode & 0o77)));
        agent.call(Function::Attempt, &text!("mkdir {}", file))?;
    } else if !old.is(b'd') || old.is(b'L') && limits.level > 0 {
        return Err(agent.error(b"not a directory, so it is not replaced"));
    }
    let names = fs::entries(directory, MOST_ENTRIES + 1).about(directory)?;
    limits.enter(directory, names.len())?;
    enter_folder(agent);
    let parent = agent.name().to_vec();
    for name in &names {
        agent.set_name(text!("{}/{}", parent, name));
        put_entry(agent, &text!("{}/{}", directory, name), name, limits, meter)?;
    }
    leave_folder(agent);
    if !old.exists() && mode & 0o700 != 0o700 {
        agent.push(&text!("chmod {} {}", octal(mode), file));
    }
    limits.level -= 1;
    Ok(())
}

fn put_entry(agent: &mut Agent, path: &[u8], name: &[u8], limits: &mut Limits, meter: &mut Meter) -> Result {
    let status = fs::link_status(path).about(path)?;
    if ![libc::S_IFDIR, libc::S_IFLNK, libc::S_IFREG].iter().any(|&kind| status.is(kind)) {
        warn!("{}: a special file, so it is skipped", path);
        return Ok(());
    }
    remote::select_in(agent, variable::FOLDER, name)?;
    let old = remote::describe(agent, variable::FILE, false)?;
    if status.is(libc::S_IFDIR) {
        return put_directory(agent, path, status, &old, limits, meter);
    }
    if status.is(libc::S_IFREG) {
        let source = open_source(agent, path)?;
        return put_file(agent, &source, &old, meter);
    }
    if old.exists() && !old.is(b'L') {
        return Err(agent.error(b"not a link, so it is not replaced by one"));
    }
    let text = remote::word(agent, &fs::read_link(path).about(path)?)?;
    agent.push_assignment(variable::LINK, &text);
    agent.attempt(Function::MakeLink, b"")
}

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
    let mut take = Take { limits: Limits::default(), listing_room: LISTING_ROOM, keeps_backup, meter };
    take.directory(agent, found, local)?;
    meter.wire_bytes = Some(agent.channel().received);
    Ok(())
}

struct Take<'a> {
    limits: Limits,
    listing_room: usize,
    keeps_backup: bool,
    meter: &'a mut Meter,
}

impl Take<'_> {
    fn directory(&mut self, agent: &mut Agent, found: &Description, directory: &[u8]) -> Result {
        if !found.is(b'r') || !found.is(b'x') {
            return Err(agent.error(b"Permission denied"));
        }
        enter_folder(agent);
        let far_count = text::decimal(&agent.call(Function::ListFolder, b"")?).unwrap_or(0);
        self.limits.enter(directory, far_count.min(MOST_ENTRIES as u64 + 1) as usize)?;
        let listing = fetch_scratch(agent, self.listing_room)?;
        let names = text::parts(&listing, b"\0").filter(|&name| name != b"." && name != b"..");
        let Some(surplus) = (names.clone().count() as u64).checked_sub(far_count) else {
            return Err(agent.error(b"the shell does not list all the names in it"));
        };
        self.limits.count(directory, surplus as usize)?;

        let mode = found.listing.map_or(0o700, |listing| listing.mode & 0o777) & !process::umask();
        let is_new = make_directory(directory, mode, self.limits.level == 1)?;
        let parent = agent.name().to_vec();
        self.listing_room -= listing.len();
        for name in names {
            agent.set_name(text!("{}/{}", parent, name));
            if name.contains(&b'/') {
                return Err(agent.error(b"the far end lists a name with a slash in it, which is refused"));
            }
            remote::select_in(agent, variable::FOLDER, name)?;
            self.entry(agent, &text!("{}/{}", directory, name))?;
        }
        self.listing_room += listing.len();
        leave_folder(agent);
        self.limits.level -= 1;
        if is_new && mode & 0o700 != 0o700 {
            fs::open(directory, libc::O_RDONLY | libc::O_NOFOLLOW)
                .and_then(|opened| opened.set_mode(mode))
                .about(directory)?;
        }
        Ok(())
    }

    /// Copies `$file` to `path`.
    fn entry(&mut self, agent: &mut Agent, path: &[u8]) -> Result {
        let found = remote::describe(agent, variable::FILE, false)?;
        if found.is(b'L') {
            agent.attempt(Function::StoreLink, b"")?;
            make_link(&fetch_scratch(agent, libc::PATH_MAX as usize)?, path)
        } else if found.is(b'd') {
            self.directory(agent, &found, path)
        } else if found.is(b'f') {
            check_readable(agent, &found)?;
            take_file(agent, &found, path, self.keeps_backup, self.meter)
        } else {
            warn!(
                "remote {}: {}, so it is skipped",
                agent.name(),
                if found.exists() { "a special file" } else { "gone" }
            );
            Ok(())
        }
    }
}

fn fetch_scratch(agent: &mut Agent, most: usize) -> Result<Vec<u8>> {
    agent.push_assignment(variable::ORIGIN, &text!("${}", variable::SCRATCH));
    let size = remote::describe(agent, variable::ORIGIN, true)?.size();
    if size > Some(most as u64) {
        return Err(agent.error(TOO_LONG_A_LISTING.as_bytes()));
    }
    let mut bytes = Vec::new();
    if size != Some(0) {
        Download::begin(agent, Output::Memory(&mut bytes, most), size, &mut Meter::unseen()).run(agent)?;
    }
    Ok(bytes)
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

fn make_link(text: &[u8], path: &[u8]) -> Result {
    match fs::link_status(path) {
        Ok(old) if old.is(libc::S_IFLNK) => fs::remove(path).about(path)?,
        Ok(_) => fail!(Failed, "{}: not a link, so it is not replaced by one", path),
        Err(_) => {}
    }
    fs::link(text, path, true).about(path)
}
