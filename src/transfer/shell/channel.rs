//! Getting a script to the far end's shell undamaged, and replies back.
//!
//! Noise can change any byte, so all that matters goes twice. A script is sent as two equal comment
//! lines, which a short first command compares before it runs one. A reply is printed twice between
//! three markers. A marker is a nonce and `=`, which never stand together in what we send, so an
//! echo cannot pass for one.

use super::script::Function;
use crate::error::{Kind, Result};
use crate::session::Link;
use crate::settings::Var;
use crate::sys::time::{self, Millis};
use crate::transfer::nonce::nonce;
use crate::{append, fail, text};

/// Ends an agent that an earlier run left behind. No file's bytes may hold it whole.
pub const ABORT_TOKEN: &str = "#no-frills:quit";
/// What Linux lets a program read as one line, less our own words.
pub const LONGEST_SCRIPT: usize = 3800;
const LONGEST_REPLY: usize = 256;
const SHORTEST_TIMEOUT: Millis = 1500;
const LONGEST_TIMEOUT: Millis = 9000;
const REJECTED: &[u8] = b"no";

pub struct Channel<'a> {
    pub link: &'a mut dyn Link,
    pub nonce: Vec<u8>,
    /// How long the far end gets to answer, beyond the time on the wire. It grows with each miss.
    pub reply_timeout: Millis,
    shortest_timeout: Millis,
    /// The last reply ended in CR LF: the far end puts a CR before each LF.
    pub adds_returns: bool,
    /// How much of a marker the last bytes were.
    matched: usize,
}

