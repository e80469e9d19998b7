//! The loop that runs in the far end's shell during a put or take.
//!
//! It reads all that comes, and runs only a line that has the nonce and comes twice, so the bytes of a
//! file cannot reach a prompt. A repeated request gets the last reply again, and is not run again.
//! However it ends, it removes its files and restores the terminal.

use super::channel::{ABORT_TOKEN, Channel, LONGEST_SCRIPT};
use super::script::{Defined, Function, variable};
use crate::error::{Kind, Result};
use crate::session::Link;
use crate::sys::time::{self, Millis};
use crate::transfer::sum::Check;
use crate::{fail, text};

/// Bytes a millisecond that even a slow router's tools get through.
const SLOWEST_TOOL: u64 = 100;

const MOST_INTERRUPTS: usize = 20;

pub struct Agent<'a> {
    pub channel: Channel<'a>,
    /// The file's remote name, for messages.
    name: &'a [u8],
    /// The number of the last request.
    pub request: u32,
    defined: Defined,
    tools: Vec<u8>,
    pub check: Check,
    /// What ends the remote program that has the terminal, if one may.
    pub stop_keys: &'static [u8],
    /// It has said goodbye, asked or not: bash may end it on a ^C.
    has_left: bool,
}

/// Runs `work` with an agent at the far end, and whatever comes of it, sends the agent away.
pub fn with_agent(link: &mut dyn Link, name: &[u8], work: &mut dyn FnMut(&mut Agent) -> Result) -> Result {
    let mut agent = Agent {
        channel: Channel::new(link),
        name,
        request: 0,
        defined: Defined::default(),
        tools: Vec::new(),
        check: Check::None,
        stop_keys: b"",
        has_left: false,
    };
    let read_seconds = 20 + agent.channel.link.settings().sending_time(1000) / 1000;
    let script = text!("{}=-t{};{}", variable::TIMER, read_seconds, agent.once(Function::Serve));
    agent.channel.launch(&script, true)?;
    let outcome = agent.probe().and_then(|()| work(&mut agent));
    match &outcome {
        Err(error) if error.kind == Kind::Lost => return outcome,
        Err(error) if !error.is_recoverable() => agent.channel.link.ignore_user(),
        _ => {}
    }
    // People press ^C more than once, and an agent that stayed would eat their keys.
    let mut dismissed = agent.dismiss();
    for _ in 0..MOST_INTERRUPTS {
        if dismissed.as_ref().is_err_and(|error| error.kind == Kind::Interrupted) {
            dismissed = agent.dismiss();
        }
    }
    outcome.and(dismissed)
}

