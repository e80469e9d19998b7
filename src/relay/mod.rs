//! The interactive part of a session: keys go to the line, what is received goes to the screen, and escapes go to
//! `commands`. `keys` tells the escapes from the data.

pub mod keys;

use crate::error::{Error, Kind, Result};
use crate::feature::Feature;
use crate::link::Control;
use crate::local::share::Sharing;
use crate::session::Session;
use crate::settings::{Settings, Var};
use crate::sys::time::{self, Millis, NEVER};
use crate::sys::{self, STDIN};
use crate::user::keyboard::{CTRL_C, Mode};
use crate::user::{report, special_keys::PASTE_TIMEOUT};
use crate::{commands, console};
use crate::{note, text, warn};
use keys::{Keys, Token};

/// After a lone escape character and this long a pause, cu prints `~[hostname]`. Taylor UUCP's cu does so, and
/// scripts written for it wait for that.
const HOST_NAME_DELAY: Millis = 1000;

struct Relay<'a> {
    session: &'a mut Session,
    sharing: &'a mut Sharing,
    keys: Keys,
    /// Input that is not a terminal may run local programs too.
    trusts_input: bool,
    /// An escape has failed. That decides the exit status when the input ends or `duration` runs out.
    has_failed: bool,
    /// When to give up on a paste's closing bracket, unless more input comes.
    paste_ends_at: Millis,
    /// When to print the host name. See `HOST_NAME_DELAY`.
    host_name_at: Millis,
}

/// Relays until the user leaves, or the input ends and `stay` is off.
pub(crate) fn run(session: &mut Session, sharing: &mut Sharing, trusts_input: bool, stay: bool) -> Result {
    let mut relay = Relay::start(session, sharing, trusts_input);
    let outcome = relay.run_to_end_of_input();
    let has_failed = relay.has_failed;
    match outcome {
        Err(_) if session.is_out_of_time() && has_failed => return Err(Error::silent(Kind::Failed)),
        Err(error) if session.is_out_of_time() => return Err(error),
        // After a `~.` from piped input, do not quit at once: all that was sent before it is to arrive.
        Err(error) if error.kind == Kind::Quit && !session.keyboard().is_terminal => {
            warn_of_unread_input(session)
        }
        Err(error) => return Err(error),
        Ok(()) if stay => loop {
            sharing.wait_or_lend(session, session.stall_deadline()?)?;
        },
        Ok(()) => {
            session.await_line()?;
            session.drain()?;
            console::linger(session)?;
        }
    }
    if has_failed {
        session.drain()?;
        return Err(Error::silent(Kind::Failed));
    }
    Ok(())
}

/// For `--attach`: relays until the session's end mark has come, even if the input ends before that. The line is
/// not lent meanwhile.
pub(crate) fn run_to_end_mark(session: &mut Session, sharing: &mut Sharing, trusts_input: bool) -> Result {
    let mut relay = Relay::start(session, sharing, trusts_input);
    show_hint(relay.session);
    loop {
        let deadline = relay.handle_input()?;
        if relay.has_input_ended() {
            relay.send_pending_escape()?;
        }
        // This is `wait` in two steps, since `wait` would go on waiting after it has found the mark.
        relay.session.show_received(usize::MAX)?;
        if relay.session.has_end_mark_come() {
            return Ok(());
        }
        relay.session.poll(&mut [], deadline)?;
    }
}

/// Tells a user at a terminal which line this is, and how to quit.
pub(crate) fn show_hint(session: &mut Session) {
    let (is_terminal, settings) = (session.keyboard().is_terminal, session.settings());
    if !is_terminal || !settings.on(Var::Verbose) {
        return;
    }
    note!("[{}: {}]", commands::describe(session), how_to_quit(session.settings()));
}

fn how_to_quit(settings: &Settings) -> Vec<u8> {
    let escape = settings.text(Var::Escape);
    // ssh has the same escape character, and passes on one tilde for two.
    let is_doubled = escape == b"~" && sys::env(c"SSH_TTY").or_else(|| sys::env(c"SSH_CONNECTION")).is_some();
    let typed = if is_doubled { b"~~" } else { escape };
    match escape {
        [] => text!("no escapes; a signal ends it"),
        _ => text!("Enter {}. leaves, {}? lists the escapes", typed, typed),
    }
}

/// Queues keys for the line. They are kept while we wait to reconnect, except for ^C, which would stop the boot of
/// a board that comes back. That only discards the keys before it.
fn queue_typed(session: &mut Session, mut keys: &[u8]) -> Result {
    let is_waiting = Feature::Reconnect.is_built() && session.connection().is_waiting();
    if is_waiting && session.keyboard().is_terminal {
        if let Some(at) = keys.iter().rposition(|&key| key == CTRL_C) {
            keys = &keys[at + 1..];
            session.discard_unsent();
            warn!("^C is not sent to a line that is missing; {}", how_to_quit(session.settings()));
        }
    }
    session.queue_keys(keys)
}

/// Warns if piped input goes on after `~.`, which was then probably data and not meant as an escape.
fn warn_of_unread_input(session: &mut Session) {
    let keyboard = session.keyboard();
    if keyboard.source() == STDIN && STDIN.ready(libc::POLLIN, 0) {
        let _ = keyboard.read();
    }
    if !text::trim(&keyboard.typed).is_empty() {
        warn!("an escape ended the connection with input unread; --escape=none sends data untouched");
    }
}

