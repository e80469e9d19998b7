//! `--run` and `--capture` at U-Boot's prompt.

use super::prompt::{Prompt, is_unknown};
use crate::console::UNKNOWN_COMMAND;
use crate::error::{Error, Kind, Result};
use crate::link::Link;
use crate::matcher::Matcher;
use crate::settings::Var;
use crate::transfer::local;
use crate::{fail, text, warn};

/// The status can be asked for only once, so it comes three times, and noise is outvoted.
const STATUS_COMMAND: &[u8] = b"echo $? $? $?";
/// The messages with which a U-Boot without `$?` shows that it has not run a command.
const REFUSALS: [&[u8]; 3] = [UNKNOWN_COMMAND, b"## Error: unknown command", b"## Command too long"];
/// hush prints this, runs nothing, and leaves `$?` as it was.
const SYNTAX_ERROR: &[u8] = b"syntax error\n";

/// Runs the user's command, and passes on its status. The output of a capture bypasses the screen's filters and
/// `--fail-on`.
pub fn run(prompt: &mut Prompt, command: &[u8], is_capture: bool, has_warned: &mut bool) -> Result {
    if command.iter().any(u8::is_ascii_control) {
        fail!(Failed, "a command for U-Boot cannot hold a tab, a line end or the like; join commands with ;");
    }
    prompt.enter(command)?;
    prompt.guard.allows_banner = true;
    let mut refusals = REFUSALS.map(|words| Matcher::new(&text!("\n{}", words)));
    refusals.iter_mut().for_each(|matcher| _ = matcher.feed(b'\n'));
    let (mut is_refused, mut previous) = (false, b'\n');
    let mut start = Vec::new();
    let has_ended = prompt.read_output(false, &mut |link, bytes| {
        let output = strip_cr(bytes, &mut previous);
        for &byte in &output {
            if start.len() < SYNTAX_ERROR.len() && byte != b'\r' {
                start.push(byte);
            }
            refusals.iter_mut().for_each(|matcher| is_refused |= matcher.feed(byte));
        }
        if is_capture {
            local::write_output(link, &output)?;
        } else {
            link.output().show(&output).and_then(|()| link.output().search(&output))?;
        }
        Ok(true)
    });
    if has_ended.as_ref().is_err_and(|error| error.kind == Kind::Interrupted) {
        let _ = prompt.interrupt();
    }
    if !has_ended? {
        let (seconds, last_line) =
            (prompt.guard.settings().number(Var::Timeout), prompt.guard.last_line.describe());
        fail!(
            Failed,
            "U-Boot's prompt did not come back within {} s; for a command such as boot, use --send; {}",
            seconds,
            last_line
        );
    }
    if start == SYNTAX_ERROR && !text::contains(command, text::trim(SYNTAX_ERROR)) {
        return Err(Error::silent(Kind::Remote(1)));
    }
    let status = ask_status(prompt)?.unwrap_or_else(|| {
        if !std::mem::replace(has_warned, true) {
            warn!("this U-Boot has no $?, so no failure can be seen but that of an unknown command");
        }
        is_refused.into()
    });
    if status == 0 { Ok(()) } else { Err(Error::silent(Kind::Remote(status))) }
}

/// U-Boot puts a CR before each LF, or on some boards after it. `previous` is the byte before these.
fn strip_cr(bytes: &[u8], previous: &mut u8) -> Vec<u8> {
    let mut output = Vec::new();
    for &byte in bytes {
        if *previous == b'\r' && byte != b'\n' {
            output.push(b'\r');
        }
        if byte != b'\r' {
            output.push(byte);
        }
        *previous = if (*previous, byte) == (b'\n', b'\r') { 0 } else { byte };
    }
    output
}

/// The last command's status. None, if this U-Boot has no `$?`.
fn ask_status(prompt: &mut Prompt) -> Result<Option<u8>> {
    let answer = prompt.ask(STATUS_COMMAND)?;
    let words = || text::words(&answer);
    let agreed = words().find(|word| words().filter(|other| other == word).count() >= 2);
    // Noise that hits a space joins two of the three.
    let word = agreed.or_else(|| words().min_by_key(|word| word.len())).unwrap_or_default();
    match text::number(word) {
        _ if text::contains(&answer, b"$?") || is_unknown(&answer) => Ok(None),
        Some(status) => Ok(Some(status.min(255) as u8)),
        None if word.starts_with(b"-") => Ok(Some(1)),
        None => fail!(Failed, "the command has ended, but its status was damaged on the line"),
    }
}