impl<'a> Channel<'a> {
    pub fn new(link: &'a mut dyn Link) -> Channel<'a> {
        Channel {
            link,
            nonce: nonce(),
            reply_timeout: SHORTEST_TIMEOUT,
            shortest_timeout: SHORTEST_TIMEOUT,
            adds_returns: false,
            matched: 0,
        }
    }

    /// When an answer is overdue, with `count` bytes to go and perhaps to be echoed.
    pub fn deadline(&self, count: usize) -> Millis {
        time::after(self.reply_timeout + self.link.settings().sending_time(2 * count))
    }

    /// When to give up on a step that takes `count` bytes.
    pub fn limit(&self, count: usize) -> Millis {
        let settings = self.link.settings();
        settings.deadline(Var::Timeout).saturating_add(settings.sending_time(2 * count))
    }

    /// Waits for bytes, and appends those before the next marker. Tells if that has come, or with None, that nothing has.
    pub fn read(&mut self, data: &mut Vec<u8>, mut deadline: Millis) -> Result<Option<bool>> {
        let mut outcome = None;
        while let Some(byte) = self.link.read(deadline)? {
            (outcome, deadline) = (Some(false), 0);
            if byte != self.nonce.get(self.matched).copied().unwrap_or(b'=') {
                data.extend_from_slice(&self.nonce[..std::mem::take(&mut self.matched)]);
                if byte != self.nonce[0] {
                    data.push(byte);
                    continue;
                }
            }
            self.matched = (self.matched + 1) % (self.nonce.len() + 1);
            if self.matched == 0 {
                return Ok(Some(true));
            }
        }
        Ok(outcome)
    }

    /// Takes what `read` has put in `data`, without the CRs that the far end's terminal added.
    /// Unless it `is_all`, a final CR stays, as its LF may follow.
    pub fn take_text(&self, data: &mut Vec<u8>, is_all: bool) -> Vec<u8> {
        let mut text = std::mem::take(data);
        if self.adds_returns {
            if !is_all && text.last() == Some(&b'\r') {
                data.extend(text.pop());
            }
            let mut bytes = text.iter().copied().peekable();
            let mut kept = Vec::with_capacity(text.len());
            while let Some(byte) = bytes.next() {
                if byte != b'\r' || bytes.peek() != Some(&b'\n') {
                    kept.push(byte);
                }
            }
            return kept;
        }
        text
    }

    pub fn back_off_for_good(&mut self) {
        self.back_off();
        self.shortest_timeout = self.reply_timeout;
    }

    pub fn back_off(&mut self) {
        self.reply_timeout = LONGEST_TIMEOUT.min(self.reply_timeout * 3 / 2);
    }

    /// Reads to the next marker, and keeps the last of what came before it. False, if the deadline came first.
    fn read_to_marker(&mut self, tail: &mut Vec<u8>, deadline: Millis) -> Result<bool> {
        loop {
            let found = self.read(tail, deadline)?;
            tail.drain(..tail.len().saturating_sub(LONGEST_REPLY));
            match found {
                Some(false) => {}
                found => return Ok(found.is_some()),
            }
        }
    }

    /// The next reply whose two copies agree.
    pub fn reply(&mut self, deadline: Millis) -> Result<Option<Vec<u8>>> {
        let mut previous = Vec::new();
        loop {
            let mut current = Vec::new();
            if !self.read_to_marker(&mut current, deadline)? {
                self.back_off();
                return Ok(None);
            }
            if current == previous && !current.is_empty() {
                self.reply_timeout = self.shortest_timeout.max(self.reply_timeout * 3 / 4);
                self.adds_returns = self.skip(b'\r')?;
                self.skip(b'\n')?;
                return Ok(Some(current));
            }
            previous = current;
        }
    }

    fn skip(&mut self, wanted: u8) -> Result<bool> {
        let is_there = self.link.peek(self.deadline(0))? == Some(wanted);
        if is_there {
            self.link.skip();
        }
        Ok(is_there)
    }

    /// Has the shell run `script`, which finds the nonce in `$_n` and starts with a reply.
    /// One that `is_agent` gets a subshell, and may be started again. Any other runs once at most.
    pub fn launch(&mut self, script: &[u8], is_agent: bool) -> Result {
        self.try_to_launch(script, is_agent).inspect_err(|error| {
            // After ^C, a first command that still waits would eat the user's next lines.
            if error.kind != Kind::Failed {
                let _ = self.link.write(&text!("\n{}\n#\n", ABORT_TOKEN));
            }
        })
    }

    fn try_to_launch(&mut self, script: &[u8], is_agent: bool) -> Result {
        let limit = self.limit(2 * script.len() + 256);
        let (open, close) = if is_agent { ("(unalias -a;", ")") } else { ("", "") };
        // ^U clears what was typed at the prompt, and the blank keeps the line out of the history.
        let mut keys = text!("\x15");
        loop {
            self.nonce = nonce();
            append!(&mut keys, " {}_n={};{}{}\r", open, self.nonce, Function::Launch.body(), close);
            self.link.write(&keys)?;
            let mut heard = Vec::new();
            if !self.read_to_marker(&mut heard, self.deadline(keys.len()).min(limit))? {
                self.back_off();
            } else if self.deliver(script, is_agent, limit)? {
                return Ok(());
            }
            let heard = text::trim(&heard);
            let is_login = heard.ends_with(b"ogin:") || heard.ends_with(b"assword:");
            if is_login || text::contains(heard, b"Unknown command") || time::now() >= limit {
                let found = if is_login {
                    "this is a login prompt"
                } else {
                    "it may be a login prompt or a boot loader"
                };
                fail!(Failed, "no shell answers: {}; ~> and ~%ymodem need no shell", found);
            }
            // ^Q undoes a stray ^S, and ^C a stray quote. Two unequal lines end a first command that still waits.
            keys = text!("\x11{}{}\n#\r\x15", if heard.ends_with(b">") { "\x03" } else { "" }, ABORT_TOKEN);
        }
    }

    /// Tells if the script has started. If not, it is safe to try again.
    fn deliver(&mut self, script: &[u8], is_agent: bool, limit: Millis) -> Result<bool> {
        // Noise can cut a line, and leave its end to the prompt. There the lone brace makes all of it a syntax error.
        let lines = text!("#{ {};}\n#{ {};}\n", script, script);
        self.link.write(&lines)?;
        let mut reply = self.reply(self.deadline(lines.len()))?;
        if reply.is_none() && !is_agent {
            self.link.write(b"\x11#\n##\n")?;
            reply = self.reply(limit)?;
        }
        match reply.as_deref() {
            Some(b"0 ") => Ok(true),
            Some(REJECTED) => Ok(false),
            _ if is_agent => Ok(false),
            _ => {
                fail!(Failed, "the shell's answer was lost; the command may have run, and is not tried again")
            }
        }
    }
}
