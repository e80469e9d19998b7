//! Escapes that run local programs, and `~c`.

use super::{files::REMOTE_COMMAND_PROMPT, messages::confirm, prompt};
use crate::error::{About, Kind, Result};
use crate::link::Output;
use crate::local::exec;
use crate::local::program::{self, Program};
use crate::session::{Owner, Session};
use crate::sys::process::{Placement, State};
use crate::sys::{self, Handle, fs};
use crate::transfer::text::{receive, type_stream, write_all};
use crate::user::keyboard::Mode;
use crate::{fail, text};

pub fn cd(session: &mut Session, answer: &[u8]) -> Result {
    let directory = prompt::one_path(session, if answer.is_empty() { b"~" } else { answer });
    if directory.is_empty() {
        fail!(Failed, "HOME is not set");
    }
    fs::change_directory(&directory).about(&directory)?;
    confirm(session, &text!("the local directory is {}", directory))
}

pub fn shell(session: &mut Session, command: &[u8]) -> Result {
    Program::new(command, Placement::Foreground).start(session)?;
    let outcome = program::await_end(session);
    // Go raw before the message, so that whoever has seen it can type.
    session.keyboard().set_mode(Mode::Raw);
    outcome?;
    confirm(session, &text!("back on {}", session.connection().path()))
}

/// Fails unless the command succeeded.
fn check_exit(command: &[u8], state: State) -> Result {
    match state {
        State::Exited(status @ 1..) => fail!(Failed, "{}: exit status {}", command, u32::from(status)),
        State::Killed(signal) => fail!(Failed, "{}: killed by signal {}", command, signal as u32),
        _ => Ok(()),
    }
}

/// `~$`: types a local command's output at the far end.
pub fn send_output(session: &mut Session, command: &[u8]) -> Result {
    let (reader, writer) = sys::pipe().about(b"pipe")?;
    session.keyboard().set_mode(Mode::Busy);
    Program { output: *writer, ..Program::new(command, Placement::Background) }.start(session)?;
    drop(writer);
    session.with_line(Owner::Text, &mut |session| type_stream(session, *reader))?;
    check_exit(command, program::await_end(session)?)
}

/// `~|`: runs a command at the far end, and pipes its output to the local `command`.
pub fn pipe_to(session: &mut Session, command: &[u8]) -> Result {
    let remote_command = prompt::require(session, REMOTE_COMMAND_PROMPT)?;
    let (reader, writer) = sys::pipe().about(b"pipe")?;
    writer.set_blocking(false);
    session.keyboard().set_mode(Mode::Busy);
    Program { input: Some(*reader), ..Program::new(command, Placement::Background) }.start(session)?;
    drop(reader);
    let received =
        receive(session, &remote_command, false, &mut |session, text| write_to_pipe(session, *writer, text));
    drop(writer);
    // Without `eofread`, ^C is the normal way to end the text, so the local command is still left to finish.
    let state = match received {
        Err(error) if !error.is_recoverable() => return Err(error),
        _ => program::await_end(session)?,
    };
    received.and_then(|prompt| session.show(&prompt))?;
    check_exit(command, state)
}

/// Ignores a failed write: a program that has stopped reading, such as `head`, wants no more.
fn write_to_pipe(session: &mut Session, pipe: Handle, text: &[u8]) -> Result {
    write_all(session, pipe, text).map(drop)
}

/// `~C` and `~+`: runs a local command with the line as its stdin and stdout.
pub fn give_line(session: &mut Session, command: &[u8]) -> Result {
    session.keyboard().set_mode(Mode::Busy);
    check_exit(command, program::run_on_line(session, command)?)?;
    confirm(session, &text!("back on {}", session.connection().path()))
}

pub fn exec(session: &mut Session, command: &[u8]) -> Result {
    // At a terminal a failure is only reported. A script ends with the command's status.
    let keeps_line = session.keyboard().is_terminal;
    exec::exec(session, command, keeps_line).map_err(|error| match error.kind {
        Kind::Remote(_) if keeps_line => error.as_kind(Kind::Failed),
        _ => error,
    })
}
