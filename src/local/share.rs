//! The variable `share`: a script borrows a line that another cu or tip, the holder, has open.
//!
//! The holder listens on a Unix socket in the abstract name space, named after the user and the line. Borrowers
//! wait in that socket's backlog, so they get their turns in order.
//!
//! 1. The borrower sends one byte: `WANTS_DESCRIPTOR` or `WANTS_LINE_CLOSED`.
//! 2. The holder sends the grant, with the line's descriptor if that was wanted. The grant is one byte for the kind
//!    of line, and the settings as words for `~s`, padded to `SETTINGS_LENGTH`. Then come the bytes last received,
//!    which may hold a prompt that the borrower must know of.
//! 3. The borrower sends all that it shows, for the holder to show too.
//!
//! The turn lasts as long as the connection, so it ends however the borrower exits.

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

/// The backlog of listen(2).
const MAX_WAITING: c_int = 128;
const WANTS_DESCRIPTOR: &[u8] = b"d";
/// For a script with `--exec`, whose command opens the device itself.
const WANTS_LINE_CLOSED: &[u8] = b"c";
/// The length of the grant's first part. A borrower from before the grant had a second part reads just this much,
/// and so cannot take the far end's output for settings.
const SETTINGS_LENGTH: usize = 512;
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

/// A key that is the same for every name of one line: the device number, if it is a device.
fn identity(name: &[u8]) -> Vec<u8> {
    match fs::status(name) {
        Ok(status) if status.is(libc::S_IFCHR) => text!("{}", status.device),
        _ => line::absolute_name(name),
    }
}

fn address(name: &[u8]) -> Address {
    // An address holds only 108 bytes, so use a hash (64-bit FNV-1a).
    let hash = identity(name)
        .iter()
        .fold(0xcbf2_9ce4_8422_2325u64, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
    Address::unix(&text!("\0no-frills/{}/{}", process::user(), hash))
}

/// The peer's process ID, if it runs as our user. An abstract address has no permissions, so anyone may connect to
/// it or bind it.
fn own_peer(socket: Handle) -> Option<u32> {
    socket.peer().ok().filter(|&(_, user)| user == process::user()).map(|(process, _)| process)
}

/// Our part in sharing, as a holder or as a borrower.
#[derive(Default)]
pub struct Sharing {
    listener: Optional<Fd, { Feature::Share.slots() }>,
    /// `Connection::count` at the last `update_listener`, or 0 while we do not share. It changes with each
    /// reconnect.
    listening_for: u32,
    /// We have borrowed the line ourselves, and so cannot lend it.
    is_borrower: bool,
}

impl Sharing {
    /// Starts or stops listening, as `share` says. After a reconnect it binds again, since the device number may
    /// differ.
    pub fn update_listener(&mut self, session: &Session) {
        if !Feature::Share.is_built() {
            return;
        }
        let connection = session.connection();
        let count =
            if session.settings().on(Var::Share) && !self.is_borrower { connection.count() } else { 0 };
        if std::mem::replace(&mut self.listening_for, count) == count {
            return;
        }
        if count == 0 {
            self.listener.set(None);
        } else {
            match address(connection.absolute_name()).listen(MAX_WAITING) {
                Ok(listener) => drop(self.listener.set(Some(listener))),
                // The address has not changed. Keep our listener, where borrowers may be waiting.
                Err(Errno(libc::EADDRINUSE)) if self.listener.as_ref().is_some() => {}
                Err(errno) => warn!("{}: cannot be shared: {}", connection.path(), errno.text()),
            }
        }
    }

    /// Like `Session::wait`, but if a borrower connects while the line is open and idle, lends it the line.
    pub fn wait_or_lend(&mut self, session: &mut Session, deadline: Millis) -> Result {
        self.update_listener(session);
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

    /// Waits for a turn, if a holder shares the line. Returns whether the line is open now. If not, the caller
    /// opens it as usual; with `needs_line_closed`, a holder has closed it for that.
    pub fn borrow(
        &mut self,
        session: &mut Session,
        path: &[u8],
        wiring: Wiring,
        needs_line_closed: bool,
    ) -> Result<bool> {
        if !Feature::Share.is_built()
            || sys::env(EXEC_LINE_VARIABLE).is_some_and(|lent| identity(&lent) == identity(path))
        {
            return Ok(false);
        }
        let Ok(socket) = address(path).connect(libc::SOCK_STREAM) else { return Ok(false) };
        let Some(process) = own_peer(*socket) else { return Ok(false) };
        let _ = socket.write(if needs_line_closed { WANTS_LINE_CLOSED } else { WANTS_DESCRIPTOR });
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
        // The grant is empty if the holder has exited instead.
        let (grant, descriptor) = socket.receive_with(4096).unwrap_or_default();
        let ([kind, words @ ..], recent) = grant.split_at(grant.len().min(SETTINGS_LENGTH)) else {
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

/// Returns whether `socket` became readable before the deadline.
fn await_input(session: &mut Session, socket: Handle, deadline: Millis) -> Result<bool> {
    while !session.poll(&mut [socket.watch(libc::POLLIN)], deadline)? {
        if time::now() >= deadline {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Reads a borrower's request, and starts its turn. A borrower that is another user's, silent or gone is ignored.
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
    grant.resize(SETTINGS_LENGTH, b' ');
    grant.extend_from_slice(session.recent());
    let (name, socket) = (holder::describe(process), *borrower);
    // A hangup means that the borrower gave up while it waited.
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

/// Applies the grant's words (`name=value`, `name` or `!name`) to the variables that our user has not set.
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
