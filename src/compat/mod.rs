//! What the program no longer uses itself, but programs that were written against a release may.
//!
//! Each item is also exported at its old path. The linker drops all of this from the binary.

mod link;

pub use link::Link;

use crate::dial::{self, Outcome};
use crate::directory::{Target, file, ports};
use crate::error::{Error, Kind, Result};
use crate::line::{Line, Opening, Wiring};
use crate::screen::stamp::Clock;
use crate::settings::{Settings, Var};
use crate::sys::process::{Child, Placement};
use crate::sys::time::Millis;
use crate::sys::{self, Handle, STDERR, signal};
use link::Adapter;

pub const MOST_ITEMS: usize = file::MAX_ITEMS;

/// The transfers that are exact or fail, for a program that has a [`Link`] of its own.
pub mod checked {
    use super::{Adapter, Link, Result};
    use crate::console;
    use crate::transfer::{Protocol, meter::Meter, shell, xmodem};

    pub fn put(link: &mut dyn Link, local: &[u8], remote: &[u8]) -> Result<Meter> {
        shell::put(&mut Adapter(link), local, remote)
    }

    pub fn take(link: &mut dyn Link, remote: &[u8], local: &[u8]) -> Result<Meter> {
        shell::take(&mut Adapter(link), remote, local)
    }

    pub fn run_command(link: &mut dyn Link, command: &[u8]) -> Result {
        shell::run(&mut Adapter(link), command)
    }

    pub fn send_blocks(link: &mut dyn Link, protocol: Protocol, paths: &[Vec<u8>]) -> Result<Meter> {
        xmodem::send(&mut Adapter(link), protocol, paths)
    }

    /// Logs in, unless a shell is there already.
    pub fn log_in(link: &mut dyn Link, user: &[u8], password: &[u8]) -> Result {
        console::log_in_with(&mut Adapter(link), user, password)
    }
}

pub fn dial_hayes(link: &mut dyn Link, number: &[u8], by_pulse: bool, deadline: Millis) -> Result<Outcome> {
    dial::hayes::call(&mut Adapter(link), number, by_pulse, deadline)
}

pub fn dial_ventel(link: &mut dyn Link, number: &[u8], deadline: Millis) -> Result<Outcome> {
    dial::ventel::call(&mut Adapter(link), number, deadline)
}

/// The one USB port. Without one, or with several, the error lists what there is, unless a line `is_optional`.
pub fn only_usb_port(is_optional: bool, how_to_name: &str) -> Result<Target> {
    match ports::usb_port(false) {
        None if !is_optional => Err(ports::no_choice(how_to_name)),
        port => Ok(port.unwrap_or_default()),
    }
}

impl Settings {
    /// The length of a timeout that is kept in seconds, where 0 is for ever.
    pub fn patience(&self, var: Var) -> Millis {
        self.timeout(var)
    }
}

impl Child {
    /// Runs `words` with this input and output, our standard error, and no other descriptor.
    /// With `takes_terminal` it is in the foreground from its first instruction.
    pub fn spawn(words: &[&[u8]], input: Handle, output: Handle, takes_terminal: bool) -> sys::Result<Child> {
        let placement = if takes_terminal { Placement::Foreground } else { Placement::Background };
        Child::spawn_with(words, [input, output, STDERR], placement, &[])
    }
}

impl Line {
    /// Opens a line and blocks until that is done, for a caller without a session. Only a signal cuts the wait
    /// short.
    pub fn open(path: &[u8], settings: &Settings, wiring: Wiring) -> Result<Line> {
        let mut opening = Opening::new(path);
        while signal::ending().is_none() {
            if let Some(line) = opening.advance(settings, wiring)? {
                return Ok(line);
            }
            let (watch, deadline) = opening.needs();
            sys::poll(&mut [watch], deadline);
        }
        Err(Error::silent(Kind::Fatal))
    }
}

impl Clock {
    /// The local time, as `[HH:MM:SS.mmm] `.
    pub fn stamp(&mut self) -> &[u8] {
        self.text = self.local_time(false);
        &self.text
    }
}
