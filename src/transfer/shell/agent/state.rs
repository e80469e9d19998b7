//! What we know of the agent, and what the rest of a transfer may use of its channel.

use super::channel::{Channel, Counts};
use super::requests::Refusal;
use super::script::{Defined, Function, Request};
use super::terminal::Activity;
use super::tools::{Path, Tools};
use crate::error;
use crate::error::{Error, Result};
use crate::feature::Feature;
use crate::link::Link;
use crate::settings::Settings;
use crate::sys::time::Millis;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    NotStarted,
    Serving,
    /// It has let `timeout` pass, so leaving must not take long.
    Stalled,
    /// It has said goodbye, asked or not: bash may end it on a ^C.
    Gone,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Speed {
    Usual,
    /// A boost has failed or is over, and is not tried again.
    Settled,
    Boosted {
        old_speed: u32,
        renew_at: Millis,
    },
}

#[derive(Default)]
pub(super) struct Posted {
    pub(super) number: u32,
    /// As it goes over the wire.
    pub(super) lines: Vec<u8>,
    /// How often it has been repeated.
    pub(super) repeats: u32,
}

pub struct Agent<'a> {
    /// Boxed, because the other fields then have short offsets.
    pub(super) channel: Box<Channel<'a>>,
    pub(super) tools: Tools,
    pub(super) speed: Speed,
    pub(super) state: State,
    /// The remote name of the file at hand, for messages.
    name: Vec<u8>,
    pub(super) defined: Defined,
    /// Steps that will go with the next request.
    pub(super) pending: Request,
    /// The last request, and why it was refused, if it was.
    pub(super) posted: Posted,
    pub(super) refusal: Option<(Refusal, Vec<u8>)>,
}

impl<'a> Agent<'a> {
    pub(super) fn new(link: &'a mut dyn Link) -> Agent<'a> {
        Agent {
            channel: Box::new(Channel::new(link)),
            tools: Tools::default(),
            speed: Speed::Usual,
            name: Vec::new(),
            state: State::NotStarted,
            defined: Defined::default(),
            pending: Request::default(),
            posted: Posted::default(),
            refusal: None,
        }
    }

    /// Forgets all that an earlier loop has known, and returns the script that starts a new one.
    pub(super) fn reset(&mut self) -> Vec<u8> {
        (self.state, self.defined, self.tools) = (State::NotStarted, Defined::default(), Tools::default());
        self.posted = Posted::default();
        self.defined.inline(Function::serve)
    }

    /// Drops what was pushed, and heeds no heartbeat any more. Nor is a boost waited out.
    pub(super) fn abandon_work(&mut self) {
        self.pending = Request::default();
        self.channel.deadline.forbid_extensions();
    }

    /// Inlined, so that a build without `boost` drops the code for it.
    #[inline(always)]
    pub(super) fn speed(&self) -> Speed {
        if Feature::Transfer.is_built() { self.speed } else { Speed::Usual }
    }

    pub fn link(&mut self) -> &mut dyn Link {
        self.channel.link
    }

    pub fn settings(&self) -> &Settings {
        self.channel.settings()
    }

    pub fn channel(&self) -> &Channel<'a> {
        &self.channel
    }

    /// As `Channel::send`.
    pub(crate) fn send(&mut self, bytes: &[u8], can_repeat: bool) -> Result<Option<usize>> {
        self.channel.send(bytes, can_repeat)
    }

    /// As `Pace::note`, for bytes that began to go at `start`.
    pub(crate) fn note_arrival(&mut self, count: usize, start: Millis) {
        self.channel.pace.note(count, self.channel.link.now() - start);
    }

    /// As `Channel::pause`.
    pub(crate) fn pause(&mut self, length: Millis) -> Result {
        self.channel.pause(length)
    }

    /// As `Channel::doubt`.
    pub(crate) fn doubt(&mut self, data: &[u8], heard_at: Millis) {
        self.channel.doubt(data, heard_at);
    }

    /// Sends keys that are no request.
    pub fn write(&mut self, bytes: &[u8]) -> Result {
        self.channel.write(bytes)
    }

    /// As `Channel::read_data`.
    pub fn read_data(&mut self, data: &mut Vec<u8>, deadline: Millis) -> Result<Option<bool>> {
        self.channel.read_data(data, deadline)
    }

    /// For requests that cannot be repeated.
    pub fn wait_longest(&mut self) {
        self.channel.timeout.keep_longest();
    }

    pub fn refusal(&self) -> Option<Refusal> {
        self.refusal.as_ref().map(|refusal| refusal.0)
    }

    /// The words of that refusal.
    pub fn complaint(&self) -> &[u8] {
        self.refusal.as_ref().map_or(&[], |refusal| &refusal.1)
    }

    pub fn tools(&self) -> &Tools {
        &self.tools
    }

    pub fn path(&mut self) -> &mut Path {
        &mut self.tools.path
    }

    pub fn set_activity(&mut self, activity: Activity) {
        self.channel.activity = activity;
    }

    pub fn name(&self) -> &[u8] {
        &self.name
    }

    pub fn set_name(&mut self, name: Vec<u8>) {
        self.name = name;
    }

    /// Counts the bytes on the wire from nothing again.
    pub fn reset_counts(&mut self) {
        self.channel.counts = Counts::default();
    }

    pub fn error(&self, cause: &[u8]) -> Error {
        error!(Failed, "remote {}: {}", self.name, cause)
    }
}
