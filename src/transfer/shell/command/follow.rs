//! Following a command that has the far end's terminal, until it ends, is interrupted, or the far end restarts.

use crate::console::{FarEnd, LastInput, Model, PromptKind};
use crate::error::{Error, Kind, Result};
use crate::feature::Feature;
use crate::settings::Var;
use crate::sys::time::Millis;
use crate::transfer::shell::agent::Wait;
use crate::transfer::shell::agent::channel::Channel;
use crate::transfer::shell::marker::Found;
use crate::transfer::timing;
use crate::{error, text, warn};

/// A longer unfinished line is no prompt.
const MAX_PROMPT: usize = 1000;
/// A boot prints one of these. So may a command, and alone they prove nothing.
const BOOT_TEXTS: &str = "Linux version |Booting Linux|Starting kernel|Restarting system|U-Boot ";

pub(super) const INTERRUPTED: &str = "was interrupted";
pub(super) const STILL_RUNNING: &str = "is still running after ^C, or the far end hangs";

pub(super) struct Follower<'a> {
    pub channel: Channel<'a>,
    /// What has come, and is not shown yet.
    output: Vec<u8>,
    model: Model,
    /// The last bytes of output, in which `BOOT_TEXTS` are looked for.
    recent: Vec<u8>,
    has_booted: bool,
}

impl<'a> Follower<'a> {
    pub fn new(channel: Channel<'a>) -> Follower<'a> {
        let model = Model::new(channel.settings());
        Follower { channel, output: Vec::new(), model, recent: Vec::new(), has_booted: false }
    }

    /// Reads what the command prints, up to the marker that ends it. `show` passes it on.
    pub fn read(&mut self, deadline: Millis) -> Result<Found> {
        let before = self.output.len();
        let found = self.channel.read_data(&mut self.output, deadline)?;
        self.model.feed(&self.output[before..], self.channel.link.now());
        if Feature::Transfer.is_built() && !self.has_booted {
            let last = &self.recent[self.recent.len().saturating_sub(BOOT_TEXTS.len())..];
            self.recent = text!("{}{}", last, self.output[before..]);
            self.has_booted =
                text::parts(BOOT_TEXTS.as_bytes(), b"|").any(|words| text::contains(&self.recent, words));
        }
        Ok(found)
    }

    /// Shows what has been read. Unless it `is_last`, a last CR waits for its LF.
    pub fn show(&mut self, is_last: bool) -> Result {
        let bytes = self.channel.strip_cr(&mut self.output, is_last);
        self.channel.link.output().show(&bytes)?;
        self.channel.link.output().search(&bytes)
    }

    /// Fails if a prompt shows that the far end has restarted. A command may print a prompt itself, so the
    /// rules are stricter than in `agent/restart.rs`: it takes both a boot message and a getty's prompt. If the
    /// command `is_given_up` anyway, a getty's prompt is enough, or a known prompt after a boot message.
    pub fn check_restart(&self, is_given_up: bool) -> Result {
        let has_booted = Feature::Transfer.is_built() && self.has_booted;
        let prompt = self.model.prompt();
        let has_restarted = match self.model.state(self.channel.link.now()) {
            FarEnd::Question(PromptKind::AsksName) | FarEnd::Prompt(PromptKind::PressEnter) if has_booted => {
                true
            }
            _ if !is_given_up => false,
            FarEnd::Prompt(PromptKind::PressEnter) => true,
            FarEnd::Question(PromptKind::AsksName) => {
                !self.model.is_prompt_saved()
                    && (prompt.ends_with(b"login:")
                        || !self.channel.settings().text(Var::Loginprompt).is_empty())
            }
            FarEnd::Prompt(kind) => has_booted && kind != PromptKind::Other,
            _ => false,
        };
        if !has_restarted {
            return Ok(());
        }
        let prompt = text::trim(prompt);
        Err(error!(Failed, "the far end has restarted, and shows \"{}\"; nothing more was typed", prompt))
    }

    /// Types ^C, and shows what the command prints as it ends. Returns what has become of it, for a message.
    pub fn interrupt(&mut self) -> Result<&'static str> {
        self.check_restart(true)?;
        self.channel.write(b"\x03")?;
        // An interpreter answers ^C with the prompt that it had.
        let own_prompt = self.model.prompt().to_vec();
        self.model.note_input(LastInput::Nothing);
        let (give_up_at, mut awaits_echo) = (self.channel.link.after(timing::INTERRUPT_TIMEOUT), true);
        loop {
            let has_marker =
                self.read(self.channel.link.after(timing::PROMPT_POLL_INTERVAL))? == Found::Marker;
            if let Some(at) = text::find(&self.output, b"^C").filter(|_| awaits_echo) {
                self.output.drain(at..at + 2);
                awaits_echo = false;
            }
            if has_marker {
                self.show(true)?;
                return self
                    .channel
                    .reply(self.channel.reply_deadline(0), Wait::ToDeadline)
                    .map(|_| INTERRUPTED);
            }
            // If ^C has killed the command, the shell drops the rest of our script, and only prompts.
            let now = self.channel.link.now();
            let is_back = match self.model.state(now) {
                FarEnd::Prompt(kind) if kind.is_shell() => true,
                FarEnd::Prompt(kind) => {
                    self.model.prompt() != own_prompt
                        && (kind == PromptKind::AngleBracket || now >= give_up_at)
                }
                _ => false,
            };
            if is_back {
                self.show_lines()?;
                // We have consumed that prompt, and the next action may wait for one. Another ^C brings a new
                // one.
                return self.channel.write(b"\x03").map(|()| INTERRUPTED);
            }
            if now >= give_up_at {
                return self.show(true).and(self.check_restart(true)).map(|()| STILL_RUNNING);
            }
            self.show_lines()?;
        }
    }

    /// Holds back what may be the shell's: the unfinished line, and a line end with no text before it.
    fn show_lines(&mut self) -> Result {
        let mut end = self.output.iter().rposition(|&byte| byte == b'\n').map_or(0, |at| at + 1);
        if self.output.len() > end + MAX_PROMPT {
            end = self.output.len();
        } else if end <= b"\r\n".len() && text::trim(&self.output[..end]).is_empty() {
            return Ok(());
        }
        let rest = self.output[end..].to_vec();
        self.output.truncate(end);
        let outcome = self.show(true);
        self.output = rest;
        outcome
    }

    /// Interrupts the command, since `error` has ended the wait for it.
    pub fn give_up(&mut self, error: Error) -> Error {
        match error.kind {
            Kind::Fatal | Kind::Quit => self.channel.link.control().begin_cleanup(),
            Kind::Interrupted => {}
            // Either there is no line or no reader left, or `--fail-on` has had its wait.
            _ => {
                let _ = self.check_restart(true).and_then(|()| self.channel.write(b"\x03"));
                return error;
            }
        }
        match self.interrupt() {
            Ok(final_state) => warn!("the command {}", final_state),
            Err(cause) if cause.kind == Kind::Failed => warn!("{}", cause.message),
            Err(_) => warn!("the command got ^C, and was not waited for"),
        }
        if error.kind == Kind::Interrupted { Error::silent(error.kind) } else { error }
    }
}
