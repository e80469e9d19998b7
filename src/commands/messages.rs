//! Messages that several escapes share.

use crate::error::Result;
use crate::session::Session;
use crate::settings::Var;
use crate::{append, note, text};

/// With `verbose`, says that an escape has worked, where nothing else would show it. It never fails, and returns a
/// `Result` so that a handler can end with it.
pub fn confirm(session: &Session, done: &[u8]) -> Result {
    if session.settings().on(Var::Verbose) {
        note!("[{}]", done);
    }
    Ok(())
}

/// The line, its speed and its format, as in `/dev/ttyUSB0 115200 8N1`. A line with no known speed gives just its
/// name.
pub fn describe(session: &Session) -> Vec<u8> {
    let (path, settings) = (session.connection().path(), session.settings());
    if session.line().is_ok_and(|line| !line.is_local_port() && line.speed() == 0) {
        return path.to_vec();
    }
    let mut summary = text!("{} {} {}", path, settings.number(Var::Baudrate), settings.text(Var::Format));
    if settings.on(Var::Parity) {
        append!(&mut summary, " {}", settings.describe(Var::Parity));
    }
    summary
}
