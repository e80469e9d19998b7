//! The `Agent`: our client's state, and what the rest of a transfer may use of its channel.

use super::channel::{Channel, Counts};
use super::requests::RemoteError;
use super::script::{Defined, Function, Request};
use super::terminal::Activity;
use super::tools::{Capabilities, Tools};
use crate::error;
use crate::error::{Error, Result};
use crate::feature::Feature;
use crate::link::Link;
use crate::settings::Settings;
use crate::sys::time::Millis;
use crate::transfer::shell::marker::Found;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    NotStarted,
    Serving,
    /// The deadline has passed, so the shutdown must not take long.
    Stalled,
    /// It has replied "bye", asked or not: bash may end it on a ^C.
    Gone,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Speed {
    Usual,
    /// The usual speed for good: a boost has failed or is over, and is not tried again.
    Final,
    Boosted {
        old_speed: u32,
        renew_at: Millis,
    },
}

/// The last request, kept for repeating it.
#[derive(Default)]
pub(super) struct LastRequest {
    pub(super) number: u32,
    /// As it goes over the wire.
    pub(super) lines: Vec<u8>,
    /// How often it has been repeated.
    pub(super) repeats: u32,
}

pub struct Agent<'a> {
    /// It is boxed to keep the binary small: the other fields then have short offsets.
    pub(super) channel: Box<Channel<'a>>,
    pub(super) tools: Tools,
    pub(super) speed: Speed,
    pub(super) state: State,
    /// The remote name of the current file, for messages.
    name: Vec<u8>,
    pub(super) defined: Defined,
    /// Steps that will go with the next request.
    pub(super) pending: Request,
    pub(super) last_request: LastRequest,
    /// The code and the message, if the last request got an error reply.
    pub(super) remote_error: Option<(RemoteError, Vec<u8>)>,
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
            last_request: LastRequest::default(),
            remote_error: None,
        }
    }

    /// Forgets all that an earlier loop has known, and returns the script that starts a new one.
    pub(super) fn reset(&mut self) -> Vec<u8> {
        (self.state, self.defined, self.tools) = (State::NotStarted, Defined::default(), Tools::default());
        self.last_request = LastRequest::default();
        self.defined.inline(Function::serve)
    }

    /// Drops the queued steps, and stops waiting for slow work.
    pub(super) fn abandon_work(&mut self) {
        self.pending = Request::default();
        self.channel.deadline.forbid_extensions();
    }

    /// It is inlined, so that a build without `Feature::Transfer` drops all the code for boosts.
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

    /// Writes a piece at the wire's rate. See `Channel::send`.
    pub(crate) fn send(&mut self, bytes: &[u8], can_repeat: bool) -> Result<Option<usize>> {
        self.channel.send(bytes, can_repeat)
    }

    /// Notes for the rate estimate that `count` bytes, which began to go at `start`, have now been answered.
    pub(crate) fn note_arrival(&mut self, count: usize, start: Millis) {
        self.channel.estimator.note(count, self.channel.link.now() - start);
    }

    /// Lets time pass, and watches for stray output meanwhile. With a length of 0 it only reads what has come.
    pub(crate) fn pause(&mut self, length: Millis) -> Result {
        self.channel.pause(length)
    }

    /// Looks for a prompt at the end of a piece that has broken off.
    pub(crate) fn rescan(&mut self, data: &[u8], received_at: Millis) {
        self.channel.rescan(data, received_at);
    }

    /// Sends keys that are no request.
    pub fn write(&mut self, bytes: &[u8]) -> Result {
        self.channel.write(bytes)
    }

    /// Reads a piece's bytes as they are, up to the next marker.
    pub fn read_data(&mut self, data: &mut Vec<u8>, deadline: Millis) -> Result<Found> {
        self.channel.read_data(data, deadline)
    }

    /// Waits as long as possible for each reply from now on. This is for requests that cannot be repeated.
    pub fn wait_longest(&mut self) {
        self.channel.timeout.keep_longest();
    }

    pub fn remote_error(&self) -> Option<RemoteError> {
        self.remote_error.as_ref().map(|remote_error| remote_error.0)
    }

    /// The far end's message for `remote_error`.
    pub fn error_message(&self) -> &[u8] {
        self.remote_error.as_ref().map_or(&[], |remote_error| &remote_error.1)
    }

    pub fn tools(&self) -> &Tools {
        &self.tools
    }

    pub fn capabilities(&mut self) -> &mut Capabilities {
        &mut self.tools.capabilities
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
