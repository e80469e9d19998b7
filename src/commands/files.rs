//! Escapes that move files.

use super::prompt;
use crate::error::{About, Result};
use crate::fail;
use crate::link::Output;
use crate::session::{Owner, Session};
use crate::sys::fs;
use crate::transfer::{self, Job, Protocol, text};
use crate::user::keyboard::Mode;

/// The second prompt of `~<` and `~|`, for the command whose output is to be received.
pub const REMOTE_COMMAND_PROMPT: &[u8] = b"List command for remote host: ";

fn send(session: &mut Session, answer: &[u8], style: text::Style) -> Result {
    let path = prompt::one_path(session, answer);
    session.keyboard().set_mode(Mode::Busy);
    session.with_line(Owner::Text, &mut |session| text::send(session, &path, style))
}

/// `~>`
pub fn send_text(session: &mut Session, answer: &[u8]) -> Result {
    send(session, answer, text::Style::Text)
}

/// cu's `~<`
pub fn type_file(session: &mut Session, answer: &[u8]) -> Result {
    send(session, answer, text::Style::Typed)
}

/// tip's `~<`: runs a command at the far end, and saves its output in a local file.
pub fn receive_text(session: &mut Session, answer: &[u8]) -> Result {
    let path = prompt::one_path(session, answer);
    let command = prompt::require(session, REMOTE_COMMAND_PROMPT)?;
    session.line()?;
    let file = fs::open(&path, libc::O_WRONLY | libc::O_CREAT | libc::O_TRUNC).about(&path)?;
    session.keyboard().set_mode(Mode::Busy);
    let prompt = text::receive_as(session, &command, Some(&path), &mut |session, bytes| {
        text::write_all(session, *file, bytes)?.about(&path)
    })?;
    session.show(&prompt)
}

fn start(session: &mut Session, job: &Job) -> Result {
    session.keyboard().set_mode(Mode::Busy);
    transfer::dispatch(session, job)
}

/// Splits `FROM [TO]`. The second name is empty if it was left out.
fn from_and_to(answer: &[u8]) -> Result<[Vec<u8>; 2]> {
    let mut names = prompt::split_names(answer)?.into_iter();
    match (names.next(), names.next(), names.next()) {
        (Some(from), to, None) => Ok([from, to.unwrap_or_default()]),
        _ => fail!(Failed, "expected FROM [TO]; put quotes around a name with blanks"),
    }
}

pub fn put(session: &mut Session, answer: &[u8]) -> Result {
    let [from, to] = from_and_to(answer)?;
    let (local, remote) = (session.settings().local_path(&from), if to.is_empty() { from } else { to });
    if local == b"/dev/stdin" {
        fail!(Failed, "{}: that is where the keys come from; use --put for it", local);
    }
    start(session, &Job::Put { local, remote })
}

pub fn take(session: &mut Session, answer: &[u8]) -> Result {
    let [remote, to] = from_and_to(answer)?;
    let local = session.settings().local_path(if to.is_empty() { &remote } else { &to });
    start(
        session,
        &if to.is_empty() { Job::TakeWithBackup { remote, local } } else { Job::Take { remote, local } },
    )
}

pub fn xmodem(session: &mut Session, answer: &[u8]) -> Result {
    start(session, &Job::Blocks(Protocol::Xmodem, vec![prompt::one_path(session, answer)]))
}

pub fn xmodem1k(session: &mut Session, answer: &[u8]) -> Result {
    start(session, &Job::Blocks(Protocol::Xmodem1k, vec![prompt::one_path(session, answer)]))
}

pub fn ymodem(session: &mut Session, answer: &[u8]) -> Result {
    let mut paths = prompt::split_names(answer)?;
    paths.iter_mut().for_each(|path| *path = session.settings().local_path(path));
    start(session, &Job::Blocks(Protocol::Ymodem, paths))
}
