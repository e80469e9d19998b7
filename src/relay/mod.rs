//! The conversation: keys go to the line, the line goes to the screen, escapes go to their commands.

pub mod keys;

use crate::error::{Error, Kind, Result};
use crate::feature::Feature;
use crate::link::Control;
use crate::local::share::Sharing;
use crate::session::Session;
use crate::settings::{Settings, Var};
use crate::sys::time::{self, Millis, NEVER};
use crate::sys::{self, STDIN};
use crate::user::{keyboard::Mode, report, special_keys::PASTE_TIMEOUT};
use crate::{commands, console};
use crate::{note, text, warn};
use keys::{Keys, Token};

const INTERRUPT: u8 = 0x03;
/// Scripts for Taylor's cu send the escape character alone, and wait for the host's name.
const HOST_NAME_DELAY: Millis = 1000;

struct Relay<'a> {
    session: &'a mut Session,
    sharing: &'a mut Sharing,
    keys: Keys,
    /// Input that is not a terminal may run local programs too.
    is_script: bool,
    /// An escape failed. A script learns of that from the exit status.
    has_failed: bool,
    /// When a paste is over, unless more of it comes.
    paste_ends_at: Millis,
    /// When to answer an escape character that stands alone.
    host_name_at: Millis,
}

/// Relays until the user leaves, or the input ends and `stay` is off.
pub(crate) fn run(session: &mut Session, sharing: &mut Sharing, is_script: bool, stay: bool) -> Result {
    let mut relay = Relay::start(session, sharing, is_script);
    let outcome = relay.converse();
    let has_failed = relay.has_failed;
    match outcome {
        Err(_) if session.is_out_of_time() && has_failed => return Err(Error::silent(Kind::Failed)),
        Err(error) if session.is_out_of_time() => return Err(error),
        // A script is in no hurry: all that it sent before `~.` is to arrive.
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

/// Relays until the session's end mark has come, even if the input ends before that. The line is not lent meanwhile.
pub(crate) fn run_to_end_mark(session: &mut Session, sharing: &mut Sharing, is_script: bool) -> Result {
    let mut relay = Relay::start(session, sharing, is_script);
    show_hint(relay.session);
    loop {
        let deadline = relay.take_keys()?;
        if relay.has_input_ended() {
            relay.send_pending_escape()?;
        }
        // Not `wait`, which would go on waiting after it has come upon the mark.
        relay.session.show_received(usize::MAX)?;
        if relay.session.has_end_mark_come() {
            return Ok(());
        }
        relay.session.poll(&mut [], deadline)?;
    }
}

/// Tells a user at a terminal where they are and how to get out.
pub(crate) fn show_hint(session: &mut Session) {
    let (is_terminal, settings) = (session.keyboard().is_terminal, session.settings());
    if !is_terminal || !settings.on(Var::Verbose) {
        return;
    }
    note!("[{}: {}]", commands::describe(session), way_out(session.settings()));
}

fn way_out(settings: &Settings) -> Vec<u8> {
    let escape = settings.text(Var::Escape);
    // ssh takes the first tilde for itself.
    let is_doubled = escape == b"~" && sys::env(c"SSH_TTY").or_else(|| sys::env(c"SSH_CONNECTION")).is_some();
    let typed = if is_doubled { b"~~" } else { escape };
    match escape {
        [] => text!("no escapes; a signal ends it"),
        _ => text!("Enter {}. leaves, {}? lists the escapes", typed, typed),
    }
}

/// Keys wait for a line that is missing. But a ^C would stop the boot of the board that comes back, so it
/// only takes back the keys before it.
fn queue_typed(session: &mut Session, mut keys: &[u8]) -> Result {
    let is_waiting = Feature::Reconnect.is_built() && session.connection().is_waiting();
    if is_waiting && session.keyboard().is_terminal {
        if let Some(at) = keys.iter().rposition(|&key| key == INTERRUPT) {
            keys = &keys[at + 1..];
            session.discard_unsent();
            warn!("^C is not sent to a line that is missing; {}", way_out(session.settings()));
        }
    }
    session.queue_keys(keys)
}

fn warn_of_unread_input(session: &mut Session) {
    let keyboard = session.keyboard();
    if keyboard.source() == STDIN && STDIN.ready(libc::POLLIN, 0) {
        let _ = keyboard.read();
    }
    if !text::trim(&keyboard.typed).is_empty() {
        warn!("an escape ended the connection with input unread; -E none sends data untouched");
    }
}

impl<'a> Relay<'a> {
    fn start(session: &'a mut Session, sharing: &'a mut Sharing, is_script: bool) -> Relay<'a> {
        session.keyboard().set_mode(Mode::Raw);
        let keys = Keys::new(!session.keyboard().is_terminal);
        Relay {
            session,
            sharing,
            keys,
            is_script,
            has_failed: false,
            paste_ends_at: NEVER,
            host_name_at: NEVER,
        }
    }

    /// Returns when the input has ended and all of it is queued.
    fn converse(&mut self) -> Result {
        loop {
            let deadline = self.take_keys()?;
            if self.has_input_ended() {
                return self.send_pending_escape();
            }
            self.sharing.wait_or_lend(self.session, deadline)?;
        }
    }

    /// Deals with what has been typed, and returns when to call it again.
    fn take_keys(&mut self) -> Result<Millis> {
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
            let is_alone = self.session.is_cu() && self.keys.is_escaped() && !self.keys.only_leaves();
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

    fn send_pending_escape(&mut self) -> Result {
        match self.session.settings().key(Var::Escape) {
            Some(escape) if self.keys.take_pending_escape() => self.session.send(&[escape]),
            _ => Ok(()),
        }
    }

    /// Deals with all the keys that it can. If some must wait, returns when to look again.
    fn forward_keys(&mut self) -> Result<Millis> {
        while !self.session.keyboard().typed.is_empty() && !self.session.has_end_mark_come() {
            let session = &mut *self.session;
            let (room, before) = (session.outbox().room(), self.keys);
            let typed = std::mem::take(&mut session.keyboard().typed);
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
                Token::Data(count)
                    if session.keyboard().is_terminal
                        && time::now() >= session.outbox().stalls_at(session.settings()) =>
                {
                    session.drop_keys(count);
                    session.keyboard().typed.consume(count);
                }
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
                    self.obey(key, before.only_leaves())?;
                    self.sharing.follow(self.session);
                }
            }
        }
        Ok(NEVER)
    }

    fn obey(&mut self, key: u8, only_leaves: bool) -> Result {
        let session = &mut *self.session;
        let escape = session.settings().key(Var::Escape).unwrap_or(key);
        let is_data = key == escape || only_leaves && key != b'.';
        let outcome = if is_data { None } else { commands::run(session, key, self.is_script) };
        match outcome {
            None => {
                // A doubled escape sends one. What is no escape at all was meant for the line.
                self.keys.sent(key, session.settings());
                let both = [escape, key];
                let bytes = &both[usize::from(key == escape && !only_leaves)..];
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
