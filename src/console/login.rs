//! `--login`: from a boot, a getty or a sleeping console to a shell's prompt.
//!
//! What the far end prints meanwhile is recorded, less the password, but not shown.

use super::keys::{Console, Memory, REACTION_TIME};
use super::model::{Echo, FarEnd};
use super::password;
use super::prompt_kind::{PromptKind, asks_for_a_new_one};
use super::wake::{last_words, obstacle, step};
use crate::error::{Error, Result};
use crate::link::{Link, Output};
use crate::session::{Session, recent::SETTLING_TIME};
use crate::settings::Var;
use crate::sys::time::{Millis, NEVER};
use crate::{error, fail, text};

/// A console that is silent for this long is not booting. U-Boot counts down once a second.
const QUIET_TIME: Millis = 2000;
/// A console that has printed only chatter for this long has finished booting, though it never falls quiet.
const CHATTER_TIME: Millis = 8000;

/// With the password from the environment or the terminal.
pub fn log_in(session: &mut Session, user: &[u8]) -> Result {
    let mut memory = Memory::new(session, true);
    let outcome = (|| {
        if !await_password_prompt(
            &mut Console::new(session, &mut memory),
            user,
            password::from_environment().as_deref(),
        )? {
            return Ok(());
        }
        let password = password::obtain(session, user)?;
        give_password(&mut Console::new(session, &mut memory), &password)
    })();
    outcome.and(session.record(memory.censor.held()))
}

/// Logs in, unless a shell is there already.
pub fn log_in_with(link: &mut dyn Link, user: &[u8], password: &[u8]) -> Result {
    let mut memory = Memory::new(link, true);
    let mut console = Console::new(link, &mut memory);
    let outcome = match await_password_prompt(&mut console, user, Some(password)) {
        Ok(true) => give_password(&mut console, password),
        outcome => outcome.map(drop),
    };
    drop(console);
    outcome.and(link.output().record(memory.censor.held()))
}

/// The state, where even a shell's prompt must have stood for a while. It may be a pause in a banner.
fn settled_state(console: &Console) -> FarEnd {
    let is_fresh =
        !console.model().is_prompt_saved() && console.since(console.model().changed_at()) < SETTLING_TIME;
    if is_fresh { FarEnd::Unsettled } else { console.state() }
}

fn timed_out(console: &Console, awaited: &str, advice: &[u8]) -> Error {
    let seconds = console.link.settings().number(Var::Timeout);
    let cause = match (obstacle(console), console.state()) {
        (Some(question), FarEnd::Question(PromptKind::OtherQuestion)) => {
            text!("{}; loginprompt, passwordprompt or shellprompt can name it", question)
        }
        (obstacle, _) => obstacle.unwrap_or_else(|| text!("{}", advice)),
    };
    error!(Failed, "login: {} within {} s; {}", awaited, seconds, cause)
}

/// Tells whether a name is asked for. If not, a shell is there already.
fn await_login_prompt(console: &mut Console) -> Result<bool> {
    let patience = console.link.settings().timeout(Var::Timeout);
    let chatter_time = CHATTER_TIME.min(patience / 2);
    while console.model().answerer().is_none() {
        if console.is_out_of_time() {
            let advice = text!("raise --timeout if it is booting; {}", last_words(console));
            return Err(timed_out(console, "no login prompt and no shell", &advice));
        }
        let activity = console.model().activity();
        let is_quiet =
            console.since(activity.heard_at) >= QUIET_TIME || console.since(activity.text_at) >= chatter_time;
        // Lines that never repeat look like a boot, until it is nearly too late.
        let only_chatters =
            console.since(activity.progress_at) >= chatter_time || console.since(0) >= patience / 4 * 3;
        // Until we have woken it, what looks like a prompt may be a boot loader's, or a pause in a message.
        let is_woken = console.has_interrupted() || console.has_sent_empty_line() || console.has_activated();
        let has_typed = match settled_state(console) {
            FarEnd::Question(PromptKind::AsksName) => return Ok(true),
            FarEnd::Unsettled => false,
            FarEnd::Prompt(PromptKind::PressEnter) => step(console)?,
            FarEnd::Prompt(PromptKind::Shell | PromptKind::NamedShell) if is_woken => return Ok(false),
            // A switch's prompt ends like this. So may a question, or a boot loader that came after our keys.
            FarEnd::Prompt(PromptKind::AngleBracket) if is_woken => match console.model().echo() {
                Echo::Untested => console.test_echo()?,
                _ if console.interrupt()? => true,
                _ => return Ok(false),
            },
            FarEnd::Prompt(_) if !is_quiet && !only_chatters => false,
            FarEnd::Prompt(_) if !is_woken => console.test_echo()? && console.interrupt()?,
            FarEnd::NoPrompt if !console.has_sent_empty_line() && is_quiet => {
                console.interrupt_and_enter()?
            }
            FarEnd::NoPrompt if !console.has_sent_empty_line() && !only_chatters => false,
            _ => step(console)?,
        };
        if !has_typed {
            console.listen(NEVER)?;
        }
    }
    Ok(false)
}

