//! Commands, put and take at U-Boot's prompt.
//!
//! `guard` ends all typing at a reset. `prompt` types a command and reads its output. `run` is for the user's
//! commands. `memory` has ours, which are only `crc32`, `md`, `loady` and `loadx`; `put` and `take` use them.

mod guard;
mod kermit;
mod memory;
mod mw;
mod prompt;
mod put;
mod range;
mod run;
mod take;

pub use range::{parse_address, parse_range};

use super::job::Job;
use super::names;
use crate::console::{self, Repeater};
use crate::error::Result;
use crate::fail;
use crate::link::Link;
use guard::Guard;
use prompt::Prompt;

/// What is known of one U-Boot. It outlasts an action.
pub(crate) struct UBoot {
    prompt: Vec<u8>,
    has_warned_of_status: bool,
}

impl UBoot {
    /// Gets to its prompt, and learns that.
    pub fn find(link: &mut dyn Link, mut repeater: Repeater) -> Result<UBoot> {
        let limit = link.deadline();
        loop {
            console::await_boot_loader(link, &mut repeater, limit)?;
            if let Some(uboot) = UBoot::at_hand(link)? {
                return Ok(uboot);
            }
        }
    }

    /// For a boot loader that has just answered. None, if it shows no steady prompt.
    pub fn at_hand(link: &mut dyn Link) -> Result<Option<UBoot>> {
        Ok(prompt::learn(link)?.map(|prompt| UBoot { prompt, has_warned_of_status: false }))
    }

    pub fn run(&mut self, link: &mut dyn Link, job: &Job) -> Result {
        let mut prompt = Prompt::new(Guard::new(link), &self.prompt);
        if job.is_copy() {
            names::begin_copy();
        }
        match job {
            Job::Run(command) | Job::Capture(command) => {
                run::run(&mut prompt, command, matches!(job, Job::Capture(_)), &mut self.has_warned_of_status)
            }
            Job::Put { local, remote } => put::put(&mut prompt, local, parse_address(remote)?),
            Job::Take { remote, local } | Job::TakeWithBackup { remote, local } => {
                take::take(&mut prompt, parse_range(remote)?, local, remote)
            }
            Job::Login(_) | Job::Pipe(_) | Job::Blocks(..) => fail!(Failed, "U-Boot's prompt cannot do that"),
        }
    }
}
