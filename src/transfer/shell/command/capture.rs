//! `--capture`: a command's exact output, by way of files at the far end.

use super::run;
use crate::error::Result;
use crate::session::Link;
use crate::sys::time::{Millis, NEVER};
use crate::sys::{STDERR, STDOUT};
use crate::transfer::meter::Meter;
use crate::transfer::shell::agent::{Activity, Agent, Place, Refusal, requests, script::Function};
use crate::transfer::shell::files::download::{Download, Output};
use crate::transfer::shell::files::remote;
use crate::transfer::shell::pieces::fetch::check_channel;
use crate::{text, warn};

const FIRST_PAUSE: Millis = 10;
const LONGEST_PAUSE: Millis = 500;
/// How long the output may stay open after the command has ended, before we say why we wait.
const HINT_DELAY: Millis = 2000;

pub fn capture(link: &mut dyn Link, command: &[u8]) -> Result {
    let mut outcome = Ok(());
    Agent::with(link, &mut |agent| {
        agent.set_name(text!("command"));
        agent.start_within(&|serve| beside_the_agent(command, serve))?;
        agent.require_cat()?;
        check_channel(agent)?;
        if !remote::make_scratch(agent)? {
            return Err(agent.error(remote::NO_SCRATCH));
        }
        agent.set_activity(Activity::Running);
        agent.run(requests::start_command(), 0)?;
        outcome = match await_status(agent)? {
            Some(status) => run::pass_on_status(&status),
            // What it has printed so far may tell why.
            None => {
                agent.note_progress(0);
                agent.stop_activity()?;
                Err(run::silence_error(agent.settings()))
            }
        };
        agent.set_activity(Activity::Idle);
        for (file, stream) in [(Place::Scratch, STDOUT), (Place::ScratchErrors, STDERR)] {
            let size = remote::describe(agent, file, true)?.size();
            if size != Some(0) {
                Download::begin(agent, file, Output::Stream(stream), size, &mut Meter::unseen())
                    .run(agent)?;
            }
        }
        Ok(())
    })?;
    outcome
}

/// The agent's descriptor 3 is a pipe to `await_command`, and its output goes to the terminal by way of 4.
fn beside_the_agent(command: &[u8], serve: &[u8]) -> Result<Vec<u8>> {
    let (assignment, waiter) = (run::assign(command), Function::await_command.body());
    let script = text!(
        "{};{};{ { ({}) 3>&1 >&4;}|({});} 4>&1;exit 0",
        assignment,
        Function::prepare_pipeline.body(),
        serve,
        waiter
    );
    run::check_length(&script).map(|()| script)
}

/// None, if the command still runs and has printed nothing for `timeout`.
fn await_status(agent: &mut Agent) -> Result<Option<Vec<u8>>> {
    let (mut last_reply, mut limit, mut pause) = (Vec::new(), 0, FIRST_PAUSE);
    let mut hint_at = None;
    loop {
        let reply = match agent.ask(requests::poll_command()) {
            Err(_) if agent.refusal() == Some(Refusal::NoRoom) => {
                return Err(agent.error(&text!("no room for its output in {}", agent.complaint())));
            }
            reply => reply?,
        };
        let (has_ended, now) = (reply.first().is_some_and(u8::is_ascii_digit), agent.link().now());
        if text::count(&reply, b'.') == 2 && has_ended {
            return Ok(Some(reply));
        }
        if has_ended && now >= *hint_at.get_or_insert(now + HINT_DELAY) {
            hint_at = Some(NEVER);
            warn!(
                "the command has ended, but a child of it keeps its output open; start that with >/dev/null 2>&1"
            );
        }
        if reply != last_reply {
            (last_reply, limit) = (reply, agent.link().deadline());
        } else if now >= limit {
            return Ok(has_ended.then_some(reply));
        }
        agent.pause(pause)?;
        pause = LONGEST_PAUSE.min(2 * pause);
    }
}
