//! `Plan`: what an applet asks the library to do. `Plan::run` opens or dials the line, runs the actions, and then
//! relays between the user and the line.

use crate::dial::{self, Call};
use crate::directory::{Target, ports::ANY_USB_PORT};
use crate::error::{Error, Kind, Result};
use crate::feature::Feature;
use crate::line::Wiring;
use crate::local::share::Sharing;
use crate::script::Script;
use crate::session::Session;
use crate::settings::Var;
use crate::user::{keyboard::Mode, report};
use crate::{console, error, fail, line, relay, screen};

pub use crate::script::Action;

pub struct Plan {
    pub target: Target,
    pub actions: Vec<Action>,
    /// Whether the applet is cu and not tip. A few escapes and messages differ.
    pub is_cu: bool,
    /// Escapes may run local programs even if the input is not a terminal.
    pub trusts_input: bool,
    /// `--stay`: keep relaying after the actions, and after stdin ends.
    pub stay: bool,
}

impl Plan {
    /// Returns the exit status. An error comes back only if the session could not be set up; any later one is
    /// reported here.
    pub fn run(mut self) -> Result<u8> {
        let target = &mut self.target;
        if target.routes.is_empty() {
            let name = target.numbers.first().filter(|_| target.system.is_empty()).unwrap_or(&target.system);
            if target.searched.is_empty() {
                fail!(Failed, "{}: its entry names no line; add one, as in dv=/dev/ttyUSB0", name);
            }
            fail!(
                Failed,
                "{}: found no line for it at {} baud in {}",
                name,
                target.settings.number(Var::Baudrate),
                target.searched
            );
        }
        let mut session = Session::new(target, self.is_cu)?;
        let (mut call, mut sharing) = (None, Sharing::default());
        let connected = self.connect(&mut session, &mut sharing, &mut call);
        let mut first_status = None;
        let outcome = match connected
            .and_then(|()| self.run_actions(&mut session, &mut sharing, &mut first_status))
        {
            // A command's exit status is kept, even if `duration` has run out too.
            Err(error) if Feature::Scripts.is_built() && matches!(error.kind, Kind::Remote(_)) => Err(error),
            Err(_) if session.is_out_of_time() => {
                let seconds = session.settings().number(Var::Duration);
                Err(error!(Failed, "the duration of {} s ran out before all was done", seconds))
            }
            outcome => outcome.and_then(|()| self.relay_or_linger(&mut session, &mut sharing)),
        };
        // A pending match of `--fail-on` wins over any other outcome.
        let outcome = session.await_failure(true).and(outcome);
        // After `--finally`, the exit status is that of the first failure.
        let status = match first_status.filter(|_| Feature::Scripts.is_built()) {
            Some(status) => {
                session.leave(outcome.and(Err(Error::silent(Kind::Remote(status)))));
                status
            }
            None => session.leave(outcome),
        };
        call.inspect(|call| call.log("terminated"));
        Ok(status)
    }

    /// Inlined, so that a build without actions drops the code for them.
    #[inline(always)]
    fn actions(&self) -> &[Action] {
        if Feature::has_any_action() { &self.actions } else { &[] }
    }

    fn is_interactive(&self) -> bool {
        self.actions().is_empty() || self.stay
    }

    /// Dials, or opens the first of the target's lines that works. It may also succeed with no line open, if the
    /// session is to wait for one.
    fn connect(&self, session: &mut Session, sharing: &mut Sharing, call: &mut Option<Call>) -> Result {
        let target = &self.target;
        let needs_carrier = target.needs_carrier.unwrap_or(target.is_call);
        let wiring = Wiring { needs_carrier, discipline: target.discipline, is_transparent: false };
        if target.is_call {
            Feature::Dial.require(b"dialling")?;
            // A call costs money, so first make sure that the record can be written.
            screen::check_record(session.settings())?;
            if self.is_interactive() && session.keyboard().is_terminal {
                session.keyboard().set_mode(Mode::Busy);
            }
            *call = Some(dial::call(session, target, wiring)?);
            return Ok(());
        }
        // No port is plugged in yet. The session waits for the first.
        if Feature::Ports.is_built() && target.routes[0].line == ANY_USB_PORT {
            return Ok(());
        }
        // One error is kept in `failure` to be returned, and the others are printed as they are passed over.
        let mut failure = error!(Failed, "");
        for route in &target.routes {
            match self.open(session, sharing, &route.line, wiring) {
                Ok(()) => return Ok(()),
                Err(error) if !matches!(error.kind, Kind::Failed | Kind::InUse) => return Err(error),
                // A line that is in use explains more than one that is missing, so its error is the one to keep.
                Err(error) if failure.kind == Kind::InUse && error.kind != Kind::InUse => {
                    report::error(&error)
                }
                Err(error) => report::error(&std::mem::replace(&mut failure, error)),
            }
        }
        // `--reconnect` waits for a device that is missing or that we may not open yet, or for a server that is
        // down. Waiting would not help with a speed that the device cannot do.
        let first = &target.routes[0].line;
        if session.settings().on(Var::Reconnect) && failure.kind != Kind::InUse && line::may_open_later(first)
        {
            report::error(&failure);
            return Ok(());
        }
        if failure.kind == Kind::Failed && line::is_unplugged(first) {
            fail!(Failed, "{}, or wait for it with --reconnect", failure.message);
        }
        Err(failure)
    }

