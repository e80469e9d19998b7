//! Times of modification, for `preserve`. They travel in UTC, so neither end's time zone counts.

use super::batch;
use super::bundle::Member;
use crate::error::Result;
use crate::feature::Feature;
use crate::list::Gather;
use crate::settings::Var;
use crate::sys::fs::{self, Status};
use crate::transfer::shell::agent::Agent;
use crate::transfer::shell::agent::script::Function;
use crate::{text, warn, zone};

/// The end of the year 9999, beyond which `touch` cannot go.
const LATEST: u64 = 253_402_300_799;

/// Keeps the times of one put or take, if that is asked for.
pub struct Times {
    is_on: bool,
    has_warned: bool,
}

impl Times {
    pub fn new(agent: &Agent) -> Times {
        Times { is_on: agent.settings().on(Var::Preserve), has_warned: false }
    }

    #[inline(always)]
    fn is_on(&self) -> bool {
        Feature::Transfer.is_built() && self.is_on
    }

    fn note(&mut self, agent: &Agent, is_kept: bool) {
        if !is_kept && !std::mem::replace(&mut self.has_warned, true) {
            warn!(
                "{}: not every time can be kept; preserve needs touch and date at the far end",
                agent.name()
            );
        }
    }

    /// Gives `$file` the time of `source`.
    pub fn put(&mut self, agent: &mut Agent, source: Status) -> Result {
        if self.is_on() {
            let reply = agent.call(Function::StampFile, &stamp(source))?;
            self.note(agent, reply.is_empty());
        }
        Ok(())
    }

    /// The same for the members that are done.
    pub fn put_all(&mut self, agent: &mut Agent, members: &[Member]) -> Result {
        let done = members.iter().filter(|member| self.is_on && member.is_done);
        let records =
            done.filter_map(|member| Some(text!("{}/{}", member.name, stamp(member.near?)))).gather();
        if !records.is_empty() {
            batch::select(agent, &records.iter().map(Vec::as_slice).gather())?;
            let reply = agent.call(Function::StampBatch, b"")?;
            self.note(agent, reply.is_empty());
        }
        Ok(())
    }

    /// The time of `$file`, for `apply`. Ask before the copy is made, so that a later change shows as later.
    pub fn ask(&self, agent: &mut Agent) -> Result<Vec<u8>> {
        if self.is_on() { agent.call(Function::ReplyTime, b"") } else { Ok(Vec::new()) }
    }

    /// The same, with a word for each member.
    pub fn ask_all(&self, agent: &mut Agent, members: &[Member]) -> Result<Vec<u8>> {
        let names = members.iter().filter(|_| self.is_on).map(|member| member.name).gather();
        batch::collect(agent, Function::PrintTimes, &names)
    }

    pub fn apply(&mut self, agent: &Agent, time: &[u8], path: &[u8]) {
        if self.is_on() {
            let is_kept = text::decimal(time).is_some_and(|seconds| fs::set_modified(path, seconds).is_ok());
            self.note(agent, is_kept);
        }
    }
}

/// As `touch -t` wants it.
fn stamp(status: Status) -> Vec<u8> {
    let seconds = status.modified.0.min(LATEST) as i64;
    let (year, month, day) = zone::date(seconds / zone::DAY);
    let mut stamp = Vec::new();
    for &number in &[year, month, day, seconds / 3600 % 24, seconds / 60 % 60, seconds % 60] {
        text::push_digits(&mut stamp, number as u64, 10, 2);
    }
    stamp.insert(stamp.len() - 2, b'.');
    stamp
}
