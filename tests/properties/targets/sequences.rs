//! The rule for typing over several actions on one connection, and over several connections in a row.

use super::choices::Choices;
use super::consoles::{Case, SERVICE_LINE};
use super::typing::{Trial, is_empty};
use crate::simulation::console::parts::{Boot, Echo, Entry, PASSWORD, Program, Reader, USER};
use crate::simulation::{Micros, SECOND};

/// An entry that comes this soon after its prompt was on its way before that had stood still.
const CROSSING_TIME: Micros = SECOND / 2;

#[derive(Clone, Copy, PartialEq, Debug)]
enum Step {
    Run,
    LogIn,
    /// What comes is shown, as by `--sleep` or to the user.
    Show(Micros),
    /// The program ends and starts again. What comes in between is lost.
    Reconnect(Micros),
}

pub fn sequences(input: &[u8]) {
    let choices = &mut Choices(input);
    let mut trial = Trial::start(Case::choose(choices), choices);
    let mut connected_at = if trial.case.is_seen { 0 } else { trial.simulation.time() };
    let (mut has_shell, mut successes) = (false, 0);
    for _ in 0..choices.between(2, 6) {
        let time = choices.pick(&[SECOND / 10, SECOND, 5 * SECOND, 25 * SECOND]);
        let step =
            choices.pick(&[Step::Run, Step::Run, Step::LogIn, Step::Show(time), Step::Reconnect(time)]);
        let earlier = trial.log.borrow().entries.len();
        trial.story += &format!("{step:?} at {} ms; ", trial.simulation.time() / 1000);
        match step {
            Step::Show(time) => trial.simulation.show_for(time),
            Step::Reconnect(time) => {
                trial.simulation.reconnect_after(time);
                connected_at = trial.simulation.time();
            }
            Step::Run | Step::LogIn => {
                trial.act(step == Step::LogIn, SECOND);
                check_action(&trial, &trial.log.borrow().entries[earlier..], step, connected_at);
                let (case, has_worked) = (&trial.case, trial.failure.is_none());
                // Nothing tells this prompt from the start of a service's line that follows it at once.
                let may_be_buried =
                    case.design.chatter == Some(SERVICE_LINE) && case.shell_prompt == "\u{276f} ";
                let may_fail = !has_shell || may_be_buried || case.is_out_of_reach();
                trial.require(has_worked || may_fail, "the shell is lost");
                has_shell |= has_worked;
                successes += usize::from(has_worked && step == Step::Run);
            }
        }
    }
    trial.require(trial.machine.borrow().job_runs == successes, "a command has not run once");
    check_all(&trial);
}

/// `entries` are the lines that the far end has read during the action.
fn check_action(trial: &Trial, entries: &[Entry], step: Step, connected_at: Micros) {
    let empty: Vec<_> = entries.iter().filter(|it| is_empty(it) && it.reader != Reader::Activation).collect();
    trial.require(empty.len() <= 1, "too many empty lines");
    for entry in empty.iter().filter(|it| !matches!(it.reader, Reader::AtWork | Reader::BootLoader)) {
        // A service's line may follow a question too closely for that to stand.
        // So may the kernel's, which are known only by their LF while no action listens.
        let design = trial.case.design;
        let may_be_buried =
            design.chatter.is_some_and(|line| line == SERVICE_LINE || design.drops_line_feeds);
        let was_seen = entry.asked_at >= connected_at && !may_be_buried;
        trial
            .require(!was_seen || entry.delay < CROSSING_TIME, "a question that was seen gets an empty line");
    }
    let count = |text| entries.iter().filter(|entry| entry.line == text).count();
    trial.require(count(USER).max(count(PASSWORD)) <= usize::from(step == Step::LogIn), "too many attempts");
}

fn check_all(trial: &Trial) {
    let (log, design) = (trial.log.borrow(), trial.case.design);
    for entry in &log.entries {
        trial.require(entry.line != PASSWORD || entry.reader == Reader::Password, "the password goes astray");
        let has_crossed = design.boot != Boot::Done && entry.delay < CROSSING_TIME;
        let is_bare = entry.reader == Reader::BootLoader && entry.line.is_empty();
        trial.require(!is_bare || has_crossed, "U-Boot gets a bare Return");
        let is_typed_ahead = matches!(design.boot, Boot::Busy(_)) || has_crossed;
        let is_secret = entry.reader == Reader::Question && entry.echo != Echo::Shown && !is_typed_ahead;
        // With `printable` no blank can be erased, and a service's first line may hide a star.
        let keeps_blanks =
            trial.case.is_printable || entry.echo == Echo::Starred && design.chatter == Some(SERVICE_LINE);
        let line = if keeps_blanks { entry.line.trim() } else { &entry.line };
        trial.require(!is_secret || line.is_empty(), "a hidden question gets something to keep");
    }
    for pair in log.entries.windows(2).filter(|_| matches!(design.program, Program::Questions(_))) {
        trial.require(is_empty(&pair[0]) || pair[0].line != pair[1].line, "a password is set");
    }
    trial.require(trial.machine.borrow().logouts == 0, "the login has ended");
}
