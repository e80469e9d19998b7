//! `share`: a script takes a turn on a line that someone is watching.
//!
//! The holder listens on a Unix socket in the abstract name space, named after the user and the line.
//! Borrowers wait in that socket's queue, so they get their turns in order.
//!
//!   the borrower sends    one byte: whether it wants the descriptor, or the line closed
//!   the holder sends      the line's kind and its settings as words for `~s`, with the descriptor;
//!                         from `WORDS_LENGTH` on, what the line has last brought, which may be a question
//!   the borrower sends    all that it shows, for the holder to show too
//!
//! The turn lasts as long as the connection, so it ends however the borrower does.

use super::exec::EXEC_LINE_VARIABLE;
use crate::error::Result;
use crate::feature::{Feature, Optional};
use crate::line::{self, Line, Wiring, holder};
use crate::link::Output;
use crate::session::Session;
use crate::settings::{Settings, Var};
use crate::sys::net::Address;
use crate::sys::time::{self, Millis};
use crate::sys::{self, Errno, Fd, Handle, NOTHING, fs, process};
use crate::{append, fail, note, text, warn};
use std::ffi::c_int;

const MAX_WAITING: c_int = 128;
const WANTS_DESCRIPTOR: &[u8] = b"d";
const WANTS_IT_CLOSED: &[u8] = b"c";
/// A borrower that knows nothing of the rest reads just this much, and so cannot take the far end's output for settings.
const WORDS_LENGTH: usize = 512;
/// A borrower sends its request as soon as it has connected.
const REQUEST_TIMEOUT: Millis = 500;
/// What a borrower takes over from the holder, unless it has chosen otherwise.
const INHERITED: [Var; 9] = [
    Var::Format,
    Var::Parity,
    Var::Hardwareflow,
    Var::Softflow,
    Var::Tandem,
    Var::Hangup,
    Var::Xclude,
    Var::Chardelay,
    Var::Linedelay,
];

/// The same for every name of one device.
fn identity(name: &[u8]) -> Vec<u8> {
    match fs::status(name) {
        Ok(status) if status.is(libc::S_IFCHR) => text!("{}", status.device),
        _ => line::lasting_name(name),
    }
}

