//! `share`: a script takes a turn on a line that someone is watching.
//!
//! The holder listens on a Unix socket in the abstract name space, named after the user and the line.
//! Borrowers wait in that socket's queue, so they get their turns in order.
//!
//!   the borrower sends    one byte: whether it wants the descriptor, or the line closed
//!   the holder sends      the line's kind and its settings as words for `~s`, with the descriptor
//!   the borrower sends    all that it shows, for the holder to show too
//!
//! The turn lasts as long as the connection, so it ends however the borrower does.

use super::Session;
use super::connection::Owner;
use super::exec::EXEC_LINE_VARIABLE;
use crate::error::Result;
use crate::line::{self, Line, Wiring, holder};
use crate::settings::{Settings, Var};
use crate::sys::net::Address;
use crate::sys::time::{self, Millis};
use crate::sys::{self, Errno, Fd, Handle, NOTHING, Watch, fs, process, signal};
use crate::{append, fail, say, text, warn};
use std::ffi::c_int;

const IS_BUILT: bool = cfg!(feature = "share");
const MOST_WAITING: c_int = 128;
const WANTS_DESCRIPTOR: &[u8] = b"d";
const WANTS_IT_CLOSED: &[u8] = b"c";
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

#[derive(Default)]
pub struct Sharing {
    listener: Option<Fd>,
    /// The connection to the borrower whose turn it is, and the modem signals from before that.
    turn: Option<(Fd, Option<c_int>)>,
    /// The connection to the holder, if we are the borrower.
    holder_socket: Option<Fd>,
}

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

/// The holder's side.
impl Session {
    /// Starts or stops listening, as `share` says. Call it whenever the line has opened.
    pub(super) fn follow_share(&mut self) {
        if !self.settings.on(Var::Share) || self.sharing.holder_socket.is_some() {
            self.sharing.listener = None;
        } else if !IS_BUILT {
            warn!("share was left out of this build");
        } else {
            match address(self.connection.lasting_name()).listen(MOST_WAITING) {
                Ok(listener) => self.sharing.listener = Some(listener),
                // It is our own address still, where borrowers may be waiting.
                Err(Errno(libc::EADDRINUSE)) if self.sharing.listener.is_some() => {}
                Err(errno) => warn!("{}: cannot be shared: {}", self.path(), errno.text()),
            }
        }
    }

    /// Like `wait`, at a moment when the line may be lent.
    pub(crate) fn wait_or_lend(&mut self, deadline: Millis) -> Result {
        let can_lend =
            IS_BUILT && self.connection.line().is_some() && self.is_flushed() && self.screen.backlog() == 0;
        let listener = self.sharing.listener.as_deref().filter(|_| can_lend).copied().unwrap_or(NOTHING);
        if self.wait_for(listener.watch(libc::POLLIN), deadline)?
            && IS_BUILT
            && self.connection.line().is_some()
        {
            return listener.accept().map_or(Ok(()), |borrower| self.lend(borrower));
        }
        Ok(())
    }

    fn lend(&mut self, borrower: Fd) -> Result {
        let (Some(process), mut request) = (own_peer(*borrower), Vec::new()) else { return Ok(()) };
        if !borrower.ready(libc::POLLIN, time::after(REQUEST_TIMEOUT))
            || borrower.read(&mut request, 1) != Ok(1)
        {
            return Ok(());
        }
        self.flush_briefly()?;
        let Some(line) = self.connection.line() else { return Ok(()) };
        let (signals, descriptor) =
            (line.signals().ok(), (request == WANTS_DESCRIPTOR).then(|| line.handle()));
        let mut grant = text!("{} baudrate={}", [line.loan()], self.settings.number(Var::Baudrate));
        INHERITED.iter().for_each(|&var| append!(&mut grant, " {}", self.settings.describe(var)));
        let name = holder::describe(process);
        // One that has given up while it waited is gone by now.
        if borrower.ready(0, 0) {
            return Ok(());
        }
        if descriptor.is_none() {
            self.let_go()?;
        }
        // If this fails, the turn ends at the next wait.
        let _ = borrower.send_with(&grant, descriptor);
        self.connection.set_owner(Owner::Borrower);
        self.sharing.turn = Some((borrower, signals));
        say!("[{} has the line; your keys wait]", name);
        Ok(())
    }

