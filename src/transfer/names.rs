//! What this invocation of the program writes, so that one of its copies cannot harm another. That is global
//! state, since an invocation may use many agents, and U-Boot too. There are two dangers:
//!
//! - The far end chooses where the symbolic links of a take lead, so no later take may write through one.
//! - A name that we make up, such as NAME.part or NAME~, must not be that of a file that is copied too.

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
    /// The last component of the source, which may be a pattern.
    name: Vec<u8>,
    target: Vec<u8>,
    may_be_tree: bool,
}

struct Invocation {
    /// The symbolic links that takes have made.
    links: Vec<Status>,
    /// The names of copied files that look like those that we make up.
    names: Vec<Vec<u8>>,
    planned: Vec<Planned>,
}

thread_local! {
    static INVOCATION: ManuallyDrop<RefCell<Invocation>> =
        const { ManuallyDrop::new(RefCell::new(Invocation { links: Vec::new(), names: Vec::new(), planned: Vec::new() })) };
}

/// Only trees make links, and only they and `partial` need the names.
#[inline(always)]
fn with_state<T: Default>(work: impl FnOnce(&mut Invocation) -> T) -> T {
    if Feature::Transfer.is_built() {
        INVOCATION.with(|state| work(&mut state.borrow_mut()))
    } else {
        T::default()
    }
}

/// Call this for each job of a script, before the first is done.
pub fn announce(job: &Job, is_recursive: bool) {
    let (source, target, may_be_tree) = match job {
        Job::Put { local, remote } => (local, remote, fs::is(local, libc::S_IFDIR)),
        Job::Take { remote, local } | Job::TakeWithBackup { remote, local } => (remote, local, is_recursive),
        _ => return,
    };
    with_state(|state| {
        state.planned.push(Planned { name: path::base(source).to_vec(), target: target.clone(), may_be_tree })
    });
}

/// For when a script skips some of its jobs. Those that are left must be announced again.
pub fn forget_announced() {
    with_state(|state| state.planned.clear());
}

/// Call this as each copy begins. It is then no longer planned, and its names come by `note`.
pub fn begin_copy() {
    with_state(|state| drop(state.planned.drain(..state.planned.len().min(1))));
}

/// Notes the name of a file that is copied.
pub fn note(name: &[u8]) {
    with_state(|state| {
        if name.ends_with(b".part") || name.contains(&b'~') {
            state.names.push(name.to_vec());
        }
    });
}

/// Whether this invocation may copy a file to `path`. If that is unsure the answer is yes, which only keeps us
/// from using the name.
pub fn may_be_target(path: &[u8]) -> bool {
    let name = path::base(path);
    let is_planned = |job: &Planned| {
        let mut steps = text::parts(path, b"/").filter(|&step| step != b".");
        let is_below = text::parts(&job.target, b"/").all(|step| step == b"." || steps.next() == Some(step));
        job.name == name
            || pattern::matches(&job.name, name)
            || path::base(&job.target) == name
            || job.may_be_tree && is_below
    };
    with_state(|state| state.names.iter().any(|noted| noted == name) || state.planned.iter().any(is_planned))
}

pub fn note_link(link: Status) {
    with_state(|state| state.links.push(link));
}

/// Fails if resolving `path` leads through a symbolic link that a take has made.
pub fn check_target(path: &[u8]) -> Result {
    if Feature::Transfer.is_built() { check_components(path, &mut 0) } else { Ok(()) }
}

fn check_components(path: &[u8], followed: &mut u32) -> Result {
    for end in (1..=path.len()).filter(|&end| path.get(end).is_none_or(|&byte| byte == b'/')) {
        let step = &path[..end];
        let (Ok(status), Ok(text)) = (fs::link_status(step), fs::read_link(step)) else { continue };
        if with_state(|state| state.links.iter().any(|link| link.is_unchanged_from(&status))) {
            fail!(Failed, "{}: a link that an earlier take has made, so writing through it is refused", step);
        }
        *followed += 1;
        if *followed > MAX_LINKS {
            fail!(Failed, "{}: Too many levels of symbolic links", path);
        }
        let start = if text.starts_with(b"/") { &[] } else { path::split(step).0 };
        check_components(&text!("{}{}", start, text), followed)?;
    }
    Ok(())
}
