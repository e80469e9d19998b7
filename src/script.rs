//! The actions of a command line, and the doing of them.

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
    /// Words as for `~s`.
    Set(Vec<u8>),
    /// A local command, which gets the line.
    Exec(Vec<u8>),
    Transfer(Job),
    /// Another text for the `Expect` before it.
    Or(Vec<u8>),
    Sleep(Millis),
    /// Keys to type again and again during the next action.
    Repeat(Vec<u8>),
    /// From here on, this text ends any wait with a failure.
    FailOn(Vec<u8>),
    /// From here on, this text gets these keys during `Expect` and `Sleep`.
    On {
        text: Vec<u8>,
        reply: Vec<u8>,
    },
    /// From here on until a login, commands and copies go to U-Boot.
    Uboot,
    /// The script goes on from here after a failure.
    Finally,
    /// A command at the far end, which gets the keyboard and the screen.
    Attach(Vec<u8>),
    /// A line to send, whose answer is the output.
    Query(Vec<u8>),
}

impl Action {
    /// Whether it only changes what later actions do.
    pub fn is_rule(&self) -> bool {
        matches!(self, Action::FailOn(_) | Action::On { .. })
    }

    /// Whether it is done in one go with `next`. Copies in a row share one start-up.
    pub(crate) fn goes_with(&self, next: &Action) -> bool {
        let is_copy = |action: &Action| matches!(action, Action::Transfer(job) if job.is_copy());
        is_copy(self) && is_copy(next) || matches!(next, Action::Or(_))
    }

    /// Whether it reads the line without showing it.
    pub(crate) fn is_unseen(&self) -> bool {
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

/// What earlier actions have set up for later ones.
pub(crate) struct Script {
    mode: Mode,
    /// Escapes may run local programs even if the input is not a terminal.
    trusts_input: bool,
    replies: Replies,
    repeater: Repeater,
    uboot: Option<UBoot>,
    /// An `Uboot` has failed or was passed over, so what is meant for U-Boot must not go to a shell.
    lacks_uboot: bool,
    has_several_commands: bool,
    /// Some action is meant to get standard input.
    reads_input: bool,
}

impl Script {
    #[inline(always)]
    pub fn new(actions: &[Action], session: &mut Session, trusts_input: bool) -> Script {
        announce(actions, session.settings());
        let is_command = |action: &&Action| action.command().is_some() || matches!(action, Action::Exec(_));
        Script {
            mode: if actions.is_empty() { Mode::Released } else { session.keyboard().script_mode() },
            trusts_input,
            replies: Replies::default(),
            repeater: Repeater::default(),
            uboot: None,
            lacks_uboot: false,
            has_several_commands: actions.iter().filter(is_command).count() > 1,
            reads_input: Feature::Transfer.is_built() && actions.iter().any(Action::reads_input),
        }
    }

    /// Passes over `undone`, of which the first has failed, to go on with `rest`.
    #[inline(never)]
    pub fn skip(&mut self, undone: &[Action], rest: &[Action], settings: &Settings) {
        self.repeater = Repeater::default();
        for action in undone {
            if matches!(action, Action::Uboot | Action::Transfer(Job::Login(_))) {
                (self.uboot, self.lacks_uboot) = (None, matches!(action, Action::Uboot));
            }
        }
        transfer::forget_announced();
        announce(rest, settings);
    }

    /// Does one action, with those that go with it. With `goes_on`, the line is needed even if it fails.
    #[inline(never)]
    pub fn act(
        &mut self,
        session: &mut Session,
        sharing: &mut Sharing,
        actions: &[Action],
        goes_on: bool,
    ) -> Result {
        if actions[0].is_unseen() {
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
            _ => self.dispatch(session, actions, goes_on),
        };
        let is_capture = matches!(actions[0], Action::Transfer(Job::Capture(_)));
        if Feature::Transfer.is_built() && is_capture && self.uboot.is_none() && !self.reads_input {
            transfer::warn_of_unsent_input();
        }
        let outcome = session.await_failure(!actions[0].is_unseen()).and(outcome);
        match actions[0].command() {
            Some(command) if Feature::Copy.is_built() && self.has_several_commands => {
                outcome.map_err(|error| naming(command, error))
            }
            _ => outcome,
        }
    }

    fn dispatch(&mut self, session: &mut Session, actions: &[Action], goes_on: bool) -> Result {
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
                // A server's answer must be read before we stop receiving.
                session.drain()?
            }
            Action::Sleep(length) if HAS_SCRIPTS => self.replies.sleep(session, *length)?,
            Action::Repeat(keys) if HAS_SCRIPTS => self.repeater = Repeater::new(keys),
            Action::FailOn(text) if HAS_SCRIPTS => session.fail_on(text),
            Action::On { text, reply } if HAS_SCRIPTS => self.replies.add(text, reply),
            Action::Query(question) if HAS_SCRIPTS => console::query(session, question, &mut self.replies)?,
            Action::Finally if HAS_SCRIPTS => session.start_script(),
            Action::Exec(command) => exec::exec(session, command, goes_on)?,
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
            // Whoever leaves by an escape may mean to come back to it.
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

    fn transfer(&mut self, session: &mut Session, actions: &[Action]) -> Result {
        let mut jobs = Vec::new();
        for action in actions {
            if let Action::Transfer(job) = action {
                jobs.push(job);
            }
        }
        if matches!(jobs[0], Job::Login(_)) {
            (self.uboot, self.lacks_uboot) = (None, false);
        }
        let suits_uboot = Feature::Uboot.is_built() && !matches!(jobs[0], Job::Blocks(..));
        match &mut self.uboot {
            None if suits_uboot && self.lacks_uboot => {
                fail!(Failed, "this is meant for U-Boot, whose prompt was not reached")
            }
            Some(uboot) if suits_uboot => session.with_line(Owner::Binary, &mut |session| {
                jobs.iter().try_for_each(|job| uboot.run(session, job))
            }),
            _ => transfer::run(session, &jobs),
        }
    }
}

/// Has the failure of a command name it.
fn naming(command: &[u8], error: Error) -> Error {
    match error.kind {
        Kind::Remote(status) if error.message.is_empty() => {
            error!(Failed, "{}: exit status {}", command, u32::from(status)).as_kind(error.kind)
        }
        Kind::Failed => error!(Failed, "{}: {}", command, error.message),
        _ => error,
    }
}

#[inline(always)]
fn announce(actions: &[Action], settings: &Settings) {
    for action in actions.iter().filter(|_| Feature::Transfer.is_built()) {
        if let Action::Transfer(job) = action {
            transfer::announce(job, settings.on(Var::Recursive));
        }
    }
}
