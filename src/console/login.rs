//! `--login`: from a boot, a getty or an idle console to a shell's prompt.
//!
//! It waits for the login prompt, types the name, makes sure that the next question is for the password, and types
//! that once. Nothing is tried again, since a failed login may lock the account. It also ends when our keys bring a
//! prompt that looks like a shell's. That gets no probe: a network switch is no Bourne shell, and the next action
//! checks for itself. What the far end prints meanwhile is recorded, less the password, but not shown.

use super::keys::{AT_ONCE, Console, History, POLL_INTERVAL, REACTION_TIME};
use super::model::{Echo, FarEnd};
use super::password;
use super::prompt_kind::{PromptKind, asks_for_new_password};
use super::wake::{describe_last_line, diagnosis, step};
use crate::error::{Error, Result};
use crate::link::{Link, Output};
use crate::session::{Session, recent::SETTLING_TIME};
use crate::settings::Var;
use crate::sys::time::Millis;
use crate::{error, fail, text};

/// A console that is silent for this long is not booting. U-Boot counts down once a second.
const QUIET_TIME: Millis = 2000;
/// A console that has printed only chatter for this long has finished booting, though it never falls quiet.
const CHATTER_TIME: Millis = 8000;

/// What a wait during a login has found.
#[derive(PartialEq, Eq)]
enum Found {
    /// The prompt that it waited for.
    Prompt,
    /// A shell, so that there is nothing more to do.
    Shell,
}

/// With the password from the environment or the terminal.
pub fn log_in(session: &mut Session, user: &[u8]) -> Result {
    let mut history = History::new(session, true);
    let outcome = (|| {
        if enter_name(
            &mut Console::new(session, &mut history),
            user,
            password::from_environment().as_deref(),
        )? == Found::Shell
        {
            return Ok(());
        }
        let password = password::obtain(session, user)?;
        give_password(&mut Console::new(session, &mut history), &password)
    })();
    outcome.and(session.record(history.redactor.held()))
}

/// Like `log_in`, with a password that the caller has. Only `compat` calls it.
pub fn log_in_with(link: &mut dyn Link, user: &[u8], password: &[u8]) -> Result {
    let mut history = History::new(link, true);
    let mut console = Console::new(link, &mut history);
    let outcome = match enter_name(&mut console, user, Some(password)) {
        Ok(Found::Prompt) => give_password(&mut console, password),
        outcome => outcome.map(drop),
    };
    drop(console);
    outcome.and(link.output().record(history.redactor.held()))
}

/// Like `Console::state`, but a shell's prompt too needs the long settling time. A line of a login banner may end in
/// `#`, with a short pause after it.
fn steady_state(console: &Console) -> FarEnd {
    let is_fresh =
        !console.model().is_prompt_saved() && console.since(console.model().changed_at()) < SETTLING_TIME;
    if is_fresh { FarEnd::Unsettled } else { console.state() }
}

fn timed_out(console: &Console, awaited: &str, advice: &[u8]) -> Error {
    let seconds = console.link.settings().number(Var::Timeout);
    let cause = match (diagnosis(console), console.state()) {
        (Some(question), FarEnd::Question(PromptKind::OtherQuestion)) => {
            text!("{}; loginprompt, passwordprompt or shellprompt can name it", question)
        }
        (diagnosis, _) => diagnosis.unwrap_or_else(|| text!("{}", advice)),
    };
    error!(Failed, "login: {} within {} s; {}", awaited, seconds, cause)
}

/// Waits for a boot to end, since a key could stop its countdown. If no login prompt has come by then, it wakes the
/// console with ^C or Return.
fn await_login_prompt(console: &mut Console) -> Result<Found> {
    let timeout = console.link.settings().timeout(Var::Timeout);
    let chatter_time = CHATTER_TIME.min(timeout / 2);
    while console.model().shell().is_none() {
        if console.is_out_of_time() {
            let advice = text!("raise --timeout if it is booting; {}", describe_last_line(console));
            return Err(timed_out(console, "no login prompt and no shell", &advice));
        }
        let activity = console.model().activity();
        let is_quiet = console.since(activity.received_at) >= QUIET_TIME
            || console.since(activity.text_at) >= chatter_time;
        // A console that never falls quiet has booted once its lines only repeat. If they never do, it is woken all
        // the same when three quarters of `timeout` are over.
        let has_booted =
            console.since(activity.progress_at) >= chatter_time || console.since(0) >= timeout / 4 * 3;
        // Until we have woken it, what looks like a prompt may be a boot loader's, or a pause in a message.
        let is_woken = console.has_interrupted() || console.has_sent_empty_line() || console.has_activated();
        let has_typed = match steady_state(console) {
            FarEnd::Question(PromptKind::AsksName) => return Ok(Found::Prompt),
            FarEnd::Unsettled => false,
            FarEnd::Prompt(PromptKind::PressEnter) => step(console)?,
            FarEnd::Prompt(PromptKind::Shell | PromptKind::NamedShell) if is_woken => {
                return Ok(Found::Shell);
            }
            // A network switch's prompt ends in `>`. So may a question or a boot loader, which the echo test and ^C
            // would show. If it is still a plain prompt when the ^Cs are used up, it is the switch's.
            FarEnd::Prompt(PromptKind::AngleBracket) if is_woken => match console.model().echo() {
                Echo::Untested => console.test_echo()?,
                _ if console.interrupt()? => true,
                _ => return Ok(Found::Shell),
            },
            // Any other text may be a message of the boot, until that is over.
            FarEnd::Prompt(_) if !is_quiet && !has_booted => false,
            FarEnd::Prompt(_) if !is_woken => console.test_echo()? && console.interrupt()?,
            // With no prompt, a quiet console is woken at once, and a noisy one when it has booted.
            FarEnd::NoPrompt if !console.has_sent_empty_line() && is_quiet => {
                console.interrupt_and_enter()?
            }
            FarEnd::NoPrompt if !console.has_sent_empty_line() && !has_booted => false,
            // All else takes the steps of any action: waking, the probe at an unknown prompt, or the guess.
            _ => step(console)?,
        };
        if !has_typed {
            console.receive(POLL_INTERVAL)?;
        }
    }
    Ok(Found::Shell)
}

