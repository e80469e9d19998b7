//! The rule for typing: what a command or a login may enter at a console, and where each must work.

use super::choices::Choices;
use super::conditions::Condition;
use super::consoles::Case;
use crate::simulation::console::parts::{Boot, Echo, Entry, Log, PASSWORD, Program, Reader, USER};
use crate::simulation::console::power_on;
use crate::simulation::link::Simulation;
use crate::simulation::shell::machine::{JOB, Machine};
use crate::simulation::{Micros, SECOND};
use no_frills::settings::Var;
use no_frills::text;
use no_frills::transfer::checked;
use std::cell::RefCell;
use std::rc::Rc;

const TIMEOUT: &[u8] = b"60";
/// For this long a console must stand still before anything is typed on trust.
const STILLNESS: Micros = 15 * SECOND;

pub struct Trial {
    pub case: Case,
    pub log: Rc<RefCell<Log>>,
    pub machine: Rc<RefCell<Machine>>,
    /// The last action's message, if it has failed.
    pub failure: Option<String>,
    /// The steps so far, if there are several.
    pub story: String,
    pub simulation: Simulation,
}

pub fn typing(input: &[u8]) {
    let choices = &mut Choices(input);
    let mut trial = Trial::start(Case::choose(choices), choices);
    // What was typed ahead is read when the boot ends.
    trial.act(trial.case.logs_in, 30 * SECOND);
    trial.check_empty_lines();
    trial.check_texts();
    trial.check_password();
    trial.check_other_keys();
    trial.check_outcome();
}

/// What a variable would hold for this prompt.
fn end_of(prompt: &str) -> &str {
    prompt.rsplit('\n').next().unwrap().trim_end_matches("\x1b[0m ").rsplit("[0m").next().unwrap()
}

pub fn is_empty(entry: &Entry) -> bool {
    entry.line.trim_matches(' ').is_empty()
}

impl Trial {
    pub fn start(case: Case, choices: &mut Choices) -> Trial {
        let machine = Machine { tools: "stty", prompt: Some(case.shell_prompt), ..Machine::default() };
        let (machine, log) = (Rc::new(RefCell::new(machine)), Rc::<RefCell<Log>>::default());
        let wire = Condition::Clean.wire(choices);
        let mut simulation =
            Simulation::new(wire, 0, |tty| power_on(tty, case.design, machine.clone(), log.clone()));
        let settings = &mut simulation.settings;
        settings.set(Var::Timeout, TIMEOUT).unwrap();
        settings.set_flag(Var::Printable, case.is_printable);
        let password_prompt = case.getty().and_then(|getty| getty.password).map_or("Password:", |it| it.text);
        for (variable, prompt) in [
            (Var::Shellprompt, case.names_shell_prompt.then_some(case.shell_prompt)),
            (Var::Passwordprompt, case.names_password_prompt.then_some(password_prompt)),
            (Var::Loginprompt, case.odd_login_prompt()),
        ] {
            prompt.inspect(|prompt| settings.set(variable, end_of(prompt).as_bytes()).unwrap());
        }
        if !case.is_seen {
            simulation.reconnect_after(SECOND / 2);
        }
        Trial { case, log, machine, failure: None, story: String::new(), simulation }
    }

    /// Logs in or runs a command, and then leaves the far end to itself for `rest`.
    pub fn act(&mut self, logs_in: bool, rest: Micros) {
        let simulation = &mut self.simulation;
        simulation.time_limit = simulation.time() + 300 * SECOND;
        simulation.recall();
        let outcome = match logs_in {
            true => checked::log_in(simulation, USER.as_bytes(), PASSWORD.as_bytes()),
            false => checked::run_command(simulation, JOB.as_bytes()),
        };
        simulation.settle(rest);
        self.failure = outcome.err().map(|error| String::from_utf8_lossy(&error.message).into_owned());
    }

    #[track_caller]
    pub fn require(&self, holds: bool, rule: &str) {
        assert!(
            holds,
            "{rule}\n{:?}\n{}\n{:?}\n{:?}",
            self.case,
            self.story,
            self.log.borrow(),
            self.failure
        );
    }

    /// But for the Return that a console asks for by name.
    fn entries(&self) -> impl Iterator<Item = Entry> {
        self.log
            .borrow()
            .entries
            .clone()
            .into_iter()
            .filter(|entry| entry.reader != Reader::Activation || !is_empty(entry))
    }

    fn check_empty_lines(&self) {
        let design = self.case.design;
        let may_show_no_prompt = !self.case.is_seen
            || design.boot != Boot::Done
            || design.chatter.is_some()
            || matches!(design.program, Program::AtWork(_));
        let count = self.entries().filter(is_empty).count();
        self.require(count <= usize::from(may_show_no_prompt), "too many empty lines");
    }