    /// Opens one line. A script first tries to borrow it from a holder that shares it.
    fn open(&self, session: &mut Session, sharing: &mut Sharing, line: &[u8], wiring: Wiring) -> Result {
        let needs_line_closed = self.actions().iter().any(|action| matches!(action, Action::Exec(_)));
        if !self.is_interactive() && sharing.borrow(session, line, wiring, needs_line_closed)? {
            return Ok(());
        }
        session.open(line, wiring)
    }

    /// Starts the session and runs the actions. After a failure it skips to the next `--finally`, if there is one.
    /// Such a failure is reported here, and the first one's exit status is left in `first_status`.
    fn run_actions(
        &mut self,
        session: &mut Session,
        sharing: &mut Sharing,
        first_status: &mut Option<u8>,
    ) -> Result {
        if self.actions().is_empty() {
            // Go raw before `begin` prints "[connected]", so that whoever has seen that can type.
            session.keyboard().set_mode(Mode::Raw);
        } else {
            session.start_script();
        }
        session.begin(&self.target.routes[0].line)?;
        if !Feature::has_any_action() && !self.actions.is_empty() {
            return Err(Feature::Actions.absence(b"this action"));
        }
        let mut script = Script::new(self.actions(), session, self.trusts_input);
        let mut rest = self.actions();
        while let Some(actions) = rest.chunk_by(Action::groups_with).next() {
            let is_finally =
                |action: &Action| Feature::Scripts.is_built() && matches!(action, Action::Finally);
            let finally = rest[1..].iter().position(is_finally).map(|at| at + 1);
            let outcome = session.await_line().and_then(|()| {
                sharing.update_listener(session);
                script.run(session, sharing, actions, finally.is_some())
            });
            rest = match (outcome, finally) {
                (Ok(()), _) => &rest[actions.len()..],
                (Err(error), Some(at)) if session.recover(&error) => {
                    report::error(&error);
                    first_status.get_or_insert(error.status());
                    script.skip(&rest[..at], &rest[at..], session.settings());
                    &rest[at..]
                }
                (Err(error), _) => {
                    // Discard what is left, such as the far end's prompt, which is no part of the output.
                    if actions[0].reads_silently() {
                        session.consume(usize::MAX);
                        session.stop_receiving();
                    }
                    return Err(error);
                }
            };
        }
        if Feature::Scripts.is_built() && first_status.is_some() {
            self.stay = false;
        }
        if self.ends_by_sending() { session.drain() } else { Ok(()) }
    }

    /// Whether the last real action is a `--send`, whose answer we linger for before we leave.
    fn ends_by_sending(&self) -> bool {
        !self.stay && matches!(self.actions().iter().rfind(|action| !action.is_rule()), Some(Action::Send(_)))
    }

    /// What follows the actions: the relay, or for a script a short wait for the answer to a final `--send`.
    fn relay_or_linger(&self, session: &mut Session, sharing: &mut Sharing) -> Result {
        if self.is_interactive() {
            // `--fail-on` stays in force only without a terminal. A user at one wants to look into a kernel panic,
            // and not to be thrown out by it.
            let is_unattended = !session.keyboard().is_terminal;
            session.end_script(is_unattended);
            session.keyboard().set_mode(Mode::Raw);
            sharing.update_listener(session);
            relay::show_hint(session);
            return relay::run(session, sharing, self.trusts_input, self.stay);
        }
        if self.ends_by_sending() {
            console::linger(session)?;
            session.await_failure(true)?;
        }
        session.stop_receiving();
        Ok(())
    }
}
