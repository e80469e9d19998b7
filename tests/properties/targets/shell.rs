//! put, take and a command, each taken to its end against the simulated shell.

use super::choices::Choices;
use super::conditions::{Condition, MARK, contents};
use crate::scratch::Scratch;
use crate::simulation::link::{Mishap, Simulation};
use crate::simulation::shell::{self, machine::JOB, machine::Machine};
use crate::simulation::{MILLISECOND, SECOND};
use no_frills::error::{Kind, Result};
use no_frills::settings::Var;
use no_frills::text;
use no_frills::transfer::checked;
use std::cell::RefCell;
use std::os::unix::ffi::OsStrExt;
use std::rc::Rc;

/// None has gzip.
const TOOLS: &[&str] = &[
    "stty dd tr mv rm chmod head md5sum cksum base64 read-t",
    "stty dd tr mv rm chmod head cksum",
    "stty dd mv rm chmod md5sum base64",
    // A stock OpenWrt.
    "dd mv rm chmod head md5sum hexdump read-t",
    "stty tr mv rm head md5sum read-t",
];
/// About what it takes to start the agent and to send it away, in both directions together.
const OVERHEAD: usize = 7000;
/// The agent leaves by itself after a minute of silence.
const SETTLING_TIME: u64 = 100 * SECOND;

/// A trial checks all that must hold, and tells whether the library has reported success.
pub type Trial = fn(Condition, &mut Choices) -> bool;

pub fn shell(input: &[u8]) {
    let choices = &mut Choices(input);
    choices.pick::<Trial>(&[put, take, run_command])(Condition::choose(choices), choices);
}

struct FarEnd {
    condition: Condition,
    simulation: Simulation,
    machine: Rc<RefCell<Machine>>,
}

impl FarEnd {
    /// For a job that takes about `count` bytes.
    fn new(condition: Condition, count: usize, choices: &mut Choices) -> FarEnd {
        let slowness = choices.pick(if condition == Condition::Slow { &[0, 300, 2000] } else { &[0, 3, 30] });
        let machine =
            Machine { tools: choices.pick(TOOLS), slowness: slowness * MILLISECOND, ..Machine::default() };
        let (machine, wire) = (Rc::new(RefCell::new(machine)), condition.wire(choices));
        let seed = choices.below(1 << 32) as u64;
        let mut simulation = Simulation::new(wire, seed, |tty| shell::log_in(tty, machine.clone()));
        simulation.settings.set_flag(Var::Compress, false);
        simulation.settings.set_flag(Var::Printable, choices.below(4) == 3);
        condition.impose(&mut simulation, wire, count, choices);
        FarEnd { condition, simulation, machine }
    }

    /// Checks what holds after any job, and tells if the far end must have removed its files.
    fn finish(&mut self, outcome: &Result) -> bool {
        self.condition.check_end(&self.simulation, outcome.as_ref().copied());
        self.simulation.settle(SETTLING_TIME);
        let machine = self.machine.borrow();
        for (source, why) in &machine.failures {
            // Noise can, if seldom, change both copies of a line alike.
            assert!(!text::contains(&self.simulation.written, source), "{why}: {}", source.escape_ascii());
        }
        for line in &machine.prompt_lines {
            assert!(!text::contains(line, MARK), "a part of the file is run: {}", line.escape_ascii());
        }
        // Noise may be a ^D of its own.
        assert!(machine.logouts == 0 || self.condition.is_damaging(), "the login has ended");
        // A far end that has heard no goodbye may wait on: in `cat`, or in a shell that cannot time a read.
        let may_wait = self.condition.is_damaging() || self.condition == Condition::Mishap(Mishap::Cut);
        assert!(machine.is_at_prompt || may_wait, "the shell is not back at its prompt");
        assert!(
            !machine.is_at_prompt || self.simulation.is_terminal_as_found(),
            "the terminal is not restored"
        );
        machine.is_at_prompt || machine.has("read-t") && !machine.is_in_cat
    }
}

/// The file that is copied, and the one that it replaces.
struct Versions {
    new: Vec<u8>,
    old: Option<Vec<u8>>,
}

