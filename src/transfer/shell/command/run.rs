//! `--run`: one command in the far end's own shell, so that `cd` and variables last.

use super::follow::Follower;
use crate::error::{Error, Kind, Result};
use crate::feature::Feature;
use crate::fragment::shell;
use crate::link::Link;
use crate::settings::{Settings, Var};
use crate::sys::{STDIN, tty};
use crate::text::Piece;
use crate::transfer::shell::agent::channel::{Channel, MAX_SCRIPT};
use crate::transfer::shell::agent::launch::{Scope, launch};
use crate::transfer::shell::agent::script::{Function, escape_octal};
use crate::transfer::shell::agent::{Reply, Wait};
use crate::transfer::shell::marker::Found;
use crate::transfer::timing;
use crate::{error, fail, text, warn};

/// The bytes that need no escape, as they mean nothing to printf or between single quotes. `#` is escaped all
/// the same, as it could start a comment.
const PLAIN_IN_A_COMMAND: &[u8] = b" !\"$&()*+,-:;<=>?@[]^`{|}~";

/// Shell commands that put the user's command in `$_command`.
pub fn assign(command: &[u8]) -> Vec<u8> {
    let escaped = escape_octal(command, PLAIN_IN_A_COMMAND);
    let template = if escaped == command { shell!(SET_COMMAND) } else { shell!(SET_ESCAPED_COMMAND) };
    text::compose(template, &[Piece::Bytes(&escaped)])
}

pub fn run(link: &mut dyn Link, command: &[u8]) -> Result {
    let script = text!(shell!(RUN_SCRIPT), assign(command), runner(command));
    check_length(&script)?;
    let mut channel = Channel::new(link);
    launch(&mut channel, &script, Scope::Login)?;
    let mut follower = Follower::new(channel);
    if !show_output(&mut follower).map_err(|error| follower.give_up(error))? {
        let final_state = follower.interrupt().map_err(|error| follower.give_up(error))?;
        return Err(silence_error(follower.channel.settings(), final_state));
    }
    read_status(&mut follower.channel)
}

/// Reads the command's exit status, once the marker after its output has come.
pub(super) fn read_status(channel: &mut Channel) -> Result {
    let Reply::Intact(reply) = channel.reply(channel.reply_deadline(0), Wait::ToDeadline)? else {
        fail!(Failed, "the command has ended, but its status was damaged on the line");
    };
    if reply.ends_with(b"e") {
        warn!("a script or function turned set -e on, which does not work there; put set -e in the command");
    }
    pass_on_status(&reply)
}

/// The commands that run `command`, so that it cannot end the login shell.
fn runner(command: &[u8]) -> Vec<u8> {
    if may_end_the_shell(command) {
        return Function::run_in_subshell.body().to_vec();
    }
    let here = Function::run_here.body();
    // Only such a command gets a function around it, since in one `declare` and `set --` do not last.
    if text::parts(command, b" \t\n;&|(){}").any(|word| word == b"return") {
        return text!(shell!(RUN_IN_FUNCTION), here);
    }
    here.to_vec()
}

pub fn check_length(script: &[u8]) -> Result {
    if script.len() > MAX_SCRIPT {
        fail!(Failed, "the command is too long for a terminal's line; put it in a file");
    }
    Ok(())
}

/// Turns the digits that start `reply` into our own exit status.
pub fn pass_on_status(reply: &[u8]) -> Result {
    match text::number(text::span(reply, u8::is_ascii_digit).0) {
        Some(0) => Ok(()),
        status => Err(Error::silent(Kind::Remote(status.unwrap_or(1).min(255) as u8))),
    }
}

pub(super) fn silence_error(settings: &Settings, final_state: &str) -> Error {
    let seconds = settings.number(Var::Timeout);
    error!(Failed, "the command was silent for {} s, and {}; raise --timeout", seconds, final_state)
}

/// Whether it has the word `exit`, or turns `-e` on.
fn may_end_the_shell(command: &[u8]) -> bool {
    text::parts(command, b"\n;&|(){}").any(|simple_command| {
        let mut words = text::parts(simple_command, b" \t'\"");
        let is_errexit = |word: &[u8]| {
            word.starts_with(b"-") && word.contains(&b'e') || word == b"errexit" || word == b"err_exit"
        };
        text::words(simple_command).any(|word| word == b"exit")
            || words.any(|word| word == b"set" || word == b"setopt")
                && words.take_while(|&word| word != b"--").any(is_errexit)
    })
}

/// Warns if our stdin has data. That is not read, since scripts run us in loops that read it themselves.
pub fn warn_of_unsent_input() {
    if !STDIN.is_terminal() && STDIN.ask(tty::UNREAD_BYTES).is_ok_and(|count| count > 0) {
        let remedy = if Feature::Transfer.is_built() { "--pipe" } else { "--put /dev/stdin --as NAME" };
        warn!("standard input is not sent to the command; to send it, use {}", remedy);
    }
}

/// Shows the command's output. Returns true when the command has ended, and false after a silence of `timeout`.
fn show_output(follower: &mut Follower) -> Result<bool> {
    let mut has_warned = false;
    loop {
        let link = &mut *follower.channel.link;
        let deadline = link.deadline();
        if link.peek(deadline.min(link.after(timing::SILENT_COMMAND_TIME)))?.is_none() {
            if Feature::Transfer.is_built() {
                follower.check_restart(false)?;
            }
            if !std::mem::replace(&mut has_warned, true) {
                warn_of_unsent_input();
            }
        }
        let found = follower.read(deadline)?;
        follower.show(found != Found::Data)?;
        if found != Found::Data {
            return Ok(found == Found::Marker);
        }
    }
}
