//! Getting a shell to answer, which every command and transfer does first.

use super::keys::{Console, Memory};
use super::model::{Answerer, Echo, FarEnd};
use super::prompt_kind::PromptKind;
use crate::error::{Error, Result};
use crate::feature::Feature;
use crate::link::Link;
use crate::sys::time::Millis;
use crate::{error, fail, text};

const NOTICE_DELAY: Millis = 2000;

/// Proof that a Bourne shell has answered. No command can be launched without one.
pub struct Shell {
    /// How long the answer took.
    pub delay: Millis,
    _proof: (),
}

/// Returns once a Bourne shell is at its prompt, or fails at `limit`.
pub fn await_shell(link: &mut dyn Link, limit: Millis) -> Result<Shell> {
    let mut memory = Memory::new(link, false);
    let mut console = Console::new(link, &mut memory);
    (console.limit, console.notice_at) = (console.limit.min(limit), console.link.after(NOTICE_DELAY));
    approach(&mut console, false)?;
    let name = match console.model().answerer() {
        Some(Answerer::Bourne) => return Ok(Shell { delay: console.since(console.probed_at()), _proof: () }),
        Some(Answerer::Csh) => "csh",
        Some(Answerer::Fish) => "fish",
        None => return Err(no_shell(&console)),
    };
    console.clear_refused_probe()?;
    fail!(Failed, "the far shell is {}; start a Bourne shell there first, as with --send 'sh\\r'", name)
}

/// Takes steps until the time is over or some shell has answered, or with `takes_boot_loader`, a boot loader.
pub(super) fn approach(console: &mut Console, takes_boot_loader: bool) -> Result {
    // What has come already may be a question.
    console.listen(2)?;
    while console.model().answerer().is_none()
        && !console.is_out_of_time()
        && !(takes_boot_loader && console.has_boot_loader_answered())
    {
        if !step(console)? {
            console.listen(Millis::MAX)?;
        }
    }
    Ok(())
}

/// Takes the next step that the state allows, and tells if there was one.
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
    let FarEnd::Prompt(look) = console.state() else { return Ok(true) };
    if console.model().echo() == Echo::Shown && !console.has_interrupted() {
        // ^C ends an open quotation, and makes a boot loader show itself.
        if look == PromptKind::AngleBracket || console.test_reader()?.is_none() {
            return console.interrupt();
        }
    }
    console.probe().map(|_| true)
}

/// What stands in the way, for a message.
pub fn obstacle(console: &Console) -> Option<Vec<u8>> {
    let question = console.shown_prompt();
    Some(match console.state() {
        FarEnd::BootLoader => text!("this is a boot loader"),
        FarEnd::Question(PromptKind::Empty) => text!("it shows stars for our keys, as at a password prompt"),
        FarEnd::Question(_) => text!("it asks \"{}\"", question),
        _ => return None,
    })
}

/// The last line that came, or that nothing did, for a message.
pub(super) fn last_words(console: &Console) -> Vec<u8> {
    if console.model().activity().heard_at == 0 {
        return text!("nothing was received; check the wires, the speed and the power");
    }
    console.memory.last_line.describe()
}

fn no_shell(console: &Console) -> Error {
    const OTHER_WAYS: &str = "~> and ~%ymodem need no shell";
    if console.model().activity().heard_at == 0 {
        let doubt = "if they are right and no shell answers, it may be a login prompt that hangs";
        return error!(Failed, "{}; {}; {}", last_words(console), doubt, OTHER_WAYS);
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
    let obstacle = obstacle(console).unwrap_or_else(|| {
        text!("it may be a login prompt, a boot loader or a program at work; {}", last_words(console))
    });
    error!(Failed, "no shell answers: {}{}; {}", obstacle, advice, OTHER_WAYS)
}
