//! `--login`: from a boot, a getty or a sleeping console to a shell's prompt.
//!
//! Nothing that the far end prints meanwhile is shown or recorded, since it could echo the password.

use super::look::{Console, LOGIN_DELAY, REACTION_TIME, SETTLING_TIME, Sight};
use super::password::password;
use crate::error::Result;
use crate::session::Session;
use crate::settings::Var;
use crate::sys::time::{Millis, NEVER};
use crate::{fail, text};

/// A console that is silent for this long is not booting. U-Boot counts down once a second.
const QUIET_TIME: Millis = 2000;
/// A console that has printed only kernel messages for this long has finished booting, though it never falls quiet.
const CHATTER_TIME: Millis = 8000;
/// Each waking types ^C, so one console gets only a few.
const MOST_WAKINGS: u32 = 3;

pub fn log_in(session: &mut Session, user: &[u8]) -> Result {
    if user.iter().any(u8::is_ascii_control) {
        fail!(Usage, "--login {}: a name cannot hold control characters", user);
    }
    let mut console = Console::new(session);
    if !await_login_prompt(&mut console)? {
        return Ok(());
    }
    if !answer(&mut console, user, true)? {
        return Ok(());
    }
    let password = password(session, user)?;
    if answer(&mut Console::new(session), &password, false)? {
        fail!(Failed, "login: asked for a second password, which is not given; has the first expired?");
    }
    Ok(())
}

/// Tells whether a name is asked for. If not, a shell is there already.
fn await_login_prompt(console: &mut Console) -> Result<bool> {
    let chatter_time = CHATTER_TIME.min(console.link.settings().patience(Var::Timeout) / 2);
    let (mut sight, mut wakings, mut typed_at) = (Sight::Nothing, 0, 0);
    while console.link.now() < console.limit {
        let now = console.link.now();
        let is_quiet = now >= console.heard_at + QUIET_TIME || now >= console.text_changed_at + chatter_time;
        let may_type = wakings < MOST_WAKINGS && now >= typed_at + LOGIN_DELAY;
        sight = match sight {
            Sight::Login => return Ok(true),
            // Until we have woken it, what looks like a prompt may be a boot loader's, or a pause in a message.
            _ if wakings > 0 && is_shell(console, sight)? => return Ok(false),
            Sight::Inactive if wakings < MOST_WAKINGS => {
                (wakings, typed_at) = (wakings + 1, now);
                console.type_keys(b"\r")?;
                console.listen(LOGIN_DELAY, SETTLING_TIME)?
            }
            Sight::BootLoader if wakings > 0 => console.listen(NEVER, SETTLING_TIME)?,
            _ if is_quiet && may_type => {
                (wakings, typed_at) = (wakings + 1, now);
                console.interrupt(SETTLING_TIME)?
            }
            _ => match console.listen(SETTLING_TIME, SETTLING_TIME)? {
                // The wait may have ended in the middle of a message.
                _ if console.link.now() < console.text_changed_at + SETTLING_TIME => Sight::Nothing,
                sight => sight,
            },
        };
    }
    let seconds = console.link.settings().number(Var::Timeout);
    let hint =
        if sight == Sight::BootLoader { "this is a boot loader" } else { "raise --timeout if it is booting" };
    fail!(Failed, "login: no login prompt and no shell within {} s; {}", seconds, hint)
}

/// A prompt that does not end as shells' do is probed, once it has stood for a while.
fn is_shell(console: &mut Console, sight: Sight) -> Result<bool> {
    Ok(match sight {
        Sight::Prompt | Sight::Continuation => true,
        Sight::Unknown if console.link.now() >= console.text_changed_at + REACTION_TIME => {
            matches!(console.probe(LOGIN_DELAY)?, Sight::Answer | Sight::Csh | Sight::Fish)
        }
        _ => false,
    })
}

/// Types a line at a prompt. Tells whether a password is asked for next. If not, a shell has started.
fn answer(console: &mut Console, line: &[u8], is_name: bool) -> Result<bool> {
    console.limit = console.link.deadline();
    console.type_keys(&text!("{}\r", line))?;
    while console.link.now() < console.limit {
        let sight = console.listen(REACTION_TIME, SETTLING_TIME)?;
        if sight == Sight::Login || console.shows("ogin incorrect") {
            fail!(Failed, "login: the name or the password was refused; it is not tried again");
        }
        if sight == Sight::Password || is_name && console.look_back(sight) == Sight::Password {
            return Ok(true);
        }
        // The echo of our own line may look like a prompt, until its line end has come.
        let has_settled = console.link.now() >= console.text_changed_at + SETTLING_TIME;
        if has_settled && console.shows("\n") && is_shell(console, sight)? {
            return Ok(false);
        }
    }
    let (what, settings) = (if is_name { "name" } else { "password" }, console.link.settings());
    fail!(Failed, "login: no shell within {} s of the {}", settings.number(Var::Timeout), what)
}
