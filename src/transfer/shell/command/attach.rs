//! `--attach`: a command that has the far end's terminal, while the relay joins ours to it.

use super::follow::Follower;
use super::run;
use crate::error::{Error, Result};
use crate::fragment::shell;
use crate::link::Link;
use crate::sys::{STDIN, STDOUT};
use crate::text;
use crate::transfer::shell::agent::channel::Channel;
use crate::transfer::shell::agent::launch::{Scope, launch};

/// A command that has been started.
pub struct Attached {
    nonce: Vec<u8>,
    adds_cr: bool,
}

impl Attached {
    pub fn start(link: &mut dyn Link, command: &[u8]) -> Result<Attached> {
        let mut sizes = [STDIN, STDOUT].into_iter().filter_map(|stream| stream.window_size().ok());
        let (rows, columns) = match sizes.find(|size| size.0 > 0 && size.1 > 0) {
            Some((rows, columns)) => (text!("{}", rows), text!("{}", columns)),
            None => Default::default(),
        };
        let script = text!(shell!(ATTACH_SCRIPT), run::assign(command), rows, columns);
        run::check_length(&script)?;
        let mut channel = Channel::new(link);
        launch(&mut channel, &script, Scope::Login)?;
        Ok(Attached { nonce: channel.nonce().to_vec(), adds_cr: channel.terminal.adds_cr })
    }

    /// What the far end prints when the command has ended.
    pub fn end_mark(&self) -> Vec<u8> {
        text!("{}=", self.nonce)
    }

    fn channel(self, link: &mut dyn Link) -> Channel<'_> {
        let mut channel = Channel::new(link);
        (channel.marker.nonce, channel.terminal.adds_cr) = (self.nonce, self.adds_cr);
        channel
    }

    /// Reads the status that follows the end mark.
    pub fn finish(self, link: &mut dyn Link) -> Result {
        run::read_status(&mut self.channel(link))
    }

    /// Interrupts the command, since `error` has ended the wait for it. Returns the error to report.
    pub fn give_up(self, link: &mut dyn Link, error: Error) -> Error {
        Follower::new(self.channel(link)).give_up(error)
    }
}