    /// During a turn, what to wait for. Its end is noticed even while the screen takes nothing.
    pub(super) fn borrower_watch(&self) -> Option<Watch> {
        let (borrower, _) = self.sharing.turn.as_ref().filter(|_| IS_BUILT)?;
        Some(borrower.watch(if self.screen.backlog() == 0 { libc::POLLIN } else { 0 }))
    }

    /// `events` is what poll(2) found for `borrower_watch`.
    pub(super) fn hear_borrower(&mut self, events: i16) -> Result {
        let Some((borrower, signals)) = &self.sharing.turn else { return Ok(()) };
        let (mut seen, signals) = (Vec::new(), *signals);
        // After the borrower has closed, all is read. The socket's buffer bounds the amount.
        let has_gone = events != libc::POLLIN;
        while borrower.read(&mut seen, 4096).is_ok_and(|count| count > 0) && has_gone {}
        self.screen.show(&seen, &self.settings)?;
        if !has_gone && !seen.is_empty() {
            return Ok(());
        }
        self.sharing.turn = None;
        self.outbox.restart_stall_timer();
        say!("[the line is yours again]");
        self.connection.set_owner(Owner::Relay);
        let Some(line) = self.connection.line() else {
            self.connection.start_taking_back();
            return Ok(());
        };
        line.end_loan(signals);
        self.rewire(self.connection.wiring()).or_else(|_| self.handle_loss())
    }
}

/// The borrower's side.
impl Session {
    /// Waits for a turn, if the line's holder shares it. Tells if the line is open now. If not, it is to be
    /// opened as usual, which with `needs_it_closed` the holder has made possible.
    pub(crate) fn borrow(&mut self, path: &[u8], wiring: Wiring, needs_it_closed: bool) -> Result<bool> {
        if !IS_BUILT || sys::env(EXEC_LINE_VARIABLE).is_some_and(|lent| identity(&lent) == identity(path)) {
            return Ok(false);
        }
        let Ok(holder_socket) = address(path).connect(libc::SOCK_STREAM) else { return Ok(false) };
        let Some(process) = own_peer(*holder_socket) else { return Ok(false) };
        let _ = holder_socket.write(if needs_it_closed { WANTS_IT_CLOSED } else { WANTS_DESCRIPTOR });
        let deadline = self.settings.deadline(Var::Timeout);
        while !self.poll_for(holder_socket.watch(libc::POLLIN), deadline)? {
            if time::now() >= deadline {
                let (name, seconds) = (holder::describe(process), self.settings.number(Var::Timeout));
                fail!(
                    InUse,
                    "{}: in use by {}, which gave no turn within {} s; raise --timeout",
                    path,
                    name,
                    seconds
                );
            }
        }
        // The holder may have left instead.
        let (grant, descriptor) = holder_socket.receive_with(512).unwrap_or_default();
        let [kind, words @ ..] = &grant[..] else { return Ok(false) };
        self.change(&mut |settings| inherit(settings, words))?;
        self.sharing.holder_socket = Some(holder_socket);
        let Some(descriptor) = descriptor else { return Ok(false) };
        self.connection.prepare(path, wiring);
        self.connection.replace_line(Line::borrow(path, *kind, descriptor, &self.settings, wiring)?);
        Ok(true)
    }

    /// Has the holder show bytes, if we are a borrower.
    pub(super) fn mirror(&self, mut bytes: &[u8]) -> Result {
        let Some(holder_socket) = self.sharing.holder_socket.as_deref().filter(|_| IS_BUILT) else {
            return Ok(());
        };
        while !bytes.is_empty() && signal::ending().is_none() {
            // A holder that has left needs to see no more.
            let Ok(count) = holder_socket.offer(bytes) else { break };
            bytes = &bytes[count..];
            let deadline = self.settings.deadline(Var::Timeout);
            if count == 0 && !holder_socket.ready(libc::POLLOUT, deadline) && time::now() >= deadline {
                fail!(InUse, "{}: its holder has stopped, and shows nothing of what we see", self.path());
            }
        }
        Ok(())
    }

    /// Passes on what has come and was not asked for, such as the prompt after a command.
    pub(crate) fn mirror_unread(&self) -> Result {
        self.mirror(self.inbox.bytes())
    }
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
