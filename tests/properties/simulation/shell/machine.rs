//! What the far end has, and what has happened to it.

use crate::simulation::{Micros, forger::Forger};
use std::collections::BTreeMap;

/// The one command that a user can run there.
pub const JOB: &str = "make all";

#[derive(Default)]
pub struct Machine {
    /// With blanks between them. `read-t` stands for a shell that can time a read.
    pub tools: &'static str,
    /// How long it takes to start on a command.
    pub slowness: Micros,
    /// In the place of `$ `.
    pub prompt: Option<&'static str>,
    pub files: BTreeMap<String, Vec<u8>>,
    /// With their texts. They lead nowhere.
    pub links: BTreeMap<String, String>,
    pub forger: Forger,
    pub job_output: Vec<u8>,
    pub job_status: u8,

    pub job_runs: usize,
    /// Each line that the login shell has read as a command, but for comments.
    pub prompt_lines: Vec<Vec<u8>>,
    pub is_at_prompt: bool,
    /// `cat` reads a typed piece, and has no timer.
    pub is_in_cat: bool,
    pub logouts: usize,
    /// Each script or request that could not be run, and why.
    pub failures: Vec<(Vec<u8>, String)>,
}

impl Machine {
    pub fn has(&self, tool: &str) -> bool {
        self.tools.split(' ').any(|own| own == tool)
    }
}
