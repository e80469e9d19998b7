//! The loop that runs in the far end's shell during a put or take.
//!
//! It reads all that comes, and runs only a line that has the nonce and comes twice, so the bytes of a
//! file cannot reach a prompt. A repeated request gets the last reply again, and is not run again.
//! However it ends, it removes its files and restores the terminal.

use super::channel::{Channel, HATCH, LONGEST_SCRIPT};
use crate::error::{Kind, Result};
use crate::session::Link;
use crate::sys::time::{self, Millis};
use crate::transfer::sum::Check;
use crate::{fail, text};

/// `R` replies; `X` runs a command, and replies with `!` and the cause if it fails. `$t` and `$p` are temporary files.
/// Three reads in a row that bring nothing end it. The gaps: the seconds that a read waits, and the hatch.
const SCRIPT: &str = concat!(
    r#"set -f +euCxv;exec 2>/dev/null;unset IFS;LC_ALL=C;trap '' HUP INT QUIT TSTP XFSZ;"#,
    r#"R(){ r=$*;echo "$_n=$q $r$_n=$q $r$_n=";};"#,
    r#"X(){ e=$(eval "$1" 2>&1)||{ R "!${e##*: }";false;};};"#,
    r#"t= p= T= a= n=0 q=0 s=$(stty -g);echo|read -t1 a&&T=-t{};"#,
    r#"trap 'rm -f "$t" "$p";stty $s;q=bye;R' EXIT;R;"#,
    r#"while [ $n -lt 3 ];do b=$a;read -r $T a||{ n=$((n+1));continue;};n=0;case $a in *{}*)break;;"#,
    r##""#$_n "*)[ "$a" = "$b" ]||continue;a=${a#* };"##,
    r#"if [ ${a%% *} = $q ];then R "$r";else q=${a%% *};eval "${a#* }";fi;esac;done;exit 0"#,
);

const PROBE: &str = concat!(
    r#"r=${s:+stty};for c in md5sum cksum wc dd mv rm chmod;do e=$(type $c)&&r="$r $c";done;"#,
    // No pipe here: if bash sees a command in one fail to start, it may take the terminal from the agent.
    r#"e=$(type head)&&head -c1 /dev/null&&r="$r head";R $r"#,
);

/// Bytes a millisecond that even a slow router's tools get through.
const SLOWEST_TOOL: u64 = 100;

const MOST_INTERRUPTS: usize = 20;

pub struct Agent<'a> {
    pub channel: Channel<'a>,
    /// The file's remote name, for messages.
    name: &'a [u8],
    /// The number of the last request.
    pub request: u32,
    tools: Vec<u8>,
    pub check: Check,
    /// What ends the remote program that has the terminal, if one may.
    pub release: &'static [u8],
    /// It has said goodbye, asked or not: bash may end it on a ^C.
    has_left: bool,
}

/// Runs `work` with an agent at the far end, and whatever comes of it, sends the agent away.
pub fn with_agent(link: &mut dyn Link, name: &[u8], work: &mut dyn FnMut(&mut Agent) -> Result) -> Result {
    let mut agent = Agent {
        channel: Channel::new(link),
        name,
        request: 0,
        tools: Vec::new(),
        check: Check::None,
        release: b"",
        has_left: false,
    };
    let read_seconds = 20 + agent.channel.link.settings().sending_time(1000) / 1000;
    agent.channel.launch(&text!(SCRIPT, read_seconds, HATCH), true)?;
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
    fn probe(&mut self) -> Result {
        self.tools = self.ask(PROBE.as_bytes(), 0)?;
        let checks = [("md5sum", Check::Md5), ("cksum", Check::Cksum), ("wc", Check::Size)];
        self.check = checks.iter().find(|check| self.has(check.0)).map_or(Check::None, |check| check.1);
        Ok(())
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
        self.nudge()?;
        let count = self.post(command)?;
        loop {
            if let Some(answer) = self.answer(count)? {
                self.release = b"";
                return Ok(answer);
            }
            if time::now() >= limit {
                fail!(Failed, "remote {}: the shell has stopped answering", self.name);
            }
            // After a stray ^V, the first of these is only data. ^Q undoes a stray ^S.
            self.channel.link.write(b"#\x11")?;
            self.nudge()?;
            self.repeat(command)?;
        }
    }

    fn nudge(&mut self) -> Result {
        self.channel.link.write(self.release)
    }

    /// Whether the remote file's sum, as `command` prints it, is `expected`.
    pub fn sum_matches(&mut self, command: &[u8], expected: &[u8], size: u64) -> Result<bool> {
        Ok(self.check == Check::None || self.ask(&text!("set -- $({});R $1", command), size)? == expected)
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
        if !self.release.is_empty() {
            self.channel.link.retract();
            let limit = self.channel.deadline(16384) + 3000;
            if let Err(error) = self.ask_until(b"R", limit)
                && (error.kind != Kind::Failed || self.has_left)
            {
                return Err(error);
            }
        }
        // If only the reply is lost, the next try is a comment at the prompt.
        let count = self.post(b"exit 0")?;
        if self.answer(count)?.is_none() {
            self.channel.link.write(&text!("\x11\n{}\n{}\n", HATCH, HATCH))?;
            self.answer(count)?;
        }
        Ok(())
    }
}

/// The size of the next piece: what the wire carries in a few seconds at most, and less while there is noise.
pub struct Pace {
    pub size: usize,
    most: usize,
    started_at: Millis,
    limit: Millis,
    last_was_whole: bool,
}

impl Pace {
    /// Every size is a multiple of this.
    pub const BLOCK: usize = 512;

    pub fn new(agent: &Agent, most: usize) -> Pace {
        let blocks = 1000 / agent.channel.link.settings().sending_time(Pace::BLOCK).max(1) as usize;
        let size = (blocks * Pace::BLOCK).clamp(Pace::BLOCK, most);
        Pace { size, most, started_at: time::now(), limit: agent.channel.limit(size), last_was_whole: true }
    }

    /// Notes how a piece fared. Fails when none has come through for `timeout`.
    pub fn note(&mut self, agent: &mut Agent, is_whole: bool) -> Result {
        // Noise seldom strikes twice, so it may be that the far end is slower than we allow for.
        if !std::mem::replace(&mut self.last_was_whole, is_whole) && !is_whole {
            agent.channel.stay_more_patient();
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
            self.size = (self.size / 2).next_multiple_of(Pace::BLOCK);
        }
        Ok(())
    }
}