impl Versions {
    fn choose(choices: &mut Choices) -> Versions {
        let size = match choices.below(32) {
            0 => 0,
            1 => 4096,
            2 => 65_536 + choices.below(5000),
            _ => choices.below(12_000),
        };
        let new = contents(size, choices);
        let (before, after) = new.split_at(choices.below(size + 1));
        let old = match choices.below(8) {
            0 | 1 => None,
            2 => Some(new.clone()),
            3 => Some(before.into()),
            4 => Some([&new[..], b"longer"].concat()),
            5 => Some([before, b"?", after.get(1..).unwrap_or_default()].concat()),
            _ => Some(b"old\n".into()),
        };
        Versions { new, old }
    }
}

pub fn put(condition: Condition, choices: &mut Choices) -> bool {
    let Versions { new, old } = Versions::choose(choices);
    let (folder, name) = (Scratch::new(), choices.pick(&["far", "-it's far"]));
    let (local, path) = (folder.write("near", &new), format!("./{name}"));
    let mut far_end = FarEnd::new(condition, OVERHEAD + new.len(), choices);
    far_end.machine.borrow_mut().files.extend(old.clone().map(|old| (path.clone(), old)));

    let outcome =
        checked::put(&mut far_end.simulation, local.as_os_str().as_bytes(), name.as_bytes()).map(drop);
    let is_in_place = far_end.machine.borrow().files.get(&path) == Some(&new);
    assert!(is_in_place || outcome.is_err(), "success, but the file is not exact");
    let must_be_clean = far_end.finish(&outcome);
    let mut files = std::mem::take(&mut far_end.machine.borrow_mut().files);
    // The last request renames the file. If only the answer to that is lost, a failure leaves the new one.
    let file = files.remove(&path);
    assert!(file == old || file == Some(new), "failure, and the old file is damaged");
    assert!(files.is_empty() || !must_be_clean, "{:?} stay", files.keys());
    outcome.is_ok()
}

pub fn take(condition: Condition, choices: &mut Choices) -> bool {
    let Versions { new, old } = Versions::choose(choices);
    let folder = Scratch::new();
    let local = old.as_ref().map_or(folder.join("near"), |old| folder.write("near", old));
    let mut far_end = FarEnd::new(condition, OVERHEAD + new.len(), choices);
    far_end.machine.borrow_mut().files.insert("./far".into(), new.clone());

    let outcome = checked::take(&mut far_end.simulation, b"far", local.as_os_str().as_bytes()).map(drop);
    let must_be_clean = far_end.finish(&outcome);
    match outcome {
        Ok(()) => assert!(folder.read("near") == new, "success, but the file is not exact"),
        Err(_) => assert!(std::fs::read(&local).ok() == old, "failure, but the old file is changed"),
    }
    assert!(folder.names().iter().all(|name| name == "near"), "{:?} stay here", folder.names());
    let mut files = std::mem::take(&mut far_end.machine.borrow_mut().files);
    assert!(files.remove("./far") == Some(new), "the far end's file is changed");
    assert!(files.is_empty() || !must_be_clean, "{:?} stay", files.keys());
    outcome.is_ok()
}

pub fn run_command(condition: Condition, choices: &mut Choices) -> bool {
    let (output, status) = (contents(choices.below(2000), choices), choices.pick(&[0, 1, 42]));
    let mut far_end = FarEnd::new(condition, 2000 + output.len(), choices);
    far_end.machine.borrow_mut().job_output = output.clone();
    far_end.machine.borrow_mut().job_status = status;

    let reported = match checked::run_command(&mut far_end.simulation, JOB.as_bytes()) {
        Ok(()) => Ok(0),
        Err(error) => match error.kind {
            Kind::Remote(status) => Ok(status),
            _ => Err(error),
        },
    };
    let outcome = reported.map(|reported| assert_eq!(reported, status));
    far_end.finish(&outcome);
    let runs = far_end.machine.borrow().job_runs;
    assert!(runs == 1 || runs == 0 && outcome.is_err(), "the command has run {runs} times");
    // A command's output has no sum.
    if outcome.is_ok() && !condition.is_damaging() {
        assert!(far_end.simulation.shown == output, "the output is not exact");
    }
    outcome.is_ok()
}
