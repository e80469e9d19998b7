//! The links that takes make. The far end chooses where they lead, so no later take may write through one.

use crate::error::{About, Result};
use crate::feature::Feature;
use crate::sys::fs::{self, Status};
use crate::{fail, path, text};
use std::cell::Cell;
use std::mem::ManuallyDrop;

/// As many as the kernel follows for one path.
const MOST_LINKS: u32 = 40;

thread_local! {
    /// They are remembered for the whole run, which may have many agents.
    static MADE: Cell<ManuallyDrop<Vec<Status>>> = const { Cell::new(ManuallyDrop::new(Vec::new())) };
}

pub fn make(text: &[u8], path: &[u8]) -> Result {
    match fs::link_status(path) {
        Ok(old) if old.is(libc::S_IFLNK) => fs::remove(path).about(path)?,
        Ok(_) => fail!(Failed, "{}: not a link, so it is not replaced by one", path),
        Err(_) => {}
    }
    let status = fs::link(text, path, true).and_then(|()| fs::link_status(path)).about(path)?;
    let mut made = MADE.take();
    made.push(status);
    MADE.set(made);
    Ok(())
}

/// Fails if the way to `path` leads through a link that `make` has made.
pub fn check(path: &[u8]) -> Result {
    if Feature::Transfer.is_built() { check_way(path, &mut 0) } else { Ok(()) }
}

fn check_way(path: &[u8], followed: &mut u32) -> Result {
    for end in (1..=path.len()).filter(|&end| path.get(end).is_none_or(|&byte| byte == b'/')) {
        let step = &path[..end];
        let (Ok(status), Ok(text)) = (fs::link_status(step), fs::read_link(step)) else { continue };
        let made = MADE.take();
        let is_made = made.iter().any(|link| link.is_unchanged_from(&status));
        MADE.set(made);
        if is_made {
            fail!(Failed, "{}: a link that an earlier take has made, so writing through it is refused", step);
        }
        *followed += 1;
        if *followed > MOST_LINKS {
            fail!(Failed, "{}: Too many levels of symbolic links", path);
        }
        let start = if text.starts_with(b"/") { &[] } else { path::split(step).0 };
        check_way(&text!("{}{}", start, text), followed)?;
    }
    Ok(())
}
