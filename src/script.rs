//! The actions of a command line, such as `--send` and `--put`, and the code that runs each. `plan.rs` has the loop
//! over them, and `applets/actions.rs` builds the list.
//!
//! A new `Action` needs an arm in `Script::dispatch`, guarded by its feature, and one in `Action::feature` unless
//! that feature is `Scripts`. Both end in a catch-all, so the compiler will not ask for them. Check too whether
//! `is_rule`, `reads_silently`, `reads_input` or `command` should know it.

use crate::commands;
use crate::console::{self, Repeater, Replies};
use crate::error::{Error, Kind, Result};
use crate::feature::Feature;
use crate::link::Control;
use crate::local::{exec, share::Sharing};
use crate::session::{Owner, Session};
use crate::settings::{Settings, Var};
use crate::sys::time::Millis;
use crate::transfer::{self, Attached, Job, UBoot};
use crate::user::keyboard::Mode;
use crate::{error, fail, relay, warn};

/// One step of a script.
pub enum Action {
    Send(Vec<u8>),
    Expect(Vec<u8>),
    Break,
    /// Sets variables, with words as for `~s`.
    Set(Vec<u8>),
    /// Closes the line, runs this local command, and opens the line again.
    Exec(Vec<u8>),
    Transfer(Job),
    /// Another pattern for the `Expect` before it.
    Or(Vec<u8>),
    Sleep(Millis),
    /// Keys to type again and again during the next action.
    Repeat(Vec<u8>),
    /// From here on, receiving this text is a failure.
    FailOn(Vec<u8>),
    /// From here on, `Expect`, `Sleep` and `Query` send `reply` whenever they receive `text`.
    On {
        text: Vec<u8>,
        reply: Vec<u8>,
    },
    /// Stops U-Boot at its prompt. From here on until a login, commands and copies go to U-Boot.
    Uboot,
    /// The script goes on from here after a failure.
    Finally,
    /// A command at the far end, which gets the keyboard and the screen.
    Attach(Vec<u8>),
    /// Sends this text line, and prints only the answer.
    Query(Vec<u8>),
}

impl Action {
    /// Whether it does nothing itself, and only sets a rule for later actions.
    pub fn is_rule(&self) -> bool {
        matches!(self, Action::FailOn(_) | Action::On { .. })
    }

    /// Whether it runs together with `next`: an `Expect` with its `Or`s, or consecutive copies, which share one
    /// agent.
    pub(crate) fn groups_with(&self, next: &Action) -> bool {
        let is_copy = |action: &Action| matches!(action, Action::Transfer(job) if job.is_copy());
        is_copy(self) && is_copy(next) || matches!(next, Action::Or(_))
    }

    /// Whether it consumes what it receives, and shows only what it chooses to.
    pub(crate) fn reads_silently(&self) -> bool {
        matches!(self, Action::Transfer(_) | Action::Uboot | Action::Attach(_) | Action::Query(_))
    }

    /// Whether it may read standard input itself.
    fn reads_input(&self) -> bool {
        match self {
            Action::Transfer(Job::Put { local, .. }) => local.starts_with(b"/dev/"),
            action => matches!(action, Action::Transfer(Job::Pipe(_))),
        }
    }

    /// The command that it runs at the far end.
    fn command(&self) -> Option<&[u8]> {
        match self {
            Action::Transfer(Job::Run(command) | Job::Capture(command) | Job::Pipe(command))
            | Action::Attach(command) => Some(command),
            _ => None,
        }
    }

    /// The feature to name in the error message, if `dispatch` has no arm for the action in this build.
    fn feature(&self) -> Feature {
        match self {
            Action::Send(_) | Action::Expect(_) | Action::Break | Action::Set(_) => Feature::Actions,
            Action::Exec(_) | Action::Transfer(_) => Feature::Core,
            Action::Uboot => Feature::Uboot,
            Action::Attach(_) => Feature::Transfer,
            _ => Feature::Scripts,
        }
    }
}

