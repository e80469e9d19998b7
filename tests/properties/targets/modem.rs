//! Dialers. The input is what a modem says before its verdict, which alone decides the outcome.

use no_frills::Link;
use no_frills::dial::{Outcome, hayes, ventel};
use no_frills::error::{Error, Kind, Result};
use no_frills::settings::Settings;
use no_frills::sys::time::{Millis, NEVER};

/// In a script: a wait runs out here.
const SILENCE: u8 = 0xff;

/// It says what its script says, whatever it is told, and takes no time.
struct Modem<'a> {
    script: &'a [u8],
    settings: Settings,
}

impl Link for Modem<'_> {
    fn settings(&self) -> &Settings {
        &self.settings
    }

    fn peek(&mut self, _: Millis) -> Result<Option<u8>> {
        match self.script {
            [] => Err(Error::silent(Kind::Lost)),
            [SILENCE, ..] => {
                self.skip();
                Ok(None)
            }
            [byte, ..] => Ok(Some(*byte)),
        }
    }

    fn skip(&mut self) {
        self.script = &self.script[1..];
    }

    fn write(&mut self, _: &[u8]) -> Result {
        Ok(())
    }

    fn show(&mut self, _: &[u8]) -> Result {
        Ok(())
    }

    fn retract(&mut self) {}

    fn set_perishable(&mut self, _: bool) {}

    fn reset_modem(&mut self) -> Result {
        Ok(())
    }

    fn ignore_user(&mut self) {}
}

fn check(dial: fn(&mut Modem) -> Result<Outcome>, greeting: &[u8], chatter: &[u8], connected: &str) {
    let call = |verdict: &str| {
        let script = [greeting, chatter, b"\r\n", verdict.as_bytes(), b"\r\nlogin:"].concat();
        let mut modem = Modem { script: &script, settings: Settings::default() };
        (dial(&mut modem).unwrap(), modem.script.to_vec())
    };
    // What follows the verdict's line is the far end's.
    assert!(call(connected) == (Outcome::Connected, b"login:".into()));
    assert!(call("BUSY").0 == Outcome::Refused(b"BUSY".into()));
    // Of a modem that only babbles, only that it causes no panic is asked.
    let _ = dial(&mut Modem { script: chatter, settings: Settings::default() });
}

pub fn modem(input: &[u8]) {
    // A verdict may have a parity bit.
    let without = |is_verdict: fn(u8) -> bool| -> Vec<u8> {
        input.iter().copied().filter(|&byte| byte != SILENCE && !is_verdict(byte & 0x7f)).collect()
    };
    let chatter = [&b"RING\r\n"[..], &without(|byte| byte.is_ascii_uppercase())].concat();
    check(|modem| hayes::dial(modem, b"1", false, NEVER), b"\r\n\xcfK\r\n", &chatter, "CONNECT 9600");
    let chatter = [
        &b"DIALING...\r\nDIALING\r\nRINGING\r\n"[..],
        &without(|byte| byte.is_ascii_alphabetic() || byte == b'!'),
    ]
    .concat();
    check(|modem| ventel::dial(modem, b"1", NEVER), b"$DIAL: \xff", &chatter, "ONLINE!");
}
