//! `--pipe` and `--capture`: a command at the far end, with exact streams. pipe.sh is the other side.
//!
//! The far end buffers each stream in a file, one *chunk* at a time, and a chunk moves in pieces. The agent
//! never sends anything unasked. So each round polls it, and moves one piece of each stream that has data.

use super::follow::{INTERRUPTED, STILL_RUNNING};
use super::run;
use super::streams::{InputStream, OutputStream};
use crate::error::{Error, Kind, Result};
use crate::fragment::shell;
use crate::link::Link;
use crate::sys::time::{Millis, NEVER};
use crate::sys::{NOTHING, STDERR, STDOUT};
use crate::transfer::shell::agent::script::Function;
use crate::transfer::shell::agent::{
    Activity, Agent, LITTLE_WORK, RemoteError, RemotePath, ShellWord, requests,
};
use crate::transfer::shell::files::remote;
use crate::transfer::shell::pieces::fetch::{Fetcher, check_channel};
use crate::transfer::timing;
use crate::{fail, text, warn};

/// The far end holds a chunk of each stream, and the piece that is coming in.
const CHUNKS: usize = 4;
const CHUNK_SIZES: [usize; 3] = [32 * 1024, 8 * 1024, 1024];

/// The fields of the reply to `poll_command`. The last two have one for each output.
const STATUS: usize = 0;
const INPUT_STATUS: usize = 1;
const OUTPUT_STATUS: usize = 2;
const OUTPUT_SIZE: usize = 4;

struct Pipe {
    input: Option<InputStream>,
    outputs: [OutputStream; 2],
    fetcher: Fetcher,
    /// The most that one chunk holds. None, if the far end has no FIFOs, and collects all of the output.
    chunk: Option<usize>,
    /// The last reply to `poll_command`.
    report: Vec<u8>,
    /// When a stream last moved.
    moved_at: Millis,
}

/// Runs `command`, and passes on its status. Without `has_input` it reads /dev/null.
pub fn pipe(link: &mut dyn Link, command: &[u8], has_input: bool) -> Result {
    let mut outcome = Ok(());
    Agent::with(link, &mut |agent| {
        agent.set_name(text!("command"));
        agent.start_within(&|serve| beside_the_agent(command, serve))?;
        agent.require_cat()?;
        check_channel(agent)?;
        let mut pipe = Pipe::open(agent, has_input)?;
        let has_ended = match pipe.run(agent, has_input) {
            Ok(has_ended) => has_ended,
            Err(error) => return Err(pipe.stop_after(agent, error)),
        };
        outcome = if has_ended {
            pipe.collect(agent)?;
            run::pass_on_status(pipe.field(STATUS))
        } else {
            let final_state = pipe.stop(agent)?;
            Err(run::silence_error(agent.settings(), final_state))
        };
        Ok(())
    })?;
    outcome
}

/// The script that runs the agent's loop, `serve`, side by side with the subshell that will run `command`.
fn beside_the_agent(command: &[u8], serve: &[u8]) -> Result<Vec<u8>> {
    let script = text!(shell!(PIPE_SCRIPT), run::assign(command), serve);
    run::check_length(&script).map(|()| script)
}

/// The largest chunk that the far end has room for.
fn find_room(agent: &mut Agent) -> Result<usize> {
    for size in CHUNK_SIZES {
        if remote::make_scratch_for(agent, if size > 1024 { CHUNKS * size } else { 1 })? {
            return Ok(size);
        }
    }
    Err(agent.error(remote::NO_SCRATCH))
}

