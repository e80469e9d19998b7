//! Our own stdin, stdout and stderr, as the ends of a transfer. They may be idle for long, so the agent is
//! pinged meanwhile, or it would exit.

use crate::error::{Error, Result};
use crate::fail;
use crate::settings::Var;
use crate::sys::time::Millis;
use crate::sys::{Handle, STDIN};
use crate::transfer::local;
use crate::transfer::shell::agent::Agent;
use crate::transfer::timing;

/// Waits up to `timeout` for a stream to be ready.
fn await_ready(agent: &mut Agent, stream: Handle, events: i16, name: &str, asked_at: &mut Millis) -> Result {
    let give_up_at = agent.link().deadline();
    loop {
        if agent.link().now() >= *asked_at + timing::PING_INTERVAL {
            agent.pause(0)?;
            agent.ping()?;
            *asked_at = agent.link().now();
        }
        if agent
            .link()
            .control()
            .wait_for(&mut [stream.watch(events)], give_up_at.min(*asked_at + timing::PING_INTERVAL))?
        {
            return Ok(());
        }
        if agent.link().now() >= give_up_at {
            let seconds = agent.settings().number(Var::Timeout);
            fail!(Failed, "{}: stood still for {} s; raise --timeout", name, seconds);
        }
    }
}

/// Reads until `buffer` is `length` long, or the input ends.
pub fn fill_buffer(agent: &mut Agent, buffer: &mut Vec<u8>, length: usize) -> Result {
    let mut asked_at = agent.link().now();
    while buffer.len() < length {
        await_ready(agent, STDIN, libc::POLLIN, "the input", &mut asked_at)?;
        match STDIN.read(buffer, length - buffer.len()) {
            Ok(0) => break,
            Err(errno) if !errno.is_transient() => return Err(Error::os(b"the input", errno)),
            _ => {}
        }
    }
    Ok(())
}

pub fn write(agent: &mut Agent, stream: Handle, mut bytes: &[u8]) -> Result {
    local::begin_output(agent.link(), stream, bytes)?;
    let mut asked_at = agent.link().now();
    while !bytes.is_empty() {
        await_ready(agent, stream, libc::POLLOUT, "the output", &mut asked_at)?;
        bytes = local::offer_output(stream, bytes)?;
    }
    Ok(())
}
