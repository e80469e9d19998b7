//! Typing a command at U-Boot's prompt, and reading its output.
//!
//! Return is typed only after an exact echo, since noise can alter an address, and since an empty line would
//! repeat the last command. Nothing is typed ahead, since a command that runs throws keys away.

use super::guard::Guard;
use crate::console::{INTERRUPT_MARK, UNKNOWN_COMMAND};
use crate::error::{Error, Kind, Result};
use crate::link::Link;
use crate::settings::Var;
use crate::sys::time::Millis;
use crate::transfer::timing;
use crate::{error, fail, text};

const INTERRUPT: &[u8] = b"\x03";
const KILL_LINE: &[u8] = b"\x15";
const BEL: u8 = 0x07;
const MAX_PROMPT: usize = 200;
/// Far more than `md` prints for a block.
const MAX_OUTPUT: usize = 64 * 1024;
const MAX_TRIES: usize = 8;

/// Is given the output as it comes, without the prompt that ends it. It returns whether to read on.
pub type OnOutput<'a> = &'a mut dyn FnMut(&mut Guard, &[u8]) -> Result<bool>;

/// Waits up to `timeout` for output, and reads it up to the first pause, or until it `is_complete`. Only the
/// end of a long burst is kept.
fn read_burst(link: &mut dyn Link, timeout: Millis, is_complete: &dyn Fn(&[u8]) -> bool) -> Result<Vec<u8>> {
    let (mut burst, mut deadline, give_up_at) = (Vec::new(), link.after(timeout), link.deadline());
    while !is_complete(&burst) && link.now() < give_up_at {
        let Some(byte) = link.read(deadline)? else { break };
        if burst.len() == 16 * MAX_PROMPT {
            burst.drain(..8 * MAX_PROMPT);
        }
        burst.push(byte);
        deadline = link.after(timing::UBOOT_BURST_GAP + link.settings().wire_time(4));
    }
    Ok(burst)
}

/// The unfinished text line at the end.
fn last_line(bytes: &[u8]) -> &[u8] {
    &bytes[bytes.iter().rposition(|byte| b"\r\n".contains(byte)).map_or(0, |at| at + 1)..]
}

fn ends_in_line(bytes: &[u8], line: &[u8]) -> bool {
    matches!(bytes.strip_suffix(line), Some([.., b'\r' | b'\n']))
}

/// Whether the output says that there is no such command. One fork has a lower-case U.
pub fn is_unknown(output: &[u8]) -> bool {
    text::contains(text::parts(output, b"\r\n").next().unwrap_or_default(), &UNKNOWN_COMMAND[1..])
}

/// Returns the prompt's text, once ^C has brought the same one twice.
pub fn learn(link: &mut dyn Link) -> Result<Option<Vec<u8>>> {
    let mut previous: Option<Vec<u8>> = None;
    for _ in 0..MAX_TRIES {
        link.write(INTERRUPT)?;
        let is_known = |burst: &[u8]| {
            let is_answer = text::contains(burst, INTERRUPT_MARK);
            previous
                .as_ref()
                .is_some_and(|prompt| is_answer && !prompt.is_empty() && ends_in_line(burst, prompt))
        };
        let burst = read_burst(link, timing::UBOOT_REACTION_TIME, &is_known)?;
        if burst.is_empty() && previous.is_none() {
            break;
        }
        let prompt = last_line(&burst);
        let is_prompt = prompt.len() < burst.len() && prompt.len() <= MAX_PROMPT;
        if is_prompt && previous.as_deref() == Some(prompt) {
            return Ok(previous);
        }
        previous = is_prompt.then(|| prompt.to_vec());
    }
    Ok(None)
}

pub struct Prompt<'a> {
    pub guard: Guard<'a>,
    text: &'a [u8],
    is_at_prompt: bool,
    /// How many keys are typed at once. It falls if their echo is often wrong, as where a UART overruns.
    stride: usize,
    /// None until it is needed. A take with `crc32` never needs it.
    pub is_big_endian: Option<bool>,
}

/// What a command's keys have brought back.
#[derive(PartialEq)]
enum Echo {
    Exact,
    Damaged,
    /// U-Boot's line buffer is full: it has sent BEL after this many keys.
    Full(usize),
}

