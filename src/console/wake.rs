//! Getting a shell to answer, which every command and transfer does first.

use super::keys::{AT_ONCE, Console, History, POLL_INTERVAL};
use super::model::{Echo, FarEnd, ShellKind};
use super::prompt_kind::PromptKind;
use crate::error::{Error, Result};
use crate::feature::Feature;
use crate::link::Link;
use crate::sys::time::Millis;
use crate::{error, fail, text};

/// After this long the user is told what we wait for.
const NOTICE_DELAY: Millis = 2000;

/// Proof that a Bourne shell has answered. No command can be launched without one.
pub struct Shell {
    /// How long the answer took.
    pub delay: Millis,
    _proof: (),
}

/// Returns once a Bourne shell is at its prompt, or fails at `deadline`.
pub fn await_shell(link: &mut dyn Link, deadline: Millis) -> Result<Shell> {
    let mut history = History::new(link, false);
    let mut console = Console::new(link, &mut history);
    (console.deadline, console.notice_at) =
        (console.deadline.min(deadline), console.link.after(NOTICE_DELAY));
    identify(&mut console, false)?;
    let name = match console.model().shell() {
        Some(ShellKind::Bourne) => {
            return Ok(Shell { delay: console.since(console.probed_at()), _proof: () });
        }
        Some(ShellKind::Csh) => "csh",
        Some(ShellKind::Fish) => "fish",
        None => return Err(no_shell(&console)),
    };
    console.clear_refused_probe()?;
    fail!(Failed, "the far shell is {}; start a Bourne shell there first, as with --send 'sh\\r'", name)
}

/// Takes steps until the time is over or a shell has answered the probe. With `takes_boot_loader`, U-Boot's answer
/// ends it too.
pub(super) fn identify(console: &mut Console, takes_boot_loader: bool) -> Result {
    // What has come already may be a question.
    console.receive(AT_ONCE)?;
    while console.model().shell().is_none()
        && !console.is_out_of_time()
        && !(takes_boot_loader && console.check_boot_loader_answer())
    {
        if !step(console)? {
            console.receive(POLL_INTERVAL)?;
        }
    }
    Ok(())
}

/// Takes the next step that the state allows, and returns whether there was one.
pub(super) fn step(console: &mut Console) -> Result<bool> {
    match console.state() {
        FarEnd::Prompt(PromptKind::PressEnter) => console.activate(),
        FarEnd::Prompt(PromptKind::Agent) => console.probe(),
        FarEnd::Prompt(_) => try_prompt(console),
        FarEnd::NoPrompt if !console.has_sent_empty_line() => console.wake(),
        FarEnd::NoPrompt | FarEnd::Question(_) => console.guess_shell(),
        FarEnd::Unsettled | FarEnd::BootLoader => Ok(false),
    }
}

/// Makes sure that a prompt is no question and no boot loader's, and then probes it.
fn try_prompt(console: &mut Console) -> Result<bool> {
    if !console.has_probes_left() || !console.test_echo()? {
        return Ok(false);
    }
    let FarEnd::Prompt(kind) = console.state() else { return Ok(true) };
    if console.model().echo() == Echo::Shown && !console.has_interrupted() {
        // A `>` may be a shell in an open quotation, which ^C ends, or a boot loader, which answers ^C. A prompt that
        // ignores ^L may be a boot loader's too, and the probe would be a command there.
        if kind == PromptKind::AngleBracket || console.test_reader()?.is_none() {
            return console.interrupt();
        }
    }
    console.probe().map(|_| true)
}

/// Why there is no shell, if the state tells. It is for a message.
pub fn diagnosis(console: &Console) -> Option<Vec<u8>> {
    let question = console.shown_prompt();
    Some(match console.state() {
        FarEnd::BootLoader => text!("this is a boot loader"),
        FarEnd::Question(PromptKind::Empty) => text!("it shows stars for our keys, as at a password prompt"),
        FarEnd::Question(_) => text!("it asks \"{}\"", question),
        _ => return None,
    })
}

/// The last line that came, or that nothing did, for a message.
pub(super) fn describe_last_line(console: &Console) -> Vec<u8> {
    if console.model().activity().received_at == 0 {
        return text!("nothing was received; check the wires, the speed and the power");
    }
    console.history.last_line.describe()
}

fn no_shell(console: &Console) -> Error {
    const OTHER_WAYS: &str = "~> and ~%ymodem need no shell";
    if console.model().activity().received_at == 0 {
        // It follows the advice to check the wires, the speed and the power.
        let hint = "if they are right and no shell answers, it may be a login prompt that hangs";
        return error!(Failed, "{}; {}; {}", describe_last_line(console), hint, OTHER_WAYS);
    }
    let advice = match console.state() {
        FarEnd::Question(PromptKind::AsksName) => "; this is a login prompt; use --login",
        FarEnd::Question(PromptKind::AsksPassword | PromptKind::NamedPassword) => {
            "; if this is a login prompt, use --login"
        }
        FarEnd::Question(PromptKind::OtherQuestion) => "; if that is a shell's prompt, set shellprompt",
        FarEnd::BootLoader if Feature::Uboot.is_built() => "; to talk to it, use --uboot",
        _ => "",
    };
    let diagnosis = diagnosis(console).unwrap_or_else(|| {
        text!("it may be a login prompt, a boot loader or a program at work; {}", describe_last_line(console))
    });
    error!(Failed, "no shell answers: {}{}; {}", diagnosis, advice, OTHER_WAYS)
}