fn address(name: &[u8]) -> Address {
    // An address holds only 108 bytes.
    let hash = identity(name)
        .iter()
        .fold(0xcbf2_9ce4_8422_2325u64, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
    Address::unix(&text!("\0no-frills/{}/{}", process::user(), hash))
}

/// The process at the other end, if it is our own user's. Anyone may connect to such an address, or take it.
fn own_peer(socket: Handle) -> Option<u32> {
    socket.peer().ok().filter(|&(_, user)| user == process::user()).map(|(process, _)| process)
}

/// Our part in sharing, as a holder or as a borrower.
#[derive(Default)]
pub struct Sharing {
    listener: Optional<Fd, { Feature::Share.slots() }>,
    /// The connection's count when `share` was last put into effect, or 0 while that is off.
    followed_at: u32,
    /// We have had a turn ourselves, and have nothing to lend.
    is_borrower: bool,
}

impl Sharing {
    /// Starts or stops listening, as `share` says. A line that has come back may have a new address.
    pub fn follow(&mut self, session: &Session) {
        if !Feature::Share.is_built() {
            return;
        }
        let connection = session.connection();
        let count =
            if session.settings().on(Var::Share) && !self.is_borrower { connection.count() } else { 0 };
        if std::mem::replace(&mut self.followed_at, count) == count {
            return;
        }
        if count == 0 {
            self.listener.set(None);
        } else {
            match address(connection.lasting_name()).listen(MAX_WAITING) {
                Ok(listener) => drop(self.listener.set(Some(listener))),
                // It is our own address still, where borrowers may be waiting.
                Err(Errno(libc::EADDRINUSE)) if self.listener.as_ref().is_some() => {}
                Err(errno) => warn!("{}: cannot be shared: {}", connection.path(), errno.text()),
            }
        }
    }

    /// Like the session's `wait`, at a moment when the line may be lent.
    pub fn wait_or_lend(&mut self, session: &mut Session, deadline: Millis) -> Result {
        self.follow(session);
        let is_free =
            |session: &Session| session.connection().line().is_some() && session.outbox().is_empty();
        let can_lend = |_: &&Handle| is_free(session) && session.inbox().is_empty();
        let listener =
            self.listener.as_ref().map(|listener| &**listener).filter(can_lend).copied().unwrap_or(NOTHING);
        if session.wait(&mut [listener.watch(libc::POLLIN)], deadline)?
            && Feature::Share.is_built()
            && is_free(session)
        {
            return listener.accept().map_or(Ok(()), |borrower| lend(session, borrower));
        }
        Ok(())
    }

    /// Waits for a turn, if the line's holder shares it. Tells if the line is open now. If not, it is to be
    /// opened as usual, which with `needs_it_closed` the holder has made possible.
    pub fn borrow(
        &mut self,
        session: &mut Session,
        path: &[u8],
        wiring: Wiring,
        needs_it_closed: bool,
    ) -> Result<bool> {
        if !Feature::Share.is_built()
            || sys::env(EXEC_LINE_VARIABLE).is_some_and(|lent| identity(&lent) == identity(path))
        {
            return Ok(false);
        }
        let Ok(socket) = address(path).connect(libc::SOCK_STREAM) else { return Ok(false) };
        let Some(process) = own_peer(*socket) else { return Ok(false) };
        let _ = socket.write(if needs_it_closed { WANTS_IT_CLOSED } else { WANTS_DESCRIPTOR });
        if !await_input(session, *socket, session.settings().deadline(Var::Timeout))? {
            let (name, seconds) = (holder::describe(process), session.settings().number(Var::Timeout));
            fail!(
                InUse,
                "{}: in use by {}, which gave no turn within {} s; raise --timeout",
                path,
                name,
                seconds
            );
        }
        // The holder may have left instead.
        let (grant, descriptor) = socket.receive_with(4096).unwrap_or_default();
        let ([kind, words @ ..], recent) = grant.split_at(grant.len().min(WORDS_LENGTH)) else {
            return Ok(false);
        };
        session.seed_recent(recent);
        session.change(&mut |settings| inherit(settings, words))?;
        session.mirror_to(socket);
        self.is_borrower = true;
        let Some(descriptor) = descriptor else { return Ok(false) };
        let line = Line::borrow(path, *kind, descriptor, session.settings(), wiring)?;
        session.swap_line(Some(line), wiring);
        Ok(true)
    }
}

/// False, if the deadline came first.
fn await_input(session: &mut Session, socket: Handle, deadline: Millis) -> Result<bool> {
    while !session.poll(&mut [socket.watch(libc::POLLIN)], deadline)? {
        if time::now() >= deadline {
            return Ok(false);
        }
    }
    Ok(true)
}

fn lend(session: &mut Session, borrower: Fd) -> Result {
    let (Some(process), mut request) = (own_peer(*borrower), Vec::new()) else { return Ok(()) };
    if !await_input(session, *borrower, time::after(REQUEST_TIMEOUT))?
        || borrower.read(&mut request, 1) != Ok(1)
    {
        return Ok(());
    }
    session.flush_briefly()?;
    let (Ok(line), settings) = (session.line(), session.settings()) else { return Ok(()) };
    let descriptor = (request == WANTS_DESCRIPTOR).then(|| line.handle());
    let mut grant = text!("{} baudrate={}", [line.loan()], settings.number(Var::Baudrate));
    INHERITED.iter().for_each(|&var| append!(&mut grant, " {}", settings.describe(var)));
    grant.resize(WORDS_LENGTH, b' ');
    grant.extend_from_slice(session.recent());
    let (name, socket) = (holder::describe(process), *borrower);
    // One that has given up while it waited is gone by now.
    if socket.ready(0, 0) {
        return Ok(());
    }
    if descriptor.is_none() {
        session.release_line()?;
    }
    session.lend_line(borrower);
    // If this fails, the turn ends at the next wait.
    let _ = socket.send_with(&grant, descriptor);
    note!("[{} has the line; your keys wait]", name);
    Ok(())
}

fn inherit(settings: &mut Settings, words: &[u8]) -> Result {
    for word in text::words(words) {
        let (name, value) = match text::cut(word, b'=') {
            ([b'!', name @ ..], _) => (name, &b"off"[..]),
            (name, []) => (name, &b"on"[..]),
            assignment => assignment,
        };
        Var::named(name).inspect(|&var| settings.suggest(var, value));
    }
    Ok(())
}
