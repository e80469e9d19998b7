//! The far end's terminal driver, after Linux's: echo, line editing, signals and flow control.

use std::collections::VecDeque;

const INTERRUPT: u8 = 0x03;
const END_OF_FILE: u8 = 0x04;
const START: u8 = 0x11;
const REPRINT: u8 = 0x12;
const STOP: u8 = 0x13;
const KILL: u8 = 0x15;
const LITERAL_NEXT: u8 = 0x16;
const WORD_ERASE: u8 = 0x17;
const SUSPEND: u8 = 0x1a;
const QUIT: u8 = 0x1c;
const ERASE: u8 = 0x7f;
const LONGEST_LINE: usize = 4095;

/// By the names that stty has for them.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Modes {
    pub echo: bool,
    pub icanon: bool,
    pub icrnl: bool,
    pub iexten: bool,
    pub isig: bool,
    pub ixon: bool,
    pub opost: bool,
    pub werase: bool,
    pub min: u8,
    pub time: u8,
}

impl Default for Modes {
    fn default() -> Modes {
        let on = true;
        Modes {
            echo: on,
            icanon: on,
            icrnl: on,
            iexten: on,
            isig: on,
            ixon: on,
            opost: on,
            werase: on,
            min: 1,
            time: 0,
        }
    }
}

impl Modes {
    /// None, for a word that is not simulated.
    pub fn after_stty(mut self, arguments: &str) -> Option<Modes> {
        let mut words = arguments.split_whitespace();
        while let Some(word) = words.next() {
            let on = !word.starts_with('-');
            match word.trim_start_matches('-') {
                "echo" => self.echo = on,
                "icanon" => self.icanon = on,
                "icrnl" => self.icrnl = on,
                "iexten" => self.iexten = on,
                "isig" => self.isig = on,
                "ixon" => self.ixon = on,
                "opost" => self.opost = on,
                "werase" => self.werase = words.next()? != "^-",
                "min" => self.min = words.next()?.parse().ok()?,
                "time" => self.time = words.next()?.parse().ok()?,
                "raw" if on => self = self.after_stty("-icanon -icrnl -isig -ixon -opost min 1 time 0")?,
                _ => return None,
            }
        }
        Some(self)
    }
}

#[derive(Default)]
pub struct Terminal {
    modes: Modes,
    /// What is being edited.
    line: Vec<u8>,
    is_quoting: bool,
    /// What a program can read. None is an end of file.
    pub input: VecDeque<Option<u8>>,
    output: VecDeque<u8>,
    is_stopped: bool,
    /// SIGINT has been sent. The other two signals only flush, as shells and the agent ignore them.
    pub is_interrupted: bool,
    /// Lines go out with CR alone at their end.
    pub drops_line_feeds: bool,
}

impl Terminal {
    pub fn modes(&self) -> Modes {
        self.modes
    }

    pub fn set_modes(&mut self, modes: Modes) {
        if modes.icanon != self.modes.icanon {
            self.input.retain(Option::is_some);
            self.hand_over_line();
            self.is_quoting = false;
        }
        self.is_stopped &= modes.ixon;
        self.modes = modes;
    }

    /// Takes a byte from the wire.
    pub fn receive(&mut self, byte: u8) {
        if std::mem::take(&mut self.is_quoting) {
            return self.add_to_line(byte);
        }
        let byte = if byte == b'\r' && self.modes.icrnl { b'\n' } else { byte };
        match byte {
            START | STOP if self.modes.ixon => self.is_stopped = byte == STOP,
            INTERRUPT | QUIT | SUSPEND if self.modes.isig => {
                self.line.clear();
                self.input.clear();
                self.output.clear();
                self.is_stopped = false;
                self.is_interrupted |= byte == INTERRUPT;
                self.echo_key(byte);
            }
            _ if self.modes.icanon => self.edit(byte),
            _ => {
                self.echo_key(byte);
                self.input.push_back(Some(byte));
            }
        }
    }

    fn edit(&mut self, byte: u8) {
        match byte {
            ERASE => self.erase_to(self.line.len().saturating_sub(1)),
            KILL => self.erase_to(0),
            WORD_ERASE if self.modes.iexten && self.modes.werase => {
                let is_in_word = |key: &u8| key.is_ascii_alphanumeric() || *key == b'_';
                let end = self.line.iter().rposition(is_in_word).unwrap_or(0);
                let before = self.line[..end].iter().rposition(|key| !is_in_word(key));
                self.erase_to(before.map_or(0, |at| at + 1));
            }
            LITERAL_NEXT if self.modes.iexten => {
                self.is_quoting = true;
                self.echo(b"^\x08");
            }
            REPRINT if self.modes.iexten && self.modes.echo => {
                self.echo(b"^R\n");
                self.line.clone().into_iter().for_each(|key| self.echo_key(key));
            }
            END_OF_FILE if self.line.is_empty() => self.input.push_back(None),
            END_OF_FILE => self.hand_over_line(),
            b'\n' => {
                self.echo_key(byte);
                self.line.push(byte);
                self.hand_over_line();
            }
            _ => self.add_to_line(byte),
        }
    }

    fn add_to_line(&mut self, byte: u8) {
        self.echo_key(byte);
        if self.line.len() < LONGEST_LINE {
            self.line.push(byte);
        }
    }

    fn hand_over_line(&mut self) {
        self.input.extend(self.line.drain(..).map(Some));
    }

    fn erase_to(&mut self, length: usize) {
        for key in self.line.split_off(length) {
            self.echo(&b"\x08 \x08".repeat(1 + usize::from(key.is_ascii_control())));
        }
    }

    fn echo_key(&mut self, key: u8) {
        match key {
            b'\n' | b'\t' => self.echo(&[key]),
            _ if key.is_ascii_control() => self.echo(&[b'^', key ^ 0x40]),
            _ => self.echo(&[key]),
        }
    }

    fn echo(&mut self, bytes: &[u8]) {
        if self.modes.echo {
            self.write(bytes);
        }
    }

    pub fn write(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            if byte == b'\n' && self.modes.opost {
                self.output.push_back(b'\r');
            }
            if byte != b'\n' || !self.drops_line_feeds {
                self.output.push_back(byte);
            }
        }
    }

    /// Forgets all that was typed.
    pub fn flush_input(&mut self) {
        self.line.clear();
        self.input.clear();
    }

    pub fn backlog(&self) -> usize {
        self.output.len()
    }

    /// The next byte for the wire.
    pub fn transmit(&mut self) -> Option<u8> {
        if self.is_stopped { None } else { self.output.pop_front() }
    }
}
