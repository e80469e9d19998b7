//! The protocol `uboot`. What it only hands bytes to has a stand-in, as that needs private system calls.

#[path = "../../../../src/transfer/job.rs"]
pub mod job;
#[path = "../../../../src/transfer/local.rs"]
pub mod local;
mod stand_ins;
#[path = "../../../../src/transfer/sum.rs"]
mod sum;
#[path = "../../../../src/transfer/timing.rs"]
pub mod timing;
#[path = "../../../../src/transfer/uboot/mod.rs"]
mod uboot;

pub use job::Job;
pub use stand_ins::*;

use super::compat::{Adapter, Link};
use super::settings::Settings;
use crate::simulation::link::Simulation;
use no_frills::error::Result;
use no_frills::sys::time::Millis;

/// Learns the prompt, and does the job there.
pub fn run_at_uboot(simulation: &mut Simulation, job: &Job) -> Result {
    let settings = Settings(simulation.settings.clone());
    let mut borrowed = Borrowed(simulation, settings);
    let link = &mut Adapter(&mut borrowed);
    uboot::UBoot::at_prompt(link)?.ok_or_else(|| no_frills::error!(Failed, "no prompt"))?.run(link, job)
}

/// Has the copy of `Link` in the place of the library's.
struct Borrowed<'a>(&'a mut dyn no_frills::Link, Settings);

impl Link for Borrowed<'_> {
    fn settings(&self) -> &Settings {
        &self.1
    }

    fn now(&self) -> Millis {
        self.0.now()
    }

    fn peek(&mut self, deadline: Millis) -> Result<Option<u8>> {
        self.0.peek(deadline)
    }

    fn skip(&mut self) {
        self.0.skip()
    }

    fn write(&mut self, bytes: &[u8]) -> Result {
        self.0.write(bytes)
    }

    fn show(&mut self, bytes: &[u8]) -> Result {
        self.0.show(bytes)
    }

    fn retract(&mut self) {
        self.0.retract()
    }

    fn set_perishable(&mut self, on: bool) {
        self.0.set_perishable(on)
    }

    fn reset_modem(&mut self) -> Result {
        self.0.reset_modem()
    }

    fn ignore_user(&mut self) {
        self.0.ignore_user()
    }
}
