//! Our own standard output and error, as the end of a transfer.

use super::agent::Agent;
use super::script::Function;
use crate::error::{Error, Kind, Result};
use crate::fail;
use crate::settings::Var;
use crate::sys::time::{self, Millis};
use crate::sys::{Errno, Handle};
use crate::user::report;

/// How often the line and the signals get their turn during a wait.
const GLANCE: Millis = 100;
/// An agent that hears nothing for a minute leaves.
const KEEP_ALIVE: Millis = 5000;

/// Waits up to `timeout` for a stream to be ready.
fn await_ready(agent: &mut Agent, stream: Handle, events: i16, name: &str) -> Result {
    let (limit, mut asked_at) = (agent.channel.settings().deadline(Var::Timeout), time::now());
    while !stream.ready(events, time::after(GLANCE)) {
        agent.channel.link.pass_time(time::after(1))?;
        if time::now() >= limit {
            let seconds = agent.channel.settings().number(Var::Timeout);
            fail!(Failed, "{}: stood still for {} s; raise --timeout", name, seconds);
        }
        if time::now() >= asked_at + KEEP_ALIVE {
            agent.call(Function::Reply, b"")?;
            asked_at = time::now();
        }
    }
    Ok(())
}

pub fn write(agent: &mut Agent, stream: Handle, mut bytes: &[u8]) -> Result {
    // What earlier actions have shown goes first.
    agent.channel.link.show(b"")?;
    if stream.is_terminal() {
        report::follow_cursor(bytes);
    }
    while !bytes.is_empty() {
        await_ready(agent, stream, libc::POLLOUT, "the output")?;
        // A pipe that has room takes this much without blocking.
        match stream.offer(&bytes[..bytes.len().min(libc::PIPE_BUF)]) {
            Ok(count) => bytes = &bytes[count..],
            Err(Errno(libc::EPIPE)) => return Err(Error::silent(Kind::OutputClosed)),
            Err(errno) => return Err(Error::os(b"the output", errno)),
        }
    }
    Ok(())
}