impl Pipe {
    fn open(agent: &mut Agent, has_input: bool) -> Result<Pipe> {
        let size = find_room(agent)?;
        let maker = if agent.tools().has("dd") { shell!(MAKE_FIFOS) } else { shell!(MAKE_NO_FIFOS) };
        let chunk = agent.query_bool(requests::open_streams(maker))?.then_some(size);
        if !has_input {
            agent.enqueue(requests::use_null_stdin());
        } else if chunk.is_none() {
            fail!(Failed, "--pipe needs dd and mkfifo at the far end; use --put /dev/stdin and --capture");
        } else {
            // If we die, the agent kills the command with this signal. An end of file would make a part of the
            // input pass for the whole. Without stty the terminal goes on making signals, and noise in the
            // input would soon look like ^C. So the command then ignores SIGINT, and gets SIGHUP.
            agent.enqueue(requests::set_stop_signal(if agent.tools().has("stty") {
                shell!(SIGINT)
            } else {
                shell!(SIGHUP)
            }));
        }
        let outputs = [
            OutputStream::new(STDOUT, RemotePath::CommandOutput),
            OutputStream::new(STDERR, RemotePath::CommandErrors),
        ];
        outputs.iter().for_each(|output| agent.enqueue(output.order(chunk)));
        let fetcher = Fetcher::begin(agent, RemotePath::CommandOutput);
        Ok(Pipe { input: None, outputs, fetcher, chunk, report: Vec::new(), moved_at: 0 })
    }

    fn field(&self, index: usize) -> &[u8] {
        text::trim(text::nth(&self.report, b'/', index))
    }

    fn has_status(&self) -> bool {
        !self.field(STATUS).is_empty()
    }

    fn is_over(&self) -> bool {
        self.has_status() && self.outputs.iter().all(|output| output.has_ended && !output.is_blocked())
    }

    /// Starts the command, and goes on until it is over or has been silent for `timeout`. Returns whether it has ended.
    fn run(&mut self, agent: &mut Agent, has_input: bool) -> Result<bool> {
        agent.execute(requests::start_command(&ShellWord::quoted_body(Function::run_worker)), LITTLE_WORK)?;
        if has_input {
            self.input = Some(InputStream::begin(agent)?);
        }
        let (mut hint_delay, mut give_up_at) = (timing::OPEN_OUTPUT_HINT_DELAY, NEVER);
        while !self.is_over() && agent.link().now() < give_up_at {
            let has_moved = self.advance(agent)?;
            let is_held_back = self.outputs.iter().any(OutputStream::is_blocked);
            if has_moved || is_held_back || self.input.is_some() {
                give_up_at = agent.link().deadline();
            }
            if self.has_status() && !is_held_back && self.idle_time(agent) >= hint_delay {
                hint_delay = NEVER;
                warn!(
                    "the command has ended, but a child of it keeps its output open; start that with >/dev/null 2>&1"
                );
            }
        }
        Ok(self.has_status())
    }

    fn idle_time(&self, agent: &mut Agent) -> Millis {
        agent.link().now() - self.moved_at
    }

    /// One round. Returns whether anything has happened at either end.
    fn advance(&mut self, agent: &mut Agent) -> Result<bool> {
        self.wait(agent)?;
        let mut has_moved = false;
        if let (Some(input), Some(chunk)) = (&mut self.input, self.chunk) {
            has_moved = input.advance(agent, chunk)?;
        }
        if self.input.take_if(|input| input.has_ended()).is_some() {
            agent.enqueue(requests::end_stream(0));
            has_moved = true;
        }
        has_moved |= self.poll(agent)?;
        for index in 0..self.outputs.len() {
            has_moved |= self.advance_output(agent, index)?;
        }
        if has_moved {
            self.moved_at = agent.link().now();
        }
        Ok(has_moved)
    }

    /// Waits for our own streams, for as long as nothing has moved so far. So the polls back off exponentially.
    fn wait(&mut self, agent: &mut Agent) -> Result {
        let pause = self.idle_time(agent).min(timing::MAX_PIPE_POLL_INTERVAL);
        let deadline = agent.link().after(pause);
        let input = self.input.as_ref().map_or(NOTHING.watch(0), InputStream::watch);
        let output = self.outputs.iter().find(|output| output.is_blocked());
        let mut watched = [input, output.map_or(NOTHING.watch(0), OutputStream::watch)];
        while agent.link().now() < deadline && !agent.link().control().wait_for(&mut watched, deadline)? {
            agent.pause(0)?;
        }
        agent.pause(0)
    }