impl Agent<'_> {
    /// The commands that define `functions` ahead of their use. A piece's request may be lost, and cannot.
    pub fn definitions(&mut self, functions: &[Function]) -> Vec<u8> {
        functions.iter().flat_map(|&function| self.defined.add(function)).collect()
    }

    fn probe(&mut self) -> Result {
        let command = self.once(Function::ListTools);
        self.tools = self.ask(&command, 0)?;
        let checks = [("md5sum", Check::Md5), ("cksum", Check::Cksum), ("wc", Check::Size)];
        self.check = checks.iter().find(|check| self.has(check.0)).map_or(Check::None, |check| check.1);
        Ok(())
    }

    /// The commands of a function that is used only once, and so need not be defined.
    pub fn once(&mut self, function: Function) -> Vec<u8> {
        self.defined.inline(function)
    }

    pub fn has(&self, tool: &str) -> bool {
        text::words(&self.tools).any(|word| word == tool.as_bytes())
    }

    /// Sends a new request once, and returns the number of bytes that took.
    pub fn post(&mut self, command: &[u8]) -> Result<usize> {
        if command.len() > LONGEST_SCRIPT {
            fail!(Failed, "{}: the name is too long for a terminal's line", self.name);
        }
        self.request += 1;
        self.repeat(command)
    }

    fn repeat(&mut self, command: &[u8]) -> Result<usize> {
        let line = text!("#{} {} {}\n", self.channel.nonce, self.request, command);
        self.channel.link.write(&text!("\n{}{}", line, line))?;
        Ok(2 * line.len())
    }

    /// The next reply to the last request, which `count` bytes have to get ahead of.
    pub fn answer(&mut self, count: usize) -> Result<Option<Vec<u8>>> {
        let deadline = self.channel.deadline(count);
        while let Some(reply) = self.channel.reply(deadline)? {
            match text::cut(&reply, b' ') {
                (b"bye", _) => {
                    self.has_left = true;
                    fail!(Failed, "remote {}: the shell has left the transfer", self.name);
                }
                (request, _) if text::number(request) != Some(self.request) => {}
                (_, [b'!']) => fail!(Failed, "remote {}: a command there failed", self.name),
                (_, [b'!', cause @ ..]) => fail!(Failed, "remote {}: {}", self.name, cause),
                (_, answer) => return Ok(Some(answer.to_vec())),
            }
        }
        Ok(None)
    }

    /// Repeats a request until it is answered. The far end may have to read `size` bytes for it.
    pub fn ask(&mut self, command: &[u8], size: u64) -> Result<Vec<u8>> {
        self.ask_until(command, self.channel.limit(2 * command.len()).saturating_add(size / SLOWEST_TOOL))
    }

    fn ask_until(&mut self, command: &[u8], limit: Millis) -> Result<Vec<u8>> {
        self.send_stop_keys()?;
        let count = self.post(command)?;
        loop {
            if let Some(answer) = self.answer(count)? {
                self.stop_keys = b"";
                return Ok(answer);
            }
            if time::now() >= limit {
                fail!(Failed, "remote {}: the shell has stopped answering", self.name);
            }
            // After a stray ^V, the first of these is only data. ^Q undoes a stray ^S.
            self.channel.link.write(b"#\x11")?;
            self.send_stop_keys()?;
            self.repeat(command)?;
        }
    }

    fn send_stop_keys(&mut self) -> Result {
        self.channel.link.write(self.stop_keys)
    }

    /// Whether the sum that `command` replies with is `expected`.
    pub fn sum_matches(&mut self, command: &[u8], expected: &[u8], size: u64) -> Result<bool> {
        Ok(self.check == Check::None || text::cut(&self.ask(command, size)?, b' ').0 == expected)
    }

    /// The command that tells the far end which sum to use.
    pub fn name_checker(&self) -> Vec<u8> {
        text!("{}='{}'", variable::CHECKER, self.check.command())
    }

    fn dismiss(&mut self) -> Result {
        self.channel.link.set_perishable(false);
        let outcome = if self.has_left { Ok(()) } else { self.ask_to_leave() };
        if self.has_left {
            self.channel.link.retract();
            return Ok(());
        }
        outcome
    }

    fn ask_to_leave(&mut self) -> Result {
        if !self.stop_keys.is_empty() {
            self.channel.link.retract();
            let limit = self.channel.deadline(16384) + 3000;
            if let Err(error) = self.ask_until(Function::Reply.name(), limit)
                && (error.kind != Kind::Failed || self.has_left)
            {
                return Err(error);
            }
        }
        // If only the reply is lost, the next try is a comment at the prompt.
        let count = self.post(b"exit 0")?;
        if self.answer(count)?.is_none() {
            self.channel.link.write(&text!("\x11\n{}\n{}\n", ABORT_TOKEN, ABORT_TOKEN))?;
            self.answer(count)?;
        }
        Ok(())
    }
}

/// The size of the next piece: what the wire carries in a few seconds at most, and less while there is noise.
pub struct PieceSize {
    pub size: usize,
    most: usize,
    started_at: Millis,
    limit: Millis,
    last_was_whole: bool,
}

impl PieceSize {
    /// Every size is a multiple of this.
    pub const BLOCK: usize = 512;

    pub fn new(agent: &Agent, most: usize) -> PieceSize {
        let blocks = 1000 / agent.channel.link.settings().sending_time(PieceSize::BLOCK).max(1) as usize;
        let size = (blocks * PieceSize::BLOCK).clamp(PieceSize::BLOCK, most);
        PieceSize {
            size,
            most,
            started_at: time::now(),
            limit: agent.channel.limit(size),
            last_was_whole: true,
        }
    }

    /// Notes how a piece fared. Fails when none has come through for `timeout`.
    pub fn note(&mut self, agent: &mut Agent, is_whole: bool) -> Result {
        // Noise seldom strikes twice, so it may be that the far end is slower than we allow for.
        if !std::mem::replace(&mut self.last_was_whole, is_whole) && !is_whole {
            agent.channel.back_off_for_good();
        }
        let now = time::now();
        let took = now - std::mem::replace(&mut self.started_at, now);
        if is_whole {
            self.size = if took < 2000 { self.most.min(2 * self.size) } else { self.size };
            self.limit = agent.channel.limit(self.size);
        } else if now >= self.limit {
            fail!(
                Failed,
                "remote {}: every piece arrives damaged; is the line noisy, or the file changing?",
                agent.name
            );
        } else {
            self.size = (self.size / 2).next_multiple_of(PieceSize::BLOCK);
        }
        Ok(())
    }
}
