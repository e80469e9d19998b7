//! Showing what the far end says, until it has said some text or has fallen quiet.

use crate::error::Result;
use crate::session::Session;
use crate::settings::Var;
use crate::sys::time::{self, Millis, NEVER};
use crate::{text, warn};

/// Shows what the line brings, up to the end of `wanted` and no further. False, if the deadline came first.
pub fn expect(session: &mut Session, wanted: &[u8], deadline: Millis) -> Result<bool> {
    // The last bytes that were shown, since `wanted` may be split over two reads.
    let mut recent = Vec::new();
    loop {
        let already_shown = recent.len();
        recent.extend_from_slice(session.inbox().bytes());
        let end = text::find(&recent, wanted).map(|at| at + wanted.len());
        let shown = already_shown + session.show_received(end.unwrap_or(recent.len()) - already_shown)?;
        if end == Some(shown) {
            return Ok(true);
        }
        recent.truncate(shown);
        recent.drain(..shown.saturating_sub(wanted.len()));
        if time::now() >= deadline {
            return Ok(false);
        }
        session.poll(&mut [], deadline)?;
    }
}

/// Shows replies until the line has been quiet for `linger`.
pub fn linger(session: &mut Session) -> Result {
    let (mut count_when_quiet, mut deadline) = (None, 0);
    let count_at_start = session.inbox().received();
    let settings = session.settings();
    let mut hint_at = if settings.on(Var::Duration) { NEVER } else { settings.deadline(Var::Timeout) };
    loop {
        // While the inbox waits for the screen, the line is not read, and so cannot be called quiet.
        session.show_received(usize::MAX)?;
        let (is_behind, count) = (!session.inbox().is_empty(), session.inbox().received());
        if is_behind || count_when_quiet != Some(count) {
            count_when_quiet = (!is_behind).then_some(count);
            deadline = time::after(session.settings().number(Var::Linger).into());
        } else if time::now() >= deadline {
            return Ok(());
        }
        if !is_behind && time::now() >= hint_at && count != count_at_start {
            hint_at = NEVER;
            warn!(
                "the line has not fallen quiet, so its replies are still shown; --duration=SECONDS would end this"
            );
        }
        session.poll(&mut [], if is_behind { NEVER } else { deadline })?;
    }
}
