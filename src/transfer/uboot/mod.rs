//! Commands, put and take at U-Boot's prompt. A put loads a file into the board's memory, and a take reads
//! memory.
//!
//! U-Boot cannot run an agent, and discards keys while a command runs. So we type one command at a time, and
//! parse what it prints.
//!
//! | Files | Job |
//! |---|---|
//! | `guard` | A `Link` that fails for good once the board has reset |
//! | `prompt` | Types a command, checks its echo, and reads its output |
//! | `range` | Parses `0xADDRESS+LENGTH` |
//! | `memory` | Reads memory with `md`, and checksums it with `crc32` |
//! | `run` | The user's commands, and their status |
//! | `put`, `kermit`, `mw` | Load a file by `loady` or `loadx`, by `loadb`, or else by `mw` |
//! | `take` | Reads memory into a file |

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
    /// Gets to U-Boot's prompt, and learns its text.
    pub fn find(link: &mut dyn Link, mut repeater: Repeater) -> Result<UBoot> {
        let give_up_at = link.deadline();
        loop {
            console::await_boot_loader(link, &mut repeater, give_up_at)?;
            if let Some(uboot) = UBoot::at_prompt(link)? {
                return Ok(uboot);
            }
        }
    }

    /// Learns the prompt of a boot loader that has just answered. None, if it shows no steady prompt.
    pub fn at_prompt(link: &mut dyn Link) -> Result<Option<UBoot>> {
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
