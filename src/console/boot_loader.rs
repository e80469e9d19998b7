//! Getting to U-Boot's prompt: from a countdown, or from a silent console.
//!
//! Once a Linux shell has answered the probe, this only waits for the next boot, which the user or an earlier action
//! must bring about. What the far end prints meanwhile is recorded, but not shown.

use super::autoboot::IDLE_TIME;
use super::keys::{Console, History};
use super::model::{Echo, FarEnd};
use super::prompt_kind::PromptKind;
use super::script::Repeater;
use super::wake::{describe_last_line, diagnosis, identify};
use crate::error::Result;
use crate::link::Link;
use crate::session::recent::SETTLING_TIME;
use crate::settings::Var;
use crate::sys::time::Millis;
use crate::{fail, text};

/// How long the output must be idle before we type. A boot may pause, and a countdown shows a number each second.
const WAIT_IN_A_BOOT: Millis = 2000;
/// That wait is longer between a banner and its countdown, since a menu that is yet to come would take our key for a
/// choice.
const WAIT_FOR_COUNTDOWN: Millis = 8000;

/// Returns once a boot loader has answered, or fails at `deadline`.
pub fn await_boot_loader(link: &mut dyn Link, repeater: &mut Repeater, deadline: Millis) -> Result {
    let mut history = History::new(link, true);
    let mut console = Console::new(link, &mut history);
    console.deadline = deadline;
    console.watch_for_countdown();
    let mut has_restarted = false;
    while !console.check_boot_loader_answer() {
        let autoboot = console.history.autoboot.as_ref();
        let has_pressed = autoboot.is_some_and(|autoboot| autoboot.has_pressed());
        if console.is_out_of_time() {
            let seen = || diagnosis(&console).unwrap_or_else(|| describe_last_line(&console));
            let cause = match autoboot.map_or(&[][..], |autoboot| &autoboot.menu_without_console) {
                menu @ [_, ..] => text!("its menu has no entry for the console:{}", menu),
                _ if has_restarted || has_pressed => {
                    text!("{}; if the board has booted, name the keys that stop it with --repeat", seen())
                }
                _ if console.model().shell().is_some() => {
                    text!("a shell answers, and the board has not restarted")
                }
                _ => seen(),
            };
            let seconds = console.link.settings().number(Var::Timeout);
            fail!(Failed, "U-Boot's prompt did not come within {} s; {}", seconds, cause);
        }
        has_restarted |= console.follow_boot();
        let has_typed = if repeater.is_on() {
            console.repeat(repeater)?;
            false
        } else {
            console.stop_boot()?
                || !console.forbids_other_keys() && prod(&mut console, has_restarted && !has_pressed)?
        };
        if !has_typed {
            console.receive(repeater.due_at().saturating_sub(console.link.now()).min(IDLE_TIME / 2))?;
        }
    }
    Ok(())
}

/// Makes an idle far end show what it is, by ^C and then the probe. Returns whether it has typed.
fn prod(console: &mut Console, awaits_countdown: bool) -> Result<bool> {
    let (state, received_at) = (console.state(), console.model().activity().received_at);
    let is_likely_at_prompt = matches!(
        state,
        FarEnd::Prompt(PromptKind::Shell | PromptKind::NamedShell | PromptKind::AngleBracket)
    ) || received_at == 0
        || console.has_just_stopped_countdown();
    let idle_time = if is_likely_at_prompt {
        SETTLING_TIME
    } else if awaits_countdown {
        WAIT_FOR_COUNTDOWN
    } else {
        WAIT_IN_A_BOOT
    };
    if console.since(received_at) < idle_time || console.model().shell().is_some() {
        return Ok(false);
    }
    match state {
        FarEnd::Question(_) if console.has_just_stopped_countdown() => console.interrupt_after_countdown(),
        FarEnd::Question(_) | FarEnd::Prompt(PromptKind::PressEnter) => Ok(false),
        // An old U-Boot answers ^C with its prompt alone, as a shell does.
        FarEnd::Prompt(_) if console.has_prompted_since_interrupt() => match console.model().echo() {
            _ if console.has_probed() => Ok(false),
            Echo::Untested => console.test_echo(),
            _ => console.probe(),
        },
        FarEnd::NoPrompt if console.has_interrupted() => Ok(false),
        _ => console.interrupt(),
    }
}

/// Types as a put would, until a shell or U-Boot answers, and returns whether it was U-Boot. With no answer, this
/// takes all of `timeout`, and returns false.
pub fn is_boot_loader(link: &mut dyn Link) -> Result<bool> {
    let mut history = History::new(link, false);
    let mut console = Console::new(link, &mut history);
    identify(&mut console, true)?;
    Ok(console.check_boot_loader_answer())
}
