//! Getting a script to the far end's shell undamaged, and starting it. launch.sh has the loader, and the
//! protocol.

use super::channel::Channel;
use super::reply::{Reply, Wait};
use super::restart::Peer;
use super::script::Function;
use super::terminal::Echo;
use crate::console::{ABORT_TOKEN, Shell, await_shell};
use crate::error::{Kind, Result};
use crate::fragment::shell;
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
    let give_up_at = deadline.saturating_add(channel.round_trip(2 * script.len()));
    let mut shell = await_shell(channel.link, give_up_at)?;
    channel.estimator.note_lower_bound(SHORTEST_PROBE, shell.delay);
    // That was the first measurement of the wire's rate, so the script's time on it may have changed.
    let give_up_at = deadline.saturating_add(channel.round_trip(2 * script.len()));
    loop {
        let attempt = try_once(channel, &shell, script, scope, give_up_at).inspect_err(|error| {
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
        if channel.link.now() >= give_up_at {
            fail!(
                Failed,
                "the shell answers, but longer lines reach it damaged; if it overruns, try --chardelay=1"
            );
        }
        if attempt == Attempt::Lost {
            shell = await_shell(channel.link, give_up_at)?;
        }
    }
}

/// Gets the shell back to its prompt. Two unequal lines end a loader that is still in `read`, and the token
/// ends an agent.
fn abandon(channel: &mut Channel) -> Result {
    channel.resume_output()?;
    channel.write(&text!("\n{}\n#\n", ABORT_TOKEN))
}

fn try_once(
    channel: &mut Channel,
    shell: &Shell,
    script: &[u8],
    scope: Scope,
    give_up_at: Millis,
) -> Result<Attempt> {
    (channel.marker, channel.terminal.echo) = (Marker::new(), Echo::Regular);
    channel.deadline.set(give_up_at);
    channel.expect_peer(Peer::Shell);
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
    if channel.read_to_marker(channel.reply_deadline(keys.len()).min(give_up_at))?.is_none() {
        return Ok(Attempt::Lost);
    }
    channel.estimator.note_lower_bound(keys.len(), channel.link.now() - typed_at);
    let lines = text!(concat!("#", shell!(SCRIPT_GROUP), "\n#", shell!(SCRIPT_GROUP), "\n"), script, script);
    let start = channel.link.now();
    channel.write(&lines)?;
    let mut reply = channel.reply(channel.reply_deadline(lines.len()), Wait::ToDeadline)?;
    if scope == Scope::Login && matches!(reply, Reply::Missing) && !channel.restart.is_out_of_sync() {
        // There is no stray output, so the wire may only have paused. The script would then still run, and the
        // user's command would get what we write next as its input.
        reply = channel.reply(
            channel.link.after(timing::MAX_LAUNCH_PAUSE.min(give_up_at.saturating_sub(start) / 3)),
            Wait::ToDeadline,
        )?;
    }
    if scope == Scope::Login && !matches!(reply, Reply::Intact(_)) {
        // Noise may have joined the two copies, so that the loader waits for another line. It gets two unequal
        // comments.
        channel.resume_output()?;
        channel.write(b"#\n###\n")?;
        reply = channel.reply(give_up_at, Wait::ToDeadline)?;
    }
    match reply {
        Reply::Intact(text) if text == STARTED => {
            channel.estimator.note(lines.len(), channel.link.now() - start);
            Ok(Attempt::Started)
        }
        Reply::Intact(text) if text == REJECTED => Ok(Attempt::Rejected),
        _ if scope == Scope::Subshell => Ok(Attempt::Lost),
        _ => fail!(Failed, "the shell's answer was lost; the command may have run, and is not tried again"),
    }
}