    /// Returns whether the far end reports anything new.
    fn poll(&mut self, agent: &mut Agent) -> Result<bool> {
        let report = match agent.query(requests::poll_command()) {
            Err(_) if agent.remote_error() == Some(RemoteError::WriteFailed) => return Err(no_room(agent)),
            report => report?,
        };
        let is_new = std::mem::replace(&mut self.report, report) != self.report;
        // The input ends when the command has no more use for it.
        match (self.has_status(), self.field(INPUT_STATUS)) {
            (false, b"") => {}
            (false, b"0") => self.input.iter_mut().for_each(|input| input.is_busy = false),
            _ => self.input = None,
        }
        Ok(is_new)
    }

    fn advance_output(&mut self, agent: &mut Agent, index: usize) -> Result<bool> {
        let (status, size) = (self.field(OUTPUT_STATUS + index), self.field(OUTPUT_SIZE + index));
        let (is_ready, is_empty, size) = (status == b"0", size.is_empty(), text::decimal(size));
        if !is_ready && !status.is_empty() {
            return Err(no_room(agent));
        }
        let output = &mut self.outputs[index];
        let mut has_moved = output.flush()?;
        if is_ready && !output.has_ended && !output.is_blocked() {
            match self.chunk {
                _ if is_empty => output.end(agent),
                Some(chunk) => output.fetch(agent, &mut self.fetcher, size, chunk)?,
                None => output.fetch_all(agent, size)?,
            }
            output.flush()?;
            has_moved = true;
        }
        Ok(has_moved)
    }

    /// Gets what a far end without FIFOs has collected of an output that will not end.
    fn collect(&mut self, agent: &mut Agent) -> Result {
        for index in 0..self.outputs.len() {
            let size = self.field(OUTPUT_SIZE + index);
            if self.chunk.is_none() && !size.is_empty() && !self.outputs[index].has_ended {
                let size = text::decimal(size);
                self.outputs[index].fetch_all(agent, size)?;
            }
        }
        Ok(())
    }

    /// Types ^C at the command, and passes on what it prints as it ends. Returns what has become of it.
    fn stop(&mut self, agent: &mut Agent) -> Result<&'static str> {
        // The far end keeps the input open, so that a part of it cannot pass for the whole.
        self.input = None;
        agent.enqueue(requests::set_terminal(shell!(SIGNAL_MODE)));
        agent.ping()?;
        agent.set_activity(Activity::Running);
        agent.stop_activity()?;
        if agent.tools().has("stty") {
            // A second SIGINT would cut its tidying up short.
            agent.enqueue(requests::set_stop_signal(shell!(NO_SIGNAL)));
        }
        self.moved_at = agent.link().now();
        let (give_up_at, mut has_signalled) = (self.moved_at + timing::PIPE_STOP_TIMEOUT, false);
        while !self.is_over()
            && agent.link().now() < give_up_at
            && self.idle_time(agent) < 2 * timing::PIPE_STOP_SILENCE
        {
            if !self.has_status() && self.idle_time(agent) >= timing::PIPE_STOP_SILENCE && !has_signalled {
                has_signalled = true;
                agent.enqueue(requests::send_stop_signal());
            }
            self.advance(agent)?;
        }
        self.collect(agent)?;
        Ok(if self.has_status() { INTERRUPTED } else { STILL_RUNNING })
    }

    /// Like `stop`, after `error` has cut a round short. Returns the error to report.
    fn stop_after(&mut self, agent: &mut Agent, error: Error) -> Error {
        let final_state = match agent.recover_from(&error) {
            Ok(false) => return error,
            recovered => recovered.and_then(|_| self.stop(agent)).unwrap_or("may still be running"),
        };
        // A pipeline ends without a word when its reader has had enough.
        if error.kind != Kind::OutputClosed {
            warn!("the command {}", final_state);
        }
        error
    }
}

fn no_room(agent: &Agent) -> Error {
    agent.error(b"no room for its output among the temporary files; set TMPDIR there")
}
