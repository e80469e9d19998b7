//! `--capture`: a command's exact output, by way of files at the far end.

use super::run;
use crate::error::Result;
use crate::session::Link;
use crate::sys::time::Millis;
use crate::sys::{STDERR, STDOUT};
use crate::text;
use crate::transfer::meter::Meter;
use crate::transfer::shell::agent::quote;
use crate::transfer::shell::agent::script::{Function, variable};
use crate::transfer::shell::agent::{Activity, Agent};
use crate::transfer::shell::files::download::{Download, Output};
use crate::transfer::shell::files::remote;
use crate::transfer::shell::pieces::fetch::check_channel;

const FIRST_PAUSE: Millis = 10;
const LONGEST_PAUSE: Millis = 500;

pub fn capture(link: &mut dyn Link, command: &[u8]) -> Result {
    let mut outcome = Ok(());
    Agent::with(link, &mut |agent| {
        agent.set_name(text!("command"));
        agent.start_within(&|serve| beside_the_agent(command, serve))?;
        check_channel(agent)?;
        if !remote::make_scratch(agent)? {
            return Err(agent.error(remote::NO_SCRATCH.as_bytes()));
        }
        agent.set_activity(Activity::Running);
        agent.call(Function::StartCommand, b"")?;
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
        for (suffix, stream) in [("", STDOUT), (".e", STDERR)] {
            agent.push_assignment(variable::ORIGIN, &text!("${}{}", variable::SCRATCH, suffix));
            let size = remote::describe(agent, variable::ORIGIN, true)?.size();
            if size != Some(0) {
                Download::begin(agent, Output::Stream(stream), size, &mut Meter::unseen()).run(agent)?;
            }
        }
        Ok(())
    })?;
    outcome
}

/// The agent's descriptor 3 is a pipe to `await_command`, and its output goes to the terminal by way of 4.
fn beside_the_agent(command: &[u8], serve: &[u8]) -> Result<Vec<u8>> {
    let (assignment, waiter) = (quote::command(command), Function::AwaitCommand.body());
    let script = text!(
        "{};{};{ { ({}) 3>&1 >&4;}|({});} 4>&1;exit 0",
        assignment,
        Function::PreparePipeline.body(),
        serve,
        waiter
    );
    run::check_length(&script).map(|()| script)
}

/// None, if the command has printed nothing for `timeout`.
fn await_status(agent: &mut Agent) -> Result<Option<Vec<u8>>> {
    let (mut last_reply, mut limit, mut pause) = (Vec::new(), 0, FIRST_PAUSE);
    loop {
        let reply = agent.call(Function::PollCommand, b"")?;
        if reply.contains(&b'.') {
            return Ok(Some(reply));
        }
        if reply != last_reply {
            (last_reply, limit) = (reply, agent.link().deadline());
        } else if agent.link().now() >= limit {
            return Ok(None);
        }
        agent.pause(pause)?;
        pause = LONGEST_PAUSE.min(2 * pause);
    }
}