/// Types the name, and waits for the password prompt. `password` is given if the user need not be asked for it.
fn enter_name(console: &mut Console, user: &[u8], password: Option<&[u8]>) -> Result<Found> {
    if user.iter().any(u8::is_ascii_control) {
        fail!(Usage, "--login {}: a name cannot hold control characters", user);
    }
    if await_login_prompt(console)? == Found::Shell {
        return Ok(Found::Shell);
    }
    console.answer(user)?;
    while let Some(kind) = await_question(console, "no shell and no password prompt came after the name")? {
        // A password that cannot be typed matters only once something is asked. It fails here, before the guess's
        // wait.
        password.map_or(Ok(()), password::check)?;
        let wants_password = is_for_the_password(console, kind)?;
        let question = console.shown_prompt();
        if wants_password && asks_for_new_password(question) {
            fail!(Failed, "login: it asks \"{}\", and no password is set this way", question);
        }
        if wants_password {
            return Ok(Found::Prompt);
        }
        if !console.guess_shell()? {
            console.receive(POLL_INTERVAL)?;
        }
    }
    Ok(Found::Shell)
}

/// Whether the question that has followed the name asks for the password.
fn is_for_the_password(console: &mut Console, kind: PromptKind) -> Result<bool> {
    if !console.link.settings().text(Var::Passwordprompt).is_empty() {
        return Ok(kind == PromptKind::NamedPassword);
    }
    // With `printable`, a space could not be erased, and would become a part of the password. Only the guess tests
    // the echo then.
    let can_test = !console.avoids_control_keys();
    if can_test && console.model().echo() == Echo::Untested {
        console.test_echo()?;
    }
    match (console.state(), console.model().echo()) {
        (FarEnd::Question(PromptKind::AsksName), _) => Ok(false),
        (FarEnd::Question(_), Echo::Hidden | Echo::Masked) => {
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
        // It speaks of a password but echoes, or cannot be tested. Some devices do, so after a long wait it gets one.
        (FarEnd::Question(PromptKind::AsksPassword), _) if console.is_time_to_guess(Var::Passwordprompt) => {
            console.note_guess();
            Ok(true)
        }
        _ => Ok(false),
    }
}

fn give_password(console: &mut Console, password: &[u8]) -> Result {
    password::check(password)?;
    // The user may have taken so long to type it that the far end has given up.
    let asked = console.shown_prompt().to_vec();
    console.receive(AT_ONCE)?;
    console.settle()?;
    if console.shown_prompt() != asked {
        fail!(Failed, "login: it no longer asks \"{}\", so the password was not sent", asked);
    }
    let may_be_echoed = !matches!(console.model().echo(), Echo::Hidden | Echo::Masked);
    console.history.redactor.hide(password, may_be_echoed);
    console.answer(password)?;
    while let Some(kind) = await_question(console, "no shell came after the password")? {
        // A shell's prompt may end in a colon too, but keys are echoed there.
        if kind == PromptKind::OtherQuestion
            && console.model().echo() == Echo::Untested
            && !console.avoids_control_keys()
        {
            console.test_echo()?;
        } else if kind != PromptKind::OtherQuestion
            || matches!(console.model().echo(), Echo::Hidden | Echo::Masked)
        {
            let question = console.shown_prompt();
            fail!(
                Failed,
                "login: it asks \"{}\", and a second password is not given; has the first expired?",
                question
            );
        } else if !console.guess_shell()? {
            console.receive(POLL_INTERVAL)?;
        }
    }
    Ok(())
}

/// After an answer, waits for the next question. None, if a shell has started instead.
fn await_question(console: &mut Console, failure: &str) -> Result<Option<PromptKind>> {
    while console.model().shell().is_none() {
        if console.is_out_of_time() {
            return Err(timed_out(console, failure, b"raise --timeout if it is slow"));
        }
        let is_stable =
            console.model().is_prompt_saved() || console.since(console.model().changed_at()) >= REACTION_TIME;
        let has_typed = match steady_state(console) {
            FarEnd::Question(PromptKind::AsksName) => {
                fail!(Failed, "login: the name or the password was refused; it is not tried again")
            }
            FarEnd::Question(kind) => return Ok(Some(kind)),
            FarEnd::Prompt(PromptKind::Shell | PromptKind::NamedShell) => return Ok(None),
            // A network switch's prompt ends in `>`, and so may its password prompt, which does not echo.
            FarEnd::Prompt(PromptKind::AngleBracket) if console.model().echo() == Echo::Shown => {
                return Ok(None);
            }
            FarEnd::Prompt(PromptKind::AngleBracket) => console.test_echo()?,
            FarEnd::Prompt(_) => {
                is_stable && console.has_probes_left() && console.test_echo()? && console.probe()?
            }
            FarEnd::NoPrompt => console.guess_shell()?,
            FarEnd::Unsettled | FarEnd::BootLoader => false,
        };
        if !has_typed {
            console.receive(POLL_INTERVAL)?;
        }
    }
    Ok(None)
}
