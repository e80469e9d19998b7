//! How one attempt to dial a number ends.

use crate::error::Result;
use crate::link::Link;
use crate::text;

#[derive(Debug, PartialEq, Eq)]
pub enum Outcome {
    Connected,
    /// The call failed. This holds the modem's reason, such as `BUSY`.
    Refused(Vec<u8>),
    /// The modem does not respond, so there is no point in trying another number on it.
    NoModem,
}

/// Ends an attempt that has timed out. Any key makes a modem stop dialling.
pub fn give_up(link: &mut dyn Link) -> Result<Outcome> {
    link.write(b"\r")?;
    Ok(Outcome::Refused(text!("no answer within dialtimeout")))
}
