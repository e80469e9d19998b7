//! Showing what the far end says, until it has said some text or has fallen quiet.

use crate::error::Result;
use crate::feature::Feature;
use crate::matcher::Matcher;
use crate::session::Session;
use crate::settings::Var;
use crate::sys::time::{self, Millis, NEVER};
use crate::warn;

/// Shows what the line brings, up to the byte for which `is_last` holds. False, if the deadline came first.
/// `between_polls` is called before each wait, and returns when to call it again.
pub(super) fn show_until(
    session: &mut Session,
    is_last: &mut dyn FnMut(u8) -> bool,
    deadline: Millis,
    between_polls: &mut dyn FnMut(&mut Session) -> Result<Millis>,
) -> Result<bool> {
    // `unshown` counts bytes that `is_last` has seen, but that the screen has not taken yet. They must not be fed
    // twice.
    let (mut unshown, mut is_found) = (0, false);
    loop {
        if unshown == 0 {
            let bytes = session.inbox().bytes();
            let last = bytes.iter().position(|&byte| is_last(byte));
            (unshown, is_found) = (last.map_or(bytes.len(), |at| at + 1), last.is_some());
        }
        unshown -= session.show_received(unshown)?;
        // The inbox may have been emptied, if the connection was lost.
        unshown = unshown.min(session.inbox().bytes().len());
        if is_found && unshown == 0 {
            return Ok(true);
        }
        if time::now() >= deadline {
            return Ok(false);
        }
        let due_at = between_polls(session)?;
        let has_more = unshown == 0 && !session.inbox().is_empty();
        session.poll(&mut [], if has_more { 0 } else { deadline.min(due_at) })?;
    }
}

/// Shows what the line brings, up to the end of `wanted` and no further. False, if the deadline came first.
pub fn expect(session: &mut Session, wanted: &[u8], deadline: Millis) -> Result<bool> {
    let mut matcher = Matcher::new(wanted);
    Ok(wanted.is_empty()
        || show_until(session, &mut |byte| matcher.feed(byte), deadline, &mut |_| Ok(NEVER))?)
}

/// Shows what the far end sends, until it has been quiet for as long as the variable `linger` says.
pub fn linger(session: &mut Session) -> Result {
    let (mut last_count, mut deadline) = (None, 0);
    let count_at_start = session.inbox().received();
    let settings = session.settings();
    let mut hint_at = if settings.on(Var::Duration) { NEVER } else { settings.deadline(Var::Timeout) };
    loop {
        // While the inbox waits for the screen, the line is not read, and so cannot be called quiet.
        session.show_received(usize::MAX)?;
        let (is_behind, count) = (!session.inbox().is_empty(), session.inbox().received());
        if is_behind || last_count != Some(count) {
            last_count = (!is_behind).then_some(count);
            deadline = time::after(session.settings().number(Var::Linger).into());
        } else if time::now() >= deadline {
            return Ok(());
        }
        if Feature::Help.is_built() && !is_behind && time::now() >= hint_at && count != count_at_start {
            hint_at = NEVER;
            warn!(
                "the line has not fallen quiet, so its replies are still shown; --duration=SECONDS would end this"
            );
        }
        session.poll(&mut [], if is_behind { NEVER } else { deadline })?;
    }
}
