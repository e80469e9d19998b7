//! Looking before typing: what is at the far end, and whether a shell answers.
//!
//! Until a shell has answered, the keys must be harmless whatever gets them. A getty takes any word for
//! a name, U-Boot repeats its last command on a bare Return, and ^C would end a program that is at work.

use super::kernel_lines;
use crate::error::Result;
use crate::nonce::nonce;
use crate::screen::beautify::Beautifier;
use crate::session::Link;
use crate::settings::Var;
use crate::sys::time::{Millis, NEVER};
use crate::{fail, say, text};

/// Ends an agent, even one that an earlier run has left behind. No piece of a file may hold it.
pub const ABORT_TOKEN: &str = "#no-frills:quit";
/// How much of the far end's output is looked at.
const HISTORY: usize = 2048;
/// With the keys that wake the console, four probes stay within 200 bytes.
const MOST_PROBES: u32 = 4;
const NOTICE_DELAY: Millis = 2000;
/// How long the far end gets to react to a key.
pub const REACTION_TIME: Millis = 1000;
/// `login` is silent for three seconds after a wrong password, and a getty takes a while to start again.
pub const LOGIN_DELAY: Millis = 4000;
/// The silence after which an unfinished line that we do not know is taken for a prompt.
pub const SETTLING_TIME: Millis = 300;
/// The same for a line that we do know.
const SHORT_SETTLING_TIME: Millis = 20;

/// What the far end has shown since our last keys.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sight {
    /// Nothing, or only whole lines.
    Nothing,
    /// An unfinished line that is none of those below.
    Unknown,
    /// A terminal driver has echoed our ^L.
    Echo,
    /// It ends as a shell's prompt does.
    Prompt,
    /// It ends in `>`, as when a shell waits for the rest of a command.
    Continuation,
    Login,
    Password,
    /// "Please press Enter to activate this console."
    Inactive,
    BootLoader,
    Csh,
    Fish,
    /// A Bourne shell has run our probe.
    Answer,
}

pub struct Console<'a> {
    pub link: &'a mut dyn Link,
    /// When `timeout` runs out.
    pub limit: Millis,
    /// What has come since our last keys.
    heard: Vec<u8>,
    /// The same as plain text, without escape sequences and kernel messages.
    text: Vec<u8>,
    pub heard_at: Millis,
    pub text_changed_at: Millis,
    /// When to tell the user that we are waiting.
    notice_at: Millis,
    nonce: Vec<u8>,
}

