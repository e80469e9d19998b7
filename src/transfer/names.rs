//! What this run writes, so that one copy cannot harm another. A run may have many agents, and U-Boot too.
//!
//! The far end chooses where the links of a take lead, so no later take may write through one. And a name of
//! our own, such as NAME.part or NAME~, must not be one that the run copies.

use super::job::Job;
use crate::error::Result;
use crate::feature::Feature;
use crate::sys::fs::{self, Status};
use crate::{fail, path, pattern, text};
use std::cell::RefCell;
use std::mem::ManuallyDrop;

/// As many as the kernel follows for one path.
const MAX_LINKS: u32 = 40;

/// A copy that has yet to begin.
struct Planned {
    /// The source's last name, which may be a pattern.
    name: Vec<u8>,
    target: Vec<u8>,
    may_be_tree: bool,
}

struct Run {
    links: Vec<Status>,
    /// Of the files that have been copied, or are about to be, those that could be taken for ours.
    names: Vec<Vec<u8>>,
    planned: Vec<Planned>,
}

thread_local! {
    static RUN: ManuallyDrop<RefCell<Run>> =
        const { ManuallyDrop::new(RefCell::new(Run { links: Vec::new(), names: Vec::new(), planned: Vec::new() })) };
}

/// Only trees make links, and only they and `partial` need the names.
#[inline(always)]
fn with_run<T: Default>(work: impl FnOnce(&mut Run) -> T) -> T {
    if Feature::Transfer.is_built() { RUN.with(|run| work(&mut run.borrow_mut())) } else { T::default() }
}

/// Call this for each job of a script, before the first is done.
pub fn announce(job: &Job, is_recursive: bool) {
    let (source, target, may_be_tree) = match job {
        Job::Put { local, remote } => (local, remote, fs::is(local, libc::S_IFDIR)),
        Job::Take { remote, local } | Job::TakeWithBackup { remote, local } => (remote, local, is_recursive),
        _ => return,
    };
    with_run(|run| {
        run.planned.push(Planned { name: path::base(source).to_vec(), target: target.clone(), may_be_tree })
    });
}

/// For when a script passes over some of its jobs. Those that are left must be announced again.
pub fn forget_announced() {
    with_run(|run| run.planned.clear());
}

/// Call this as each copy begins. From then on `note` tells of its names.
pub fn begin_copy() {
    with_run(|run| drop(run.planned.drain(..run.planned.len().min(1))));
}

pub fn note(name: &[u8]) {
    with_run(|run| {
        if name.ends_with(b".part") || name.contains(&b'~') {
            run.names.push(name.to_vec());
        }
    });
}

/// Whether the run may copy a file to `path`. In doubt it may, which costs only the use of that name.
pub fn is_copied(path: &[u8]) -> bool {
    let name = path::base(path);
    let is_planned = |job: &Planned| {
        let mut steps = text::parts(path, b"/").filter(|&step| step != b".");
        let is_below = text::parts(&job.target, b"/").all(|step| step == b"." || steps.next() == Some(step));
        job.name == name
            || pattern::matches(&job.name, name)
            || path::base(&job.target) == name
            || job.may_be_tree && is_below
    };
    with_run(|run| run.names.iter().any(|noted| noted == name) || run.planned.iter().any(is_planned))
}

pub fn note_link(link: Status) {
    with_run(|run| run.links.push(link));
}

/// Fails if the way to `path` leads through a link that a take has made.
pub fn check_target(path: &[u8]) -> Result {
    if Feature::Transfer.is_built() { check_way(path, &mut 0) } else { Ok(()) }
}

fn check_way(path: &[u8], followed: &mut u32) -> Result {
    for end in (1..=path.len()).filter(|&end| path.get(end).is_none_or(|&byte| byte == b'/')) {
        let step = &path[..end];
        let (Ok(status), Ok(text)) = (fs::link_status(step), fs::read_link(step)) else { continue };
        if with_run(|run| run.links.iter().any(|link| link.is_unchanged_from(&status))) {
            fail!(Failed, "{}: a link that an earlier take has made, so writing through it is refused", step);
        }
        *followed += 1;
        if *followed > MAX_LINKS {
            fail!(Failed, "{}: Too many levels of symbolic links", path);
        }
        let start = if text.starts_with(b"/") { &[] } else { path::split(step).0 };
        check_way(&text!("{}{}", start, text), followed)?;
    }
    Ok(())
}
