//! Getting a script to the far end's shell undamaged, and starting it. launch.sh has the loader, and the
//! protocol.

use super::channel::Channel;
use super::reply::Reply;
use super::restart::Partner;
use super::script::{Function, shell};
use super::terminal::Echo;
use crate::console::{ABORT_TOKEN, Shell, await_shell};
use crate::error::{Kind, Result};
use crate::sys::time::Millis;
use crate::text::Piece;
use crate::transfer::shell::marker::Marker;
use crate::transfer::timing;
use crate::{fail, text};

const STARTED: &[u8] = b"0 ";
const REJECTED: &[u8] = b"no";
/// The test command of `console::await_shell` and its answer have at least this many bytes.
const SHORTEST_PROBE: usize = 40;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    /// In the user's own shell, and once at most.
    Login,
    /// In a subshell, where it may be started again if its first reply is lost.
    Subshell,
}

#[derive(PartialEq, Eq)]
enum Attempt {
    Started,
    /// The script was damaged, and the shell is at its prompt again.
    Rejected,
    /// What state the shell is in is unknown.
    Lost,
}

/// Has the shell run `script`, which finds the nonce in `$_nonce` and starts with the reply "0 ".
pub fn launch(channel: &mut Channel, script: &[u8], scope: Scope) -> Result {
    let deadline = channel.link.deadline();
    let limit = deadline.saturating_add(channel.round_trip(2 * script.len()));
    let mut shell = await_shell(channel.link, limit)?;
    channel.pace.note_least(SHORTEST_PROBE, shell.delay);
    // That was the first measurement of the wire's rate, so the script's time on it may have changed.
    let limit = deadline.saturating_add(channel.round_trip(2 * script.len()));
    loop {
        let attempt = try_once(channel, &shell, script, scope, limit).inspect_err(|error| {
            // After ^C, a loader that still waits would eat the user's next two commands.
            if error.kind != Kind::Failed {
                let _ = abandon(channel);
            }
        })?;
        match attempt {
            Attempt::Started => return Ok(()),
            Attempt::Rejected => {}
            Attempt::Lost => {
                channel.timeout.note_silence();
                abandon(channel)?;
            }
        }
        if channel.link.now() >= limit {
            fail!(
                Failed,
                "the shell answers, but longer lines reach it damaged; if it overruns, try --chardelay=1"
            );
        }
        if attempt == Attempt::Lost {
            shell = await_shell(channel.link, limit)?;
        }
    }
}

/// Gets the shell back to its prompt. Two unequal lines end a loader that is still in `read`, and the token
/// ends an agent.
fn abandon(channel: &mut Channel) -> Result {
    // ^Q undoes a stray ^S.
    channel.write_controls(b"\x11")?;
    channel.write(&text!("\n{}\n#\n", ABORT_TOKEN))
}

fn try_once(
    channel: &mut Channel,
    shell: &Shell,
    script: &[u8],
    scope: Scope,
    limit: Millis,
) -> Result<Attempt> {
    (channel.marker, channel.terminal.echo) = (Marker::new(), Echo::Regular);
    channel.deadline.set(limit);
    channel.watch(Partner::Shell);
    channel.timeout.allow_for(shell.delay);
    // The leading space keeps the command out of the shell's history.
    let template = match scope {
        Scope::Login => concat!(" ", shell!(LOADER), "\r"),
        Scope::Subshell => concat!(" ", shell!(LOADER_IN_SUBSHELL), "\r"),
    };
    let keys =
        text::compose(template, &[Piece::Bytes(channel.nonce()), Piece::Bytes(Function::launch.body())]);
    let typed_at = channel.link.now();
    channel.write(&keys)?;
    if channel.read_to_marker(channel.deadline(keys.len()).min(limit))?.is_none() {
        return Ok(Attempt::Lost);
    }
    channel.pace.note_least(keys.len(), channel.link.now() - typed_at);
    let lines = text!(concat!("#", shell!(SCRIPT_GROUP), "\n#", shell!(SCRIPT_GROUP), "\n"), script, script);
    let start = channel.link.now();
    channel.write(&lines)?;
    let mut reply = channel.reply(channel.deadline(lines.len()), false)?;
    if scope == Scope::Login && matches!(reply, Reply::Missing) && !channel.restart.is_in_doubt() {
        // There is no stray output, so the wire may only have paused. The script would then still run, and the
        // user's command would get what we write next as its input.
        reply = channel.reply(
            channel.link.after(timing::MAX_LAUNCH_PAUSE.min(limit.saturating_sub(start) / 3)),
            false,
        )?;
    }
    if scope == Scope::Login && !matches!(reply, Reply::Whole(_)) {
        // Noise may have joined the two copies, so that the loader waits for another line. It gets two unequal
        // comments, after a ^Q for any stray ^S.
        channel.write_controls(b"\x11")?;
        channel.write(b"#\n##\n")?;
        reply = channel.reply(limit, false)?;
    }
    match reply {
        Reply::Whole(text) if text == STARTED => {
            channel.pace.note(lines.len(), channel.link.now() - start);
            Ok(Attempt::Started)
        }
        Reply::Whole(text) if text == REJECTED => Ok(Attempt::Rejected),
        _ if scope == Scope::Subshell => Ok(Attempt::Lost),
        _ => fail!(Failed, "the shell's answer was lost; the command may have run, and is not tried again"),
    }
}
