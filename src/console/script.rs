//! A script's waits, and the keys that it types meanwhile: `--expect`, `--sleep`, `--on` and `--repeat`.

use super::expect::show_until;
use crate::error::Result;
use crate::feature::Feature;
use crate::list::Gather;
use crate::matcher::Matcher;
use crate::session::Session;
use crate::settings::Var;
use crate::sys::time::{self, Millis, NEVER};
use crate::{append, fail};

const REPEAT_INTERVAL: Millis = 50;

/// Keys that are typed again and again. Empty ones never are.
#[derive(Default)]
pub struct Repeater {
    keys: Vec<u8>,
    due_at: Millis,
}

impl Repeater {
    pub fn new(keys: &[u8]) -> Repeater {
        Repeater { keys: keys.to_vec(), due_at: 0 }
    }

    pub(super) fn is_on(&self) -> bool {
        Feature::Scripts.is_built() && !self.keys.is_empty()
    }

    /// The keys, if their time has come. They never come faster than the wire takes them, so none is left
    /// waiting when they are no longer wanted.
    pub(super) fn take_due(&mut self, sending_time: &dyn Fn(usize) -> Millis, now: Millis) -> Option<&[u8]> {
        (self.is_on() && now >= self.due_at).then(|| {
            self.due_at = now + REPEAT_INTERVAL.max(sending_time(self.keys.len()));
            &self.keys[..]
        })
    }

    pub(super) fn due_at(&self) -> Millis {
        if self.is_on() { self.due_at } else { NEVER }
    }

    fn type_at(&mut self, session: &mut Session) -> Result<Millis> {
        let keys = self.take_due(&|count| session.settings().sending_time(count), time::now());
        if let Some(keys) = keys.filter(|_| session.outbox().is_empty() && session.line().is_ok()) {
            session.send(keys)?;
        }
        Ok(self.due_at())
    }
}

/// The texts of `--on`, each with the keys that answer it. They are answered during `--expect` and `--sleep`, so
/// those waits are its methods.
#[derive(Default)]
pub struct Replies(Vec<(Matcher, Vec<u8>)>);

impl Replies {
    pub fn add(&mut self, text: &[u8], keys: &[u8]) {
        self.0.push((Matcher::new(text), keys.to_vec()));
    }

    /// Something else has read the line, so the start of a text that came before no longer counts.
    pub fn forget(&mut self) {
        self.0.iter_mut().for_each(|(matcher, _)| matcher.forget());
    }

    /// The keys for the texts that end with this byte, if any do.
    pub(super) fn feed(&mut self, byte: u8) -> Option<Vec<u8>> {
        let mut keys: Option<Vec<u8>> = None;
        for (matcher, reply) in self.0.iter_mut().filter(|_| Feature::Scripts.is_built()) {
            if matcher.feed(byte) {
                keys.get_or_insert_default().extend_from_slice(reply);
            }
        }
        keys
    }

    /// Waits for any of `texts`. Each reply starts `timeout` anew.
    pub fn expect(&mut self, session: &mut Session, texts: &[&[u8]], mut repeater: Repeater) -> Result {
        let mut wanted = texts.iter().map(|text| Matcher::new(text)).gather();
        let mut is_found = texts.iter().any(|text| text.is_empty());
        while !is_found {
            let deadline = session.settings().deadline(Var::Timeout);
            let mut ends_one = |byte| {
                wanted.iter_mut().for_each(|matcher| is_found |= matcher.feed(byte));
                is_found
            };
            if !self.show_and_reply(session, &mut ends_one, deadline, &mut repeater)? {
                let mut list = Vec::new();
                texts.iter().for_each(|text| append!(&mut list, " or \"{}\"", text));
                let (seconds, last_line) =
                    (session.settings().number(Var::Timeout), session.describe_last_line());
                fail!(Failed, "{} did not come within {} s; {}", list[" or ".len()..], seconds, last_line);
            }
        }
        Ok(())
    }

    pub fn sleep(&mut self, session: &mut Session, length: Millis) -> Result {
        let deadline = time::after(length);
        while self.show_and_reply(session, &mut |_| false, deadline, &mut Repeater::default())?
            && time::now() < deadline
        {}
        Ok(())
    }

    /// Shows the line up to the byte for which `is_last` holds, or up to a text that gets a reply.
    /// False, if the deadline came first.
    fn show_and_reply(
        &mut self,
        session: &mut Session,
        is_last: &mut dyn FnMut(u8) -> bool,
        deadline: Millis,
        repeater: &mut Repeater,
    ) -> Result<bool> {
        let mut keys = None;
        let mut stops = |byte| {
            keys = self.feed(byte);
            is_last(byte) || keys.is_some()
        };
        if !show_until(session, &mut stops, deadline, &mut |session| repeater.type_at(session))? {
            return Ok(false);
        }
        let Some(keys) = keys else { return Ok(true) };
        // `send` would show what comes while it waits for room, and no matcher would see that. So the room is made
        // here. `omap` may double each byte.
        while !session.outbox().is_empty() && session.outbox().room() < 2 * keys.len() {
            session.poll(&mut [], session.stall_deadline()?)?;
        }
        session.send(&keys).map(|()| true)
    }
}