impl<'a> Relay<'a> {
    fn start(session: &'a mut Session, sharing: &'a mut Sharing, trusts_input: bool) -> Relay<'a> {
        session.keyboard().set_mode(Mode::Raw);
        let keys = Keys::new(!session.keyboard().is_terminal);
        Relay {
            session,
            sharing,
            keys,
            trusts_input,
            has_failed: false,
            paste_ends_at: NEVER,
            host_name_at: NEVER,
        }
    }

    /// Relays until the input has ended and all of it is queued.
    fn run_to_end_of_input(&mut self) -> Result {
        loop {
            let deadline = self.handle_input()?;
            if self.has_input_ended() {
                return self.send_pending_escape();
            }
            self.sharing.wait_or_lend(self.session, deadline)?;
        }
    }

    /// Handles what has been typed, and the timers for a paste and for the host name. Returns the deadline for the
    /// next call.
    fn handle_input(&mut self) -> Result<Millis> {
        let has_keys = !self.session.keyboard().typed.is_empty();
        let mut deadline = self.forward_keys()?;
        if self.keys.is_pasting() {
            if has_keys {
                self.paste_ends_at = time::after(PASTE_TIMEOUT);
            } else if time::now() >= self.paste_ends_at {
                self.keys.end_paste();
            }
            deadline = deadline.min(self.paste_ends_at);
        }
        if !self.session.keyboard().is_terminal {
            return self.session.stall_deadline();
        }
        if has_keys {
            let is_alone = self.session.is_cu() && self.keys.is_escaped() && !self.keys.only_quits();
            self.host_name_at = if is_alone { time::after(HOST_NAME_DELAY) } else { NEVER };
        } else if self.host_name_at != NEVER && time::now() >= self.host_name_at {
            self.host_name_at = NEVER;
            let escape = self.session.settings().text(Var::Escape);
            report::echo(&text!("{}[{}]", escape, text::cut(&sys::host_name(), b'.').0));
        }
        Ok(deadline.min(self.host_name_at))
    }

    fn has_input_ended(&mut self) -> bool {
        let keyboard = self.session.keyboard();
        keyboard.ended && keyboard.typed.is_empty()
    }

    /// At the end of the input, sends an escape character that no key has followed.
    fn send_pending_escape(&mut self) -> Result {
        match self.session.settings().key(Var::Escape) {
            Some(escape) if self.keys.take_pending_escape() => self.session.send(&[escape]),
            _ => Ok(()),
        }
    }

    /// Queues data and runs escapes, until no keys are left or the outbox is full. If keys are left, it returns the
    /// time at which the line will count as stalled, and otherwise `NEVER`.
    fn forward_keys(&mut self) -> Result<Millis> {
        while !self.session.keyboard().typed.is_empty() && !self.session.has_end_mark_come() {
            let session = &mut *self.session;
            let (room, before) = (session.outbox().room(), self.keys);
            let typed = std::mem::take(&mut session.keyboard().typed);
            // Even with a full outbox the keys are parsed, so that an escape such as `~.` still works.
            let length = if room == 0 { typed.len() } else { room.min(typed.len()) };
            let token = self.keys.next(&typed[..length], session.settings());
            let queued = match token {
                Token::Data(count) if room > 0 => queue_typed(session, &typed[..count]),
                _ => Ok(()),
            };
            session.keyboard().typed = typed;
            queued?;
            match token {
                Token::Data(count) if room > 0 => session.keyboard().typed.consume(count),
                // The line is stalled. Drop these keys, so that an escape behind them is reached.
                Token::Data(count)
                    if session.keyboard().is_terminal
                        && time::now() >= session.outbox().stalls_at(session.settings()) =>
                {
                    session.drop_keys(count);
                    session.keyboard().typed.consume(count);
                }
                // There is no room yet. Rewind the state machine, to parse the same keys again later.
                Token::Data(_) => {
                    self.keys = before;
                    return Ok(session.outbox().stalls_at(session.settings()));
                }
                Token::Prefix => session.keyboard().typed.consume(1),
                Token::ToggleRaise => {
                    session.keyboard().typed.consume(1);
                    commands::invert(session, &[Var::Raise])?;
                }
                Token::Command(key) => {
                    session.keyboard().typed.consume(1);
                    self.handle_escape(key, before.only_quits())?;
                    self.sharing.update_listener(self.session);
                }
            }
        }
        Ok(NEVER)
    }

    /// Handles the key after the escape character. With `only_quits`, any key but the dot is data.
    fn handle_escape(&mut self, key: u8, only_quits: bool) -> Result {
        let session = &mut *self.session;
        let escape = session.settings().key(Var::Escape).unwrap_or(key);
        let is_data = key == escape || only_quits && key != b'.';
        let outcome = if is_data { None } else { commands::run(session, key, self.trusts_input) };
        match outcome {
            None => {
                // A doubled escape character sends one. Before any other key that is no escape, both are sent.
                self.keys.sent(key, session.settings());
                let both = [escape, key];
                let bytes = &both[usize::from(key == escape && !only_quits)..];
                if session.outbox().room() == 0
                    && session.keyboard().is_terminal
                    && time::now() >= session.outbox().stalls_at(session.settings())
                {
                    session.drop_keys(bytes.len());
                    return Ok(());
                }
                queue_typed(session, bytes)
            }
            Some(Err(error)) if error.is_recoverable() => {
                self.has_failed |= error.kind == Kind::Failed;
                report::error(&error);
                Ok(())
            }
            Some(outcome) => outcome,
        }
    }
}
