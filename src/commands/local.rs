//! Escapes that run local programs, and `~c`.
//!
//! Their output goes to standard error, as standard output is for what the line brings.

use super::{confirm, files::REMOTE_COMMAND, prompt};
use crate::error::{About, Kind, Result};
use crate::session::{Link, Session};
use crate::sys::process::State;
use crate::sys::time::NEVER;
use crate::sys::{self, Handle, STDERR, fs};
use crate::transfer::text::{receive, type_stream};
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
    session.start_program(command, None, STDERR, true)?;
    let outcome = session.await_program(true);
    // Raw first, so that whoever has seen the message can type.
    session.keyboard.set_mode(Mode::Raw);
    outcome?;
    confirm(session, &text!("back on {}", session.path()))
}

fn judge(command: &[u8], state: State) -> Result {
    match state {
        State::Exited(status @ 1..) => fail!(Failed, "{}: exit status {}", command, u32::from(status)),
        State::Killed(signal) => fail!(Failed, "{}: killed by signal {}", command, signal as u32),
        _ => Ok(()),
    }
}

pub fn send_output(session: &mut Session, command: &[u8]) -> Result {
    let (reader, writer) = sys::pipe().about(b"pipe")?;
    session.keyboard.set_mode(Mode::Busy);
    session.start_program(command, None, *writer, false)?;
    drop(writer);
    session.transfer(false, &mut |session| type_stream(session, *reader))?;
    judge(command, session.await_program(false)?)
}

pub fn feed(session: &mut Session, command: &[u8]) -> Result {
    let remote_command = prompt::require(session, REMOTE_COMMAND)?;
    let (reader, writer) = sys::pipe().about(b"pipe")?;
    writer.set_blocking(false);
    session.keyboard.set_mode(Mode::Busy);
    session.start_program(command, Some(*reader), STDERR, false)?;
    drop(reader);
    let received =
        receive(session, &remote_command, false, &mut |session, text| pour(session, *writer, text));
    drop(writer);
    // Without eofread, ^C is how the text ends. The program still has its work to do.
    let state = match received {
        Err(error) if !error.is_recoverable() => return Err(error),
        _ => session.await_program(false)?,
    };
    received.and_then(|prompt| session.show(&prompt))?;
    judge(command, state)
}

/// A program that has stopped reading, such as `head`, wants no more: the rest is thrown away.
fn pour(session: &mut Session, pipe: Handle, mut text: &[u8]) -> Result {
    while !text.is_empty() {
        match pipe.offer(text) {
            Ok(0) => drop(session.poll_for(pipe.watch(libc::POLLOUT), NEVER)?),
            Ok(count) => text = &text[count..],
            Err(_) => break,
        }
    }
    Ok(())
}

pub fn give_line(session: &mut Session, command: &[u8]) -> Result {
    session.keyboard.set_mode(Mode::Busy);
    session.transfer(true, &mut |session| judge(command, session.run_program_on_line(command)?))?;
    confirm(session, &text!("back on {}", session.path()))
}

pub fn exec(session: &mut Session, command: &[u8]) -> Result {
    // At a terminal a failure is only reported. A script ends with the command's status.
    let goes_on = session.keyboard.is_terminal;
    session.exec(command, goes_on).map_err(|error| match error.kind {
        Kind::Remote(_) if goes_on => error.as_kind(Kind::Failed),
        _ => error,
    })
}