/// The state that lasts from one action to the next.
pub(crate) struct Script {
    /// The keyboard's mode while an action runs.
    mode: Mode,
    /// Escapes may run local programs even if the input is not a terminal.
    trusts_input: bool,
    /// The rules of `--on`.
    replies: Replies,
    /// The keys of `--repeat`, until the next action takes them.
    repeater: Repeater,
    /// Set while commands and copies go to U-Boot.
    uboot: Option<UBoot>,
    /// An `Uboot` action failed or was skipped, so what is meant for U-Boot must not go to a shell.
    has_missed_uboot: bool,
    /// The script runs more than one command, so an error message must say which has failed.
    has_several_commands: bool,
    /// Some action is meant to get standard input.
    reads_input: bool,
}

impl Script {
    #[inline(always)]
    pub fn new(actions: &[Action], session: &mut Session, trusts_input: bool) -> Script {
        announce_copies(actions, session.settings());
        let is_command = |action: &&Action| action.command().is_some() || matches!(action, Action::Exec(_));
        Script {
            mode: if actions.is_empty() { Mode::Released } else { session.keyboard().script_mode() },
            trusts_input,
            replies: Replies::default(),
            repeater: Repeater::default(),
            uboot: None,
            has_missed_uboot: false,
            has_several_commands: actions.iter().filter(is_command).count() > 1,
            reads_input: Feature::Transfer.is_built() && actions.iter().any(Action::reads_input),
        }
    }

    /// Prepares to go on with `rest`, which starts at a `--finally`. `skipped` runs from the failed action up to
    /// there.
    #[inline(never)]
    pub fn skip(&mut self, skipped: &[Action], rest: &[Action], settings: &Settings) {
        self.repeater = Repeater::default();
        for action in skipped {
            if matches!(action, Action::Uboot | Action::Transfer(Job::Login(_))) {
                (self.uboot, self.has_missed_uboot) = (None, matches!(action, Action::Uboot));
            }
        }
        transfer::forget_announced();
        announce_copies(rest, settings);
    }

    /// Runs one group of actions, as `Action::groups_with` forms them. With `keeps_line`, the line is needed
    /// afterwards even if they fail.
    #[inline(never)]
    pub fn run(
        &mut self,
        session: &mut Session,
        sharing: &mut Sharing,
        actions: &[Action],
        keeps_line: bool,
    ) -> Result {
        if actions[0].reads_silently() {
            self.replies.forget();
        }
        let reads_input = actions.iter().any(Action::reads_input);
        session.keyboard().set_mode(if reads_input { Mode::Released } else { self.mode });
        if Feature::Transfer.is_built()
            && matches!(actions[0], Action::Transfer(Job::Run(_)))
            && self.uboot.is_none()
        {
            session.keyboard().hint_at_next_key();
        }
        let outcome = match &actions[0] {
            Action::Attach(command) if Feature::Transfer.is_built() => self.attach(session, sharing, command),
            _ => self.dispatch(session, actions, keeps_line),
        };
        let is_capture = matches!(actions[0], Action::Transfer(Job::Capture(_)));
        if Feature::Transfer.is_built() && is_capture && self.uboot.is_none() && !self.reads_input {
            transfer::warn_of_unsent_input();
        }
        // A pending match of `--fail-on` wins over the action's own outcome.
        let outcome = session.await_failure(!actions[0].reads_silently()).and(outcome);
        match actions[0].command() {
            Some(command) if Feature::Copy.is_built() && self.has_several_commands => {
                outcome.map_err(|error| with_command_name(command, error))
            }
            _ => outcome,
        }
    }

