//! Keeping the password out of the record, even where the far end echoes it.

/// A longer line is passed on in parts.
const MAX_LINE: usize = 4096;

#[derive(Default)]
pub struct Redactor {
    /// Empty until it has been typed.
    password: Vec<u8>,
    /// How many bytes of its echo are still to come, if there may be one.
    echo_left: usize,
    /// A line is held until it is whole, since the password may be split between two reads.
    held: Vec<u8>,
}

impl Redactor {
    /// Call this as the password is typed.
    pub fn hide(&mut self, password: &[u8], may_be_echoed: bool) {
        (self.password, self.echo_left) = (password.to_vec(), if may_be_echoed { password.len() } else { 0 });
    }

    /// Returns what may go to the record now.
    pub fn pass(&mut self, bytes: &[u8]) -> Vec<u8> {
        if self.password.is_empty() {
            return bytes.to_vec();
        }
        let mut passed = Vec::new();
        for &byte in bytes {
            // A kernel message may cut the echo in two, and the rest then starts a line. So the next bytes of the
            // password are dropped from the start of any line, at the price of a letter of other text now and then.
            if self.held.is_empty()
                && self.echo_left > 0
                && byte == self.password[self.password.len() - self.echo_left]
            {
                self.echo_left -= 1;
                continue;
            }
            self.held.push(byte);
            if self.held.ends_with(&self.password) {
                self.held.truncate(self.held.len() - self.password.len());
                self.echo_left = 0;
            } else if byte == b'\n' || byte == b'\r' {
                passed.append(&mut self.held);
            } else if self.held.len() == MAX_LINE {
                passed.extend_from_slice(&self.held[..MAX_LINE / 2]);
                self.held.drain(..MAX_LINE / 2);
            }
        }
        passed
    }

    /// What goes to the record when no more comes.
    pub fn held(&self) -> &[u8] {
        &self.held
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn recorded(echo: &str, may_be_echoed: bool) -> String {
        let mut redactor = Redactor::default();
        redactor.hide(b"s3cret", may_be_echoed);
        let passed: Vec<u8> = echo.bytes().flat_map(|byte| redactor.pass(&[byte])).collect();
        String::from_utf8([&passed, redactor.held()].concat()).unwrap()
    }

    #[test]
    fn the_echo_goes_even_in_two_parts_and_all_else_stays() {
        assert_eq!(
            recorded("s3c[ 1.0] up\r\nret\r\nsee s3cret?\r\n$ ", true),
            "[ 1.0] up\r\n\r\nsee ?\r\n$ "
        );
        assert_eq!(recorded("\r\nsh: s3cret: not found\r\n", false), "\r\nsh: : not found\r\n");
    }
}
