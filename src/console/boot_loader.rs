//! Getting to U-Boot's prompt, from a countdown, from a silent console, or from Linux by way of its next boot.
//!
//! What the far end prints meanwhile is recorded, but not shown.

use super::autoboot::STILLNESS;
use super::keys::{Console, Memory};
use super::model::{Echo, FarEnd};
use super::prompt_kind::PromptKind;
use super::script::Repeater;
use super::wake::{approach, last_words, obstacle};
use crate::error::Result;
use crate::link::Link;
use crate::session::recent::SETTLING_TIME;
use crate::settings::Var;
use crate::sys::time::Millis;
use crate::{fail, text};

/// A boot may pause this long, and a countdown shows a number each second.
const BOOT_PAUSE: Millis = 2000;
/// The same between a banner and its countdown. A menu that is yet to come would take our key for a choice.
const EARLY_PAUSE: Millis = 8000;

/// Returns once a boot loader has answered, or fails at `limit`.
pub fn await_boot_loader(link: &mut dyn Link, repeater: &mut Repeater, limit: Millis) -> Result {
    let mut memory = Memory::new(link, true);
    let mut console = Console::new(link, &mut memory);
    console.limit = limit;
    console.recall_countdown();
    let mut has_restarted = false;
    while !console.has_boot_loader_answered() {
        let autoboot = console.memory.autoboot.as_ref();
        let has_pressed = autoboot.is_some_and(|autoboot| autoboot.has_pressed());
        if console.is_out_of_time() {
            let seen = || obstacle(&console).unwrap_or_else(|| last_words(&console));
            let cause = match autoboot.map_or(&[][..], |autoboot| &autoboot.useless_menu) {
                menu @ [_, ..] => text!("its menu has no entry for the console:{}", menu),
                _ if has_restarted || has_pressed => {
                    text!("{}; if the board has booted, name the keys that stop it with --repeat", seen())
                }
                _ if console.model().answerer().is_some() => {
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
            console.stop_countdown()?
                || !console.forbids_other_keys() && ask(&mut console, has_restarted && !has_pressed)?
        };
        if !has_typed {
            console.listen(repeater.due_at().saturating_sub(console.link.now()).min(STILLNESS / 2))?;
        }
    }
    Ok(())
}

/// Has a console that stands still show what it is. Tells if it has typed.
fn ask(console: &mut Console, awaits_countdown: bool) -> Result<bool> {
    let (state, heard_at) = (console.state(), console.model().activity().heard_at);
    let is_likely = matches!(
        state,
        FarEnd::Prompt(PromptKind::Shell | PromptKind::NamedShell | PromptKind::AngleBracket)
    ) || heard_at == 0
        || console.has_just_stopped_countdown();
    let stillness = match () {
        () if is_likely => SETTLING_TIME,
        () if awaits_countdown => EARLY_PAUSE,
        () => BOOT_PAUSE,
    };
    if console.since(heard_at) < stillness || console.model().answerer().is_some() {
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

/// Tells a boot loader from a shell, by the steps that a put or take begins with. If neither answers, it is none.
pub fn is_boot_loader(link: &mut dyn Link) -> Result<bool> {
    let mut memory = Memory::new(link, false);
    let mut console = Console::new(link, &mut memory);
    approach(&mut console, true)?;
    Ok(console.has_boot_loader_answered())
}