    fn dispatch(&mut self, session: &mut Session, actions: &[Action], keeps_line: bool) -> Result {
        const HAS_ACTIONS: bool = Feature::Actions.is_built();
        const HAS_SCRIPTS: bool = Feature::Scripts.is_built();
        match &actions[0] {
            Action::Send(bytes) if HAS_ACTIONS => session.send(bytes)?,
            Action::Expect(_) if HAS_ACTIONS => {
                let mut texts = Vec::new();
                for action in actions {
                    if let Action::Expect(text) | Action::Or(text) = action {
                        texts.push(&text[..]);
                    }
                }
                self.replies.expect(session, &texts, std::mem::take(&mut self.repeater))?
            }
            Action::Break if HAS_ACTIONS => {
                session.drain().and_then(|()| commands::send_plain_break(session))?
            }
            Action::Set(words) if HAS_ACTIONS => {
                session.drain()?;
                commands::set(session, words)?;
                // An RFC 2217 server answers a change, and that must be read before we stop receiving.
                session.drain()?
            }
            Action::Sleep(length) if HAS_SCRIPTS => self.replies.sleep(session, *length)?,
            Action::Repeat(keys) if HAS_SCRIPTS => self.repeater = Repeater::new(keys),
            Action::FailOn(text) if HAS_SCRIPTS => session.fail_on(text),
            Action::On { text, reply } if HAS_SCRIPTS => self.replies.add(text, reply),
            Action::Query(question) if HAS_SCRIPTS => console::query(session, question, &mut self.replies)?,
            Action::Finally if HAS_SCRIPTS => session.start_script(),
            Action::Exec(command) => exec::exec(session, command, keeps_line)?,
            Action::Uboot if Feature::Uboot.is_built() => {
                session.with_line(Owner::Binary, &mut |session| {
                    self.uboot = Some(UBoot::find(session, std::mem::take(&mut self.repeater))?);
                    Ok(())
                })?
            }
            Action::Transfer(_) => self.transfer(session, actions)?,
            action => return Err(action.feature().absence(b"this action")),
        }
        Ok(())
    }

    /// `--attach`: starts `command` at the far end, and relays until its end mark arrives.
    #[inline(never)]
    fn attach(&mut self, session: &mut Session, sharing: &mut Sharing, command: &[u8]) -> Result {
        let mut attached = None;
        session.with_line(Owner::Binary, &mut |session| {
            Attached::start(session, command).map(|started| attached = Some(started))
        })?;
        let Some(attached) = attached else { return Ok(()) };
        session.set_end_mark(Some(attached.end_mark()));
        let outcome = relay::run_to_end_mark(session, sharing, self.trusts_input);
        let has_ended = session.has_end_mark_come();
        session.set_end_mark(None);
        session.keyboard().set_mode(self.mode);
        if has_ended {
            // Keys that are still queued would reach the shell.
            session.discard_unsent();
        }
        match outcome {
            Ok(()) => attached.finish(session),
            Err(error) if has_ended => Err(error),
            // Leave the command running: a user who quits with `~.` may mean to come back to it.
            Err(error) if error.kind == Kind::Quit && !session.is_out_of_time() => {
                if !session.keyboard().is_terminal {
                    session.drain()?;
                }
                warn!("the command is still running");
                Err(error)
            }
            Err(error) => Err(attached.give_up(session, error)),
        }
    }

    /// Hands the jobs to U-Boot after `--uboot`, and otherwise to the far end's shell or XMODEM receiver.
    fn transfer(&mut self, session: &mut Session, actions: &[Action]) -> Result {
        let mut jobs = Vec::new();
        for action in actions {
            if let Action::Transfer(job) = action {
                jobs.push(job);
            }
        }
        if matches!(jobs[0], Job::Login(_)) {
            (self.uboot, self.has_missed_uboot) = (None, false);
        }
        let suits_uboot = Feature::Uboot.is_built() && !matches!(jobs[0], Job::Blocks(..));
        match &mut self.uboot {
            None if suits_uboot && self.has_missed_uboot => {
                fail!(Failed, "this is meant for U-Boot, whose prompt was not reached")
            }
            Some(uboot) if suits_uboot => session.with_line(Owner::Binary, &mut |session| {
                jobs.iter().try_for_each(|job| uboot.run(session, job))
            }),
            _ => transfer::run(session, &jobs),
        }
    }
}

/// Puts `command` at the start of the error's message.
fn with_command_name(command: &[u8], error: Error) -> Error {
    match error.kind {
        Kind::Remote(status) if error.message.is_empty() => {
            error!(Failed, "{}: exit status {}", command, u32::from(status)).as_kind(error.kind)
        }
        Kind::Failed => error!(Failed, "{}: {}", command, error.message),
        _ => error,
    }
}

/// Tells `transfer` of the copies to come, so that its temporary files avoid their names.
#[inline(always)]
fn announce_copies(actions: &[Action], settings: &Settings) {
    for action in actions.iter().filter(|_| Feature::Transfer.is_built()) {
        if let Action::Transfer(job) = action {
            transfer::announce(job, settings.on(Var::Recursive));
        }
    }
}
