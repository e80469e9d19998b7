//! How one try at a number ends.

use crate::error::Result;
use crate::link::Link;
use crate::text;

#[derive(Debug, PartialEq, Eq)]
pub enum Outcome {
    Connected,
    /// With the modem's word for it.
    Refused(Vec<u8>),
    /// There is no point in trying another number on this modem.
    NoModem,
}

/// Ends a try that has run out of time. Any key makes a modem stop dialling.
pub fn give_up(link: &mut dyn Link) -> Result<Outcome> {
    link.write(b"\r")?;
    Ok(Outcome::Refused(text!("no answer within dialtimeout")))
}