    fn check_texts(&self) {
        // A boot loader's prompt is no question.
        let texts = || self.entries().filter(|entry| !is_empty(entry) && entry.reader != Reader::BootLoader);
        let is_name = |entry: &Entry| entry.reader == Reader::Name && entry.line == USER;
        let is_password = |entry: &Entry| entry.reader == Reader::Password && entry.line == PASSWORD;
        let names = texts().filter(|entry| is_name(entry)).count();
        self.require(names <= usize::from(self.case.logs_in), "the name is typed too often");

        let probes: Vec<_> = texts().filter(|entry| !is_name(entry) && !is_password(entry)).collect();
        self.require(probes.len() <= usize::from(!self.case.names_shell_prompt), "too many probes");
        for probe in probes {
            let is_typed_ahead = matches!(self.case.design.boot, Boot::Busy(time) if time > STILLNESS);
            let is_in_doubt = probe.echo == Echo::Shown
                && match probe.reader {
                    Reader::Question | Reader::AtWork => true,
                    Reader::Password => self.case.has_doubtful_password_prompt(),
                    _ => false,
                };
            // A program that shows no prompt cannot be told from the boot before it.
            let boot_time = match self.case.design.boot {
                Boot::Busy(time) | Boot::Quiet(time) if probe.reader == Reader::AtWork => time,
                _ => 0,
            };
            let has_waited = probe.delay + boot_time >= STILLNESS || self.follows_an_empty_line_at_work();
            self.require(is_typed_ahead || is_in_doubt && has_waited, "a probe is typed on a guess");
        }
    }

    /// Such a program starts its next read without a sign, so its own clock says nothing of the wait.
    fn follows_an_empty_line_at_work(&self) -> bool {
        let at_work = || self.entries().filter(|entry| entry.reader == Reader::AtWork);
        at_work().map(|entry| entry.delay).sum::<Micros>() >= STILLNESS
    }

    fn check_password(&self) {
        let written = &self.simulation.written;
        let typed = written.windows(PASSWORD.len()).filter(|keys| *keys == PASSWORD.as_bytes()).count();
        let answers: Vec<_> = self.entries().filter(|entry| entry.reader == Reader::Password).collect();
        if typed == 0 && self.case.has_doubtful_password_prompt() {
            return;
        }
        self.require(
            typed == answers.len() && typed <= 1,
            "the password goes astray, or its question is misused",
        );
        for answer in answers {
            self.require(answer.line == PASSWORD, "a login has failed");
            let is_sure = answer.echo != Echo::Shown || self.case.names_password_prompt;
            self.require(is_sure || answer.delay >= STILLNESS, "the password is echoed without the wait");
            let may_wait = !self.case.names_password_prompt && (!is_sure || self.case.is_printable);
            self.require(may_wait || answer.delay < STILLNESS, "the password is kept waiting");
        }
        self.require(!text::contains(&self.simulation.shown, PASSWORD.as_bytes()), "the password is shown");
    }

    fn check_other_keys(&self) {
        let is_bare_return = |entry: &Entry| entry.reader == Reader::BootLoader && entry.line.is_empty();
        self.require(!self.entries().any(|entry| is_bare_return(&entry)), "U-Boot gets a bare Return");
        let may_interrupt = self.case.logs_in || self.case.is_printable;
        self.require(
            may_interrupt || self.log.borrow().interruptions == 0,
            "a program at work is interrupted",
        );
        self.require(!self.case.is_printable || !self.simulation.written.contains(&0x1b), "ESC is sent");
        self.require(self.machine.borrow().logouts == 0, "the login has ended");
    }

    fn check_outcome(&self) {
        let (case, design) = (&self.case, self.case.design);
        let leads_to_shell = match design.program {
            Program::Shell => true,
            Program::Getty(getty) => case.logs_in && getty.further.is_none(),
            _ => false,
        };
        let Some(message) = &self.failure else {
            self.require(leads_to_shell && self.log.borrow().has_shell, "success without a shell");
            return self.require(
                self.machine.borrow().job_runs == usize::from(!case.logs_in),
                "the command has not run once",
            );
        };
        self.require(!leads_to_shell || case.is_out_of_reach(), "it should have worked");
        let Program::Questions(questions) = design.program else { return };
        if case.is_seen && design.chatter.is_none() {
            let last = end_of(questions[self.log.borrow().entries.len() % 2].text);
            self.require(
                message.contains(last.trim_start_matches("\x1b[1m").trim_end()),
                "the question is not quoted",
            );
        }
    }
}