/// Types the name. Tells whether the password is due. If not, a shell is there. `known` is the password, if
/// the user need not be asked for it.
fn await_password_prompt(console: &mut Console, user: &[u8], known: Option<&[u8]>) -> Result<bool> {
    if user.iter().any(u8::is_ascii_control) {
        fail!(Usage, "--login {}: a name cannot hold control characters", user);
    }
    if !await_login_prompt(console)? {
        return Ok(false);
    }
    console.answer(user)?;
    while let Some(look) = await_question(console, "no shell and no password prompt came after the name")? {
        known.map_or(Ok(()), password::check)?;
        let is_due = is_for_the_password(console, look)?;
        let question = console.shown_prompt();
        if is_due && asks_for_a_new_one(question) {
            fail!(Failed, "login: it asks \"{}\", and no password is set this way", question);
        }
        if is_due {
            return Ok(true);
        }
        if !console.guess_shell()? {
            console.listen(NEVER)?;
        }
    }
    Ok(false)
}

/// Judges the question that has followed the name.
fn is_for_the_password(console: &mut Console, look: PromptKind) -> Result<bool> {
    if !console.link.settings().text(Var::Passwordprompt).is_empty() {
        return Ok(look == PromptKind::NamedPassword);
    }
    // With `printable`, a blank could not be erased, and would become a part of the password.
    let can_test = !console.is_printable();
    if can_test && console.model().echo() == Echo::Untested {
        console.test_echo()?;
    }
    match (console.state(), console.model().echo()) {
        (FarEnd::Question(PromptKind::AsksName), _) => Ok(false),
        (FarEnd::Question(_), Echo::Hidden | Echo::Starred) => {
            if !can_test {
                let question = console.shown_prompt();
                fail!(
                    Failed,
                    "login: it asks \"{}\"; with printable, passwordprompt must name that",
                    question
                );
            }
            Ok(true)
        }
        (FarEnd::Question(PromptKind::AsksPassword), _) if console.is_time_to_guess(Var::Passwordprompt) => {
            console.spend_guess();
            Ok(true)
        }
        _ => Ok(false),
    }
}

fn give_password(console: &mut Console, password: &[u8]) -> Result {
    password::check(password)?;
    // The user may have taken so long to type it that the far end has given up.
    let asked = console.shown_prompt().to_vec();
    console.listen(2)?;
    console.settle()?;
    if console.shown_prompt() != asked {
        fail!(Failed, "login: it no longer asks \"{}\", so the password was not sent", asked);
    }
    let may_be_echoed = !matches!(console.model().echo(), Echo::Hidden | Echo::Starred);
    console.memory.censor.hide(password, may_be_echoed);
    console.answer(password)?;
    while let Some(look) = await_question(console, "no shell came after the password")? {
        // A shell's prompt may end in a colon too, but keys are echoed there.
        if look == PromptKind::OtherQuestion
            && console.model().echo() == Echo::Untested
            && !console.is_printable()
        {
            console.test_echo()?;
        } else if look != PromptKind::OtherQuestion
            || matches!(console.model().echo(), Echo::Hidden | Echo::Starred)
        {
            let question = console.shown_prompt();
            fail!(
                Failed,
                "login: it asks \"{}\", and a second password is not given; has the first expired?",
                question
            );
        } else if !console.guess_shell()? {
            console.listen(NEVER)?;
        }
    }
    Ok(())
}

/// After an answer, waits for the next question. None, if a shell has started instead.
fn await_question(console: &mut Console, failure: &str) -> Result<Option<PromptKind>> {
    while console.model().answerer().is_none() {
        if console.is_out_of_time() {
            return Err(timed_out(console, failure, b"raise --timeout if it is slow"));
        }
        let has_stood =
            console.model().is_prompt_saved() || console.since(console.model().changed_at()) >= REACTION_TIME;
        let has_typed = match settled_state(console) {
            FarEnd::Question(PromptKind::AsksName) => {
                fail!(Failed, "login: the name or the password was refused; it is not tried again")
            }
            FarEnd::Question(look) => return Ok(Some(look)),
            FarEnd::Prompt(PromptKind::Shell | PromptKind::NamedShell) => return Ok(None),
            // A switch's prompt ends like this, and so may its question.
            FarEnd::Prompt(PromptKind::AngleBracket) if console.model().echo() == Echo::Shown => {
                return Ok(None);
            }
            FarEnd::Prompt(PromptKind::AngleBracket) => console.test_echo()?,
            FarEnd::Prompt(_) => {
                has_stood && console.has_probes_left() && console.test_echo()? && console.probe()?
            }
            FarEnd::NoPrompt => console.guess_shell()?,
            FarEnd::Unsettled | FarEnd::BootLoader => false,
        };
        if !has_typed {
            console.listen(NEVER)?;
        }
    }
    Ok(None)
}
