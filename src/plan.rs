//! What an applet wants done, and the doing of it: open or dial, act, then relay.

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
    pub is_cu: bool,
    /// Escapes may run local programs even if the input is not a terminal.
    pub trusts_input: bool,
    /// Go on after the actions, and after the input ends.
    pub stay: bool,
}

impl Plan {
    /// Returns the exit status. What goes wrong with a line open has been reported by then.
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
        let outcome = match connected.and_then(|()| self.act(&mut session, &mut sharing, &mut first_status)) {
            Err(error) if Feature::Scripts.is_built() && matches!(error.kind, Kind::Remote(_)) => Err(error),
            Err(_) if session.is_out_of_time() => {
                let seconds = session.settings().number(Var::Duration);
                Err(error!(Failed, "the duration of {} s ran out before all was done", seconds))
            }
            outcome => outcome.and_then(|()| self.converse(&mut session, &mut sharing)),
        };
        let outcome = session.await_failure(true).and(outcome);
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

    fn connect(&self, session: &mut Session, sharing: &mut Sharing, call: &mut Option<Call>) -> Result {
        let target = &self.target;
        let needs_carrier = target.needs_carrier.unwrap_or(target.is_call);
        let wiring = Wiring { needs_carrier, discipline: target.discipline, is_transparent: false };
        if target.is_call {
            Feature::Dial.require(b"dialling")?;
            // The call costs money, so a record that cannot be written is found first.
            screen::check_record(session.settings())?;
            if self.is_interactive() && session.keyboard().is_terminal {
                session.keyboard().set_mode(Mode::Busy);
            }
            *call = Some(dial::call(session, target, wiring)?);
            return Ok(());
        }
        if Feature::Ports.is_built() && target.routes[0].line == ANY_USB_PORT {
            return Ok(());
        }
        let mut failure = error!(Failed, "");
        for route in &target.routes {
            match self.open(session, sharing, &route.line, wiring) {
                Ok(()) => return Ok(()),
                Err(error) if !matches!(error.kind, Kind::Failed | Kind::InUse) => return Err(error),
                // One that is in use tells more than one that is missing.
                Err(error) if failure.kind == Kind::InUse && error.kind != Kind::InUse => {
                    report::error(&error)
                }
                Err(error) => report::error(&std::mem::replace(&mut failure, error)),
            }
        }
        // Waiting mends a device that is missing or not yet ours, but not a speed that it cannot do.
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

    /// A script takes a turn on a line that is shared.
    fn open(&self, session: &mut Session, sharing: &mut Sharing, line: &[u8], wiring: Wiring) -> Result {
        let needs_it_closed = self.actions().iter().any(|action| matches!(action, Action::Exec(_)));
        if !self.is_interactive() && sharing.borrow(session, line, wiring, needs_it_closed)? {
            return Ok(());
        }
        session.open(line, wiring)
    }

    /// A failure that `--finally` has followed is reported here, and the first leaves its status in `first_status`.
    fn act(&mut self, session: &mut Session, sharing: &mut Sharing, first_status: &mut Option<u8>) -> Result {
        if self.actions().is_empty() {
            // Before the greeting, so that whoever has seen it can type.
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
        while let Some(actions) = rest.chunk_by(Action::goes_with).next() {
            let is_finally =
                |action: &Action| Feature::Scripts.is_built() && matches!(action, Action::Finally);
            let finally = rest[1..].iter().position(is_finally).map(|at| at + 1);
            let outcome = session.await_line().and_then(|()| {
                sharing.follow(session);
                script.act(session, sharing, actions, finally.is_some())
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
                    // The prompt that follows is no part of the output.
                    if actions[0].is_unseen() {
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

    fn ends_by_sending(&self) -> bool {
        !self.stay && matches!(self.actions().iter().rfind(|action| !action.is_rule()), Some(Action::Send(_)))
    }

    fn converse(&self, session: &mut Session, sharing: &mut Sharing) -> Result {
        if self.is_interactive() {
            // Someone at a terminal wants to look into a panic, and not to be thrown out by it.
            let is_unattended = !session.keyboard().is_terminal;
            session.end_script(is_unattended);
            session.keyboard().set_mode(Mode::Raw);
            sharing.follow(session);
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