impl<'a> Console<'a> {
    pub fn new(link: &'a mut dyn Link) -> Console<'a> {
        Console {
            limit: link.deadline(),
            heard: Vec::new(),
            text: Vec::new(),
            heard_at: link.now(),
            text_changed_at: link.now(),
            notice_at: NEVER,
            nonce: nonce(),
            link,
        }
    }

    pub fn type_keys(&mut self, keys: &[u8]) -> Result {
        (self.heard, self.text) = (Vec::new(), Vec::new());
        self.link.write(keys)
    }

    pub fn shows(&self, words: &str) -> bool {
        text::contains(&self.text, words.as_bytes())
    }

    /// Takes in what comes next, if anything does before the deadline.
    fn hear(&mut self, deadline: Millis) -> Result {
        let Some(first) = self.link.read(deadline)? else { return Ok(()) };
        self.heard.push(first);
        while let Some(byte) = self.link.read(0)? {
            self.heard.push(byte);
        }
        self.heard_at = self.link.now();
        let mut plain = Vec::new();
        Beautifier::default().apply(&kernel_lines::remove(&self.heard, b"\n"), b"\n", &mut plain);
        // The start of a kernel message looks like text until its time stamp is whole.
        let stamp =
            plain.iter().rposition(|byte| !b" .0123456789".contains(byte)).filter(|&at| plain[at] == b'[');
        plain.truncate(stamp.unwrap_or(plain.len()));
        if plain != self.text {
            (self.text, self.text_changed_at) = (plain, self.heard_at);
        }
        self.heard.drain(..self.heard.len().saturating_sub(HISTORY));
        Ok(())
    }

    /// Waits up to `patience` for a new prompt of any kind, which counts once `settling` has passed in silence.
    pub fn listen(&mut self, patience: Millis, settling: Millis) -> Result<Sight> {
        let start = self.link.now();
        let echo_time = self.link.settings().sending_time(128);
        let end = self.limit.min(self.link.after(patience.saturating_add(echo_time)));
        let mut is_new = false;
        loop {
            let sight = self.sight();
            let settled_at = self.text_changed_at + self.link.settings().sending_time(4);
            let deadline = end.min(match sight {
                Sight::Answer => start,
                _ if !is_new => NEVER,
                Sight::Nothing => NEVER,
                Sight::Unknown => settled_at + settling.max(SETTLING_TIME),
                _ => settled_at + settling,
            });
            if self.link.now() >= self.notice_at && sight != Sight::Answer {
                self.notice_at = NEVER;
                say!("[waiting for a shell]");
            }
            if self.link.now() >= deadline {
                return Ok(sight);
            }
            let before = self.text.clone();
            self.hear(deadline.min(self.notice_at))?;
            is_new |= before != self.text;
        }
    }

    fn sight(&self) -> Sight {
        let last_line = text::trim(self.text.rsplit(|&byte| byte == b'\n').next().unwrap_or_default());
        match last_line {
            _ if text::contains(&self.text, &text!("{}=", self.nonce)) => Sight::Answer,
            _ if self.shows("fish: ") => Sight::Fish,
            _ if self.shows("Missing '}'.") || self.shows("Missing }.") => Sight::Csh,
            _ if self.shows("<INTERRUPT>") || self.shows("Unknown command") => Sight::BootLoader,
            [.., b':'] if text::contains(last_line, b"assword") => Sight::Password,
            _ if last_line.ends_with(b"ogin:") || last_line.ends_with(b"sername:") => Sight::Login,
            [.., b'$' | b'#' | b'%'] => Sight::Prompt,
            [.., b'>'] => Sight::Continuation,
            [.., b'^', b'L'] => Sight::Echo,
            _ if self.shows("to activate this console") => Sight::Inactive,
            [] => Sight::Nothing,
            _ => Sight::Unknown,
        }
    }

    /// Like `sight`, but it also finds a login or password prompt that other messages have followed.
    pub fn look_back(&self, sight: Sight) -> Sight {
        match sight {
            Sight::Nothing | Sight::Unknown if self.shows("ast login: ") => sight,
            Sight::Nothing | Sight::Unknown if self.shows("ogin: ") => Sight::Login,
            Sight::Nothing | Sight::Unknown if self.shows("Password: ") => Sight::Password,
            _ => sight,
        }
    }

    fn press(&mut self, keys: &[u8], patience: Millis, settling: Millis) -> Result<Sight> {
        self.type_keys(keys)?;
        self.listen(patience, settling).map(|sight| self.look_back(sight))
    }

    /// Types ^C, and then Return unless that has brought a prompt. U-Boot always answers ^C, and so gets no Return.
    pub fn interrupt(&mut self, settling: Millis) -> Result<Sight> {
        match self.press(b"\x03", REACTION_TIME, settling)? {
            Sight::Nothing | Sight::Unknown => self.press(b"\r", LOGIN_DELAY, settling),
            sight => Ok(sight),
        }
    }

    /// Clears what was typed at the far end, and has it show its prompt.
    fn wake(&mut self) -> Result<Sight> {
        self.hear(self.link.after(2))?;
        if let sight @ (Sight::Login | Sight::Password) = self.sight() {
            return Ok(sight);
        }
        if self.link.settings().on(Var::Printable) {
            return self.interrupt(SHORT_SETTLING_TIME);
        }
        // The echo of a blank and ^L tells who reads the keys.
        let sight = self.press(b" \x0c", REACTION_TIME, SHORT_SETTLING_TIME)?;
        match sight {
            // A terminal driver, or a program that redraws the screen.
            Sight::Echo => self.press(b"\x15\r", REACTION_TIME, SHORT_SETTLING_TIME),
            Sight::Nothing | Sight::Unknown if self.heard.contains(&0x1b) => {
                self.press(b"\x15\r", REACTION_TIME, SHORT_SETTLING_TIME)
            }
            // A simple line editor, such as a getty's or a boot loader's.
            Sight::Nothing | Sight::Unknown if self.text.ends_with(b" ") && !self.heard.contains(&0x0c) => {
                self.interrupt(SHORT_SETTLING_TIME)
            }
            // No echo, as at a password prompt. The blank keeps the Return from being a bare one.
            Sight::Nothing | Sight::Unknown => self.press(b"\x15 \r", LOGIN_DELAY, SHORT_SETTLING_TIME),
            _ => Ok(sight),
        }
    }

    /// Types a command that only a Bourne shell answers. To vi and less it is a search that finds nothing.
    /// It also ends an agent that an earlier run has left behind.
    pub fn probe(&mut self, patience: Millis) -> Result<Sight> {
        let clear = if self.link.settings().on(Var::Printable) { "" } else { "\x15" };
        let keys = text!("{} /- '{}'||echo {}${0+=}\n", clear, ABORT_TOKEN, self.nonce);
        self.press(&keys, patience, SETTLING_TIME)
    }

    /// Returns once a Bourne shell is at its prompt, or fails at `limit`.
    pub fn await_shell(&mut self) -> Result {
        self.notice_at = self.link.after(NOTICE_DELAY);
        let mut sight = self.wake()?;
        let (mut probes, mut has_interrupted) = (0, false);
        let mut obstacle = None;
        loop {
            match sight {
                Sight::Answer => return Ok(()),
                Sight::Csh => return self.refuse_shell("csh"),
                Sight::Fish => return self.refuse_shell("fish"),
                Sight::Login | Sight::Password => obstacle = Some("this is a login prompt; use --login"),
                Sight::BootLoader => obstacle = Some("this is a boot loader"),
                Sight::Prompt => obstacle = None,
                _ => {}
            }
            if self.link.now() >= self.limit {
                let guess = "it may be a login prompt, a boot loader or a program at work";
                fail!(
                    Failed,
                    "no shell answers: {}; ~> and ~%ymodem need no shell",
                    obstacle.unwrap_or(guess)
                );
            }
            // The last probe is saved for when a prompt shows.
            let has_prompt = matches!(sight, Sight::Prompt | Sight::Continuation);
            sight = if obstacle.is_some() || probes + u32::from(!has_prompt) >= MOST_PROBES {
                self.listen(NEVER, SETTLING_TIME)?
            } else if sight == Sight::Continuation && !has_interrupted {
                has_interrupted = true;
                self.interrupt(SHORT_SETTLING_TIME)?
            } else {
                probes += 1;
                self.probe(REACTION_TIME << probes)?
            };
        }
    }

    fn refuse_shell(&mut self, name: &str) -> Result {
        // fish keeps a faulty command on its line, for editing.
        self.type_keys(b"\x03")?;
        self.listen(REACTION_TIME, SETTLING_TIME)?;
        fail!(Failed, "the far shell is {}; start a Bourne shell there first, as with --send 'sh\\r'", name)
    }
}