impl<'a> Prompt<'a> {
    pub fn new(guard: Guard<'a>, text: &'a [u8]) -> Prompt<'a> {
        Prompt { guard, text, is_at_prompt: false, stride: 256, is_big_endian: None }
    }

    pub fn link(&mut self) -> &mut dyn Link {
        &mut self.guard
    }

    fn gone(&self) -> Error {
        let last_line = self.guard.last_line.describe();
        error!(Failed, "U-Boot's prompt does not answer; {}; after a boot, use --login or --uboot", last_line)
    }

    /// Makes sure that the prompt is still there, and that nothing is typed at it. It waits for the echo of a
    /// space before it sends ^C.
    fn resume(&mut self) -> Result {
        let (prompt, give_up_at) = (self.text, self.link().deadline());
        // What an earlier action has started may still run, and ^C would stop it.
        self.guard.allows_banner = true;
        while !read_burst(&mut self.guard, 0, &|_| false)?.is_empty() && self.guard.now() < give_up_at {}
        self.guard.write(b" ")?;
        let is_reading = |burst: &[u8]| burst == b" " || burst.ends_with(prompt) && !prompt.is_empty();
        loop {
            let burst = read_burst(&mut self.guard, timing::UBOOT_REACTION_TIME, &is_reading)?;
            self.guard.output().search(&burst)?;
            if is_reading(&burst) || burst.len() == 1 || burst.ends_with(&text!("{} ", prompt)) {
                break;
            }
            if self.guard.now() >= give_up_at {
                return Err(self.gone());
            }
        }
        (self.guard.allows_banner, self.guard.signs.has_banner) = (false, false);
        self.interrupt()
    }

    /// Sends ^C, which discards what is typed or ends a command, and waits for the prompt.
    pub fn interrupt(&mut self) -> Result {
        let prompt = self.text;
        // Noise could spoil one try. It is unlikely to spoil two.
        for _ in 0..2 {
            self.guard.write(INTERRUPT)?;
            let is_answer = |burst: &[u8]| ends_in_line(burst, prompt);
            if is_answer(&read_burst(&mut self.guard, timing::UBOOT_REACTION_TIME, &|burst| {
                !prompt.is_empty() && is_answer(burst)
            })?) {
                self.is_at_prompt = true;
                return Ok(());
            }
        }
        Err(self.gone())
    }

    /// Ends a receiver, or throws away a half-typed line. In the middle of a packet, the first ^C only spoils that.
    pub fn cancel(&mut self, cause: &Error) {
        self.link().allow_cleanup_after(cause);
        self.guard.control().discard_unsent();
        let _ = self.guard.write(INTERRUPT).and_then(|()| self.interrupt());
    }

    fn type_keys(&mut self, command: &[u8]) -> Result<Echo> {
        for (index, keys) in command.chunks(self.stride).enumerate() {
            self.guard.write(keys)?;
            let timeout = self.guard.settings().timeout(Var::Timeout);
            let mut echo = read_burst(&mut self.guard, timeout, &|echo| echo.len() == keys.len())?;
            if echo == keys {
                continue;
            }
            if echo.is_empty() {
                return Err(self.gone());
            }
            echo.extend_from_slice(&read_burst(&mut self.guard, timing::UBOOT_BURST_GAP, &|_| false)?);
            if echo == keys {
                continue;
            }
            if text::contains(&echo, b"\r\n") {
                fail!(Failed, "U-Boot has ended the line before it was whole, so a part of it may have run");
            }
            let same = echo.iter().zip(keys).take_while(|(echoed, typed)| echoed == typed).count();
            return Ok(if echo.get(same) == Some(&BEL) {
                Echo::Full(index * self.stride + same)
            } else {
                Echo::Damaged
            });
        }
        Ok(Echo::Exact)
    }

    /// Types `command` and its Return.
    pub fn enter(&mut self, command: &[u8]) -> Result {
        if !self.is_at_prompt {
            self.resume()?;
        }
        self.is_at_prompt = false;
        self.type_command(command).inspect_err(|error| {
            // What has been typed of it would run with the user's next command.
            if matches!(error.kind, Kind::Interrupted | Kind::Fatal | Kind::Quit) {
                self.cancel(error);
            }
        })
    }

    fn type_command(&mut self, command: &[u8]) -> Result {
        let mut previous = Echo::Exact;
        for _ in 0..MAX_TRIES {
            let echo = self.type_keys(command)?;
            match echo {
                Echo::Exact if self.type_return()? => return Ok(()),
                Echo::Full(room) if echo == previous => {
                    self.interrupt()?;
                    fail!(
                        Failed,
                        "the command is too long: U-Boot's line holds {} bytes, and it has {}",
                        room,
                        command.len()
                    )
                }
                Echo::Damaged if echo == previous => self.stride = self.stride.div_ceil(16),
                _ => {}
            }
            // ^U clears the command. ^C might change `$?`.
            self.guard.write(KILL_LINE)?;
            read_burst(&mut self.guard, timing::UBOOT_REACTION_TIME, &|_| false)?;
            previous = echo;
        }
        self.interrupt()?;
        fail!(Failed, "U-Boot's echo is never what was typed, so the command was not run; is the line noisy?")
    }

    /// Runs a command of our own, and returns the start of its output.
    pub fn ask(&mut self, command: &[u8]) -> Result<Vec<u8>> {
        self.enter(command)?;
        let mut output = Vec::new();
        let has_ended = self.read_output(true, &mut |_, bytes| {
            output.extend_from_slice(bytes);
            Ok(output.len() < MAX_OUTPUT)
        });
        if has_ended.as_ref().is_err_and(|error| error.kind == Kind::Interrupted) {
            let _ = self.interrupt();
        }
        if !has_ended? {
            let last_line = self.guard.last_line.describe();
            fail!(
                Failed,
                "U-Boot has not come back from \"{}\", as may happen at a bad address; {}",
                command,
                last_line
            );
        }
        Ok(output)
    }

    /// As `read_output`, for output that is only searched. It gives up on a board that talks for ever.
    pub fn skip_output(&mut self, is_ours: bool) -> Result<bool> {
        let most = self.guard.received + MAX_OUTPUT as u64;
        self.read_output(is_ours, &mut |guard, bytes| {
            guard.output().search(bytes).map(|()| guard.received < most)
        })
    }

    /// Types Return, and returns whether the command has started. If not, noise has made another key of the
    /// Return.
    fn type_return(&mut self) -> Result<bool> {
        self.guard.write(b"\r")?;
        let timeout = self.guard.settings().timeout(Var::Timeout).min(timing::UBOOT_RETURN_TIMEOUT);
        // The echo is an LF among CRs, and one byte may be damaged. It is incomplete while it is empty, two CRs, or
        // one byte that is no LF. A CR after the LF is skipped by whoever reads on.
        let is_complete = |echo: &[u8]| !matches!(echo, [] | [b'\r', b'\r'] | [0..=9 | 11..]);
        let echo = read_burst(&mut self.guard, timeout, &is_complete)?;
        Ok(echo.iter().any(|byte| b"\r\n".contains(byte)))
    }

    /// If `tail` may end in the prompt, returns the silence that would confirm it, and the prompt's length. The
    /// prompt may be alone in its text line, follow other text, or have one damaged byte.
    fn possible_prompt(&self, tail: &[u8]) -> Option<(Millis, usize)> {
        let (line, prompt) = (last_line(tail), self.text);
        let differences = line.iter().zip(prompt).filter(|(one, other)| one != other).count();
        match () {
            () if line == prompt && !prompt.is_empty() => Some((timing::UBOOT_PROMPT_QUIET, prompt.len())),
            () if line.ends_with(prompt) => Some((timing::UBOOT_UNSURE_PROMPT_QUIET, prompt.len())),
            () if line.len() == prompt.len() && prompt.len() > 1 && differences == 1 => {
                Some((timing::UBOOT_UNSURE_PROMPT_QUIET, prompt.len()))
            }
            () => None,
        }
    }

    /// Reads up to the next prompt. Returns false if a silence of `timeout` came first. With `is_ours`, the
    /// output is known to hold nothing like the prompt, so no silence is awaited after that.
    pub fn read_output(&mut self, is_ours: bool, on_output: OnOutput) -> Result<bool> {
        // `tail` is the end of the output, and its first `passed` bytes have gone to `on_output`. The last
        // `held` bytes wait, as they may be the prompt.
        let (mut tail, mut passed, mut give_up_at) = (text!("\n"), 1, self.link().deadline());
        loop {
            let ending = self.possible_prompt(&tail);
            let deadline = match ending {
                Some((timing::UBOOT_PROMPT_QUIET, _)) if is_ours => 0,
                Some((quiet, _)) => self.guard.now() + quiet + self.guard.settings().wire_time(4),
                None => give_up_at,
            };
            let read = self.link().read(deadline);
            let held = match (&read, ending) {
                (Ok(Some(byte)), _) => {
                    tail.push(*byte);
                    last_line(&tail).len().min(self.text.len())
                }
                (Ok(None), Some((_, length))) => length,
                _ => 0,
            };
            let is_over = !matches!(read, Ok(Some(_)));
            if is_over || tail.len() > MAX_PROMPT + 4096 || self.guard.peek(0).unwrap_or(None).is_none() {
                let end = passed.max(tail.len() - held);
                let goes_on = on_output(&mut self.guard, &tail[passed..end])?;
                read?;
                self.is_at_prompt = is_over && ending.is_some();
                if is_over || !goes_on {
                    return Ok(self.is_at_prompt);
                }
                let kept_from = end.min(tail.len().saturating_sub(self.text.len() + 1));
                tail.drain(..kept_from);
                passed = end - kept_from;
                // Output restarts `timeout`, but not once a kernel has started, which may print for ever.
                if !self.guard.signs.has_started_kernel {
                    give_up_at = self.link().deadline();
                } else if self.guard.now() >= give_up_at {
                    return Ok(false);
                }
            }
        }
    }
}
