//! Times of modification, for `preserve`. They travel in UTC, so neither end's time zone counts.

use crate::error::{About, Result};
use crate::settings::Var;
use crate::sys::fs::{self, Status};
use crate::transfer::shell::agent::{Agent, RemotePath, Request, requests};
use crate::{text, warn, zone};

/// The end of the year 9999, beyond which `touch` cannot go.
const LATEST: u64 = 253_402_300_799;

#[inline(always)]
pub fn are_kept(agent: &Agent) -> bool {
    agent.settings().on(Var::Preserve)
}

/// The step that gives a far file the time of `source`. A stream or a device has none to keep.
pub fn step(agent: &Agent, path: RemotePath, source: Status) -> Request {
    let is_wanted = are_kept(agent) && (source.is(libc::S_IFREG) || source.is(libc::S_IFDIR));
    if is_wanted { requests::set_time(path, &stamp(source)) } else { Request::default() }
}

/// The time of `$file`, for `apply`. Ask before the copy is made, so that a later change shows as later.
pub fn query(agent: &mut Agent) -> Result<Vec<u8>> {
    if are_kept(agent) { agent.query(requests::reply_time()) } else { Ok(Vec::new()) }
}

pub fn apply(agent: &mut Agent, time: &[u8], path: &[u8]) -> Result {
    match text::decimal(time) {
        _ if !are_kept(agent) => {}
        Some(seconds) => fs::set_modified(path, seconds).about(path)?,
        None if !time.starts_with(b"-") => {
            return Err(agent.error(&text!("the time for {} could not be read", path)));
        }
        None if std::mem::replace(&mut agent.capabilities().has_warned_of_times, true) => {}
        None => {
            warn!("{}: not every time can be kept; preserve needs date or stat at the far end", agent.name())
        }
    }
    Ok(())
}

/// As `touch -t` wants it.
pub fn stamp(status: Status) -> Vec<u8> {
    let seconds = status.modified.0.min(LATEST) as i64;
    let (year, month, day) = zone::date(seconds / zone::DAY);
    let mut stamp = Vec::new();
    for &number in &[year, month, day, seconds / 3600 % 24, seconds / 60 % 60, seconds % 60] {
        text::push_digits(&mut stamp, number as u64, 10, 2);
    }
    stamp.insert(stamp.len() - 2, b'.');
    stamp
}
