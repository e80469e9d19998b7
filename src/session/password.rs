//! The password for `--login`.

use super::Session;
use crate::error::Result;
use crate::sys::time::NEVER;
use crate::sys::{self, process};
use crate::user::keyboard::{Mode, control_key};
use crate::user::report;
use crate::{fail, text};

const LONGEST_PASSWORD: usize = 1024;

impl Session {
    /// From the environment, or else from the terminal.
    pub(crate) fn password(&mut self, user: &[u8]) -> Result<Vec<u8>> {
        let password = match sys::env_even_if_empty(process::PASSWORD_VARIABLE) {
            Some(password) => password,
            None if self.keyboard.is_terminal => {
                // The echo goes off before the question shows.
                let mode = self.keyboard.set_mode(Mode::Busy);
                report::end_line();
                report::echo(&text!("Password for {}: ", user));
                let password = self.read_unseen();
                self.keyboard.set_mode(mode);
                report::end_line();
                password?
            }
            None => fail!(Failed, "login: a password is asked for; put it in NO_FRILLS_PASSWORD"),
        };
        // What follows a line end would be typed at the shell.
        if password.iter().any(u8::is_ascii_control) || password.len() > LONGEST_PASSWORD {
            fail!(Failed, "login: the password is too long, or holds a control character");
        }
        Ok(password)
    }

    fn read_unseen(&mut self) -> Result<Vec<u8>> {
        let mut answer = Vec::new();
        loop {
            self.keyboard.check_interrupt()?;
            match self.keyboard.typed.pop() {
                None => self.poll(NEVER)?,
                Some(b'\r' | b'\n') => return Ok(answer),
                Some(key) if key == 0x08 || key == control_key(libc::VERASE, 0x7f) => {
                    // A UTF-8 character goes as a whole.
                    while answer.pop().is_some_and(|byte| (0x80..0xc0).contains(&byte)) {}
                }
                Some(key) if key == control_key(libc::VKILL, 0x15) => answer.clear(),
                Some(key) if answer.len() <= LONGEST_PASSWORD => answer.push(key),
                Some(_) => {}
            }
        }
    }
}
