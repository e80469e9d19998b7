//! A far end that says whatever a test or a fuzzer has made up, and takes no time.

use no_frills::Link;
use no_frills::error::{Error, Kind, Result};
use no_frills::settings::Settings;
use no_frills::sys::time::Millis;
use std::collections::VecDeque;

/// In a script: a wait runs out here.
pub const SILENCE: u8 = 0xff;
/// In a script: the marker of the current shell transfer.
pub const MARKER: u8 = 0xfe;
/// In a script: what follows, up to LF, is a well-formed reply to the last request.
pub const REPLY: u8 = 0xfd;

#[derive(Default)]
pub struct FarEnd<'a> {
    script: &'a [u8],
    ready: VecDeque<u8>,
    settings: Settings,
    marker: Vec<u8>,
    request: Vec<u8>,
}

impl<'a> FarEnd<'a> {
    pub fn new(script: &'a [u8]) -> FarEnd<'a> {
        FarEnd { script, ..FarEnd::default() }
    }
}

impl Link for FarEnd<'_> {
    fn settings(&self) -> &Settings {
        &self.settings
    }

    fn peek(&mut self, deadline: Millis) -> Result<Option<u8>> {
        while self.ready.is_empty() {
            // One who will not wait gets nothing new.
            if deadline == 0 {
                return Ok(None);
            }
            let (&byte, rest) = self.script.split_first().ok_or_else(|| Error::silent(Kind::Lost))?;
            self.script = rest;
            match byte {
                SILENCE => return Ok(None),
                MARKER => self.ready.extend(&self.marker),
                REPLY => {
                    let reply;
                    (reply, self.script) = no_frills::text::cut(rest, b'\n');
                    let copy = [&self.marker[..], &self.request, b" ", reply].concat();
                    self.ready.extend([&copy[..], &copy, &self.marker, b"\r\n"].concat());
                }
                _ => self.ready.push_back(byte),
            }
        }
        Ok(self.ready.front().copied())
    }

    fn skip(&mut self) {
        self.ready.pop_front();
    }

    fn write(&mut self, bytes: &[u8]) -> Result {
        assert!(bytes.len() <= 36 * 1024);
        if let Some(at) = no_frills::text::find(bytes, b"_n=N").filter(|at| bytes.len() > at + 12) {
            (self.marker, self.request) = ([&bytes[at + 3..at + 12], b"="].concat(), b"0".to_vec());
        } else if bytes.starts_with(b"\n#N") {
            self.request = bytes.split(|&byte| byte == b' ').nth(1).unwrap_or_default().to_vec();
        }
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
