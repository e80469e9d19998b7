//! A model of a router's boot loader: its ways of counting down, and the few commands that it has.

use crate::rig::*;
use std::collections::VecDeque;
use std::time::{Duration, Instant};

/// The start of its 64 KiB of memory. Addresses have 32 bits.
pub const RAM: usize = 0x8000_0000;

#[derive(Clone, Copy)]
pub struct Loader {
    pub prompt: &'static str,
    /// Each LF that it prints becomes the first, and Return is echoed as the second.
    pub line_end: &'static str,
    pub return_echo: &'static str,
    pub commands: &'static str,
    pub unknown: &'static str,
    pub sum_label: &'static str,
    pub is_big_endian: bool,
    /// Tells if it was stopped.
    pub count_down: fn(&mut Board) -> bool,
}

pub struct Board {
    loader: Loader,
    console: End,
    keys: VecDeque<u8>,
    pub memory: Vec<u8>,
    /// The commands that it has run, and the entries of its menu that were chosen.
    pub log: Vec<String>,
}

impl Board {
    pub fn print(&mut self, text: &str) {
        self.console.send(text.replace('\n', self.loader.line_end));
    }

    pub fn key_within(&mut self, millis: u64) -> Option<u8> {
        let deadline = Instant::now() + Duration::from_millis(millis);
        while self.keys.is_empty() {
            let left = deadline.checked_duration_since(Instant::now())?;
            self.keys.extend(self.console.some(left));
        }
        self.keys.pop_front()
    }

    /// Whether `word` is typed within a second and a half.
    pub fn hears(&mut self, word: &[u8]) -> bool {
        let (deadline, mut typed) = (Instant::now() + Duration::from_millis(1500), Vec::new());
        while !typed.ends_with(word) && Instant::now() < deadline {
            typed.extend(self.key_within(20));
        }
        typed.ends_with(word)
    }

    /// U-Boot's `bootmenu`. With `has_shortcuts`, an entry's digit chooses it. Tells if the last one was chosen.
    pub fn boot_menu(&mut self, entries: &[&str], has_shortcuts: bool) -> bool {
        let (mut active, mut is_counting, count) = (0, true, entries.len());
        self.print("\x1b[?25l\x1b[2J\x1b[1;1H");
        'menu: loop {
            self.print("\x1b[1;1H\x1b[2K\x1b[2;1H  *** U-Boot Boot Menu ***\x1b[0K\x1b[3;1H\x1b[2K");
            self.print(&format!("\x1b[{};1H  Press UP/DOWN to move, ENTER to select\x1b[0K", count + 6));
            for (index, entry) in entries.iter().enumerate() {
                let (on, off) = if index == active { ("\x1b[7m", "\x1b[0m") } else { ("", "") };
                self.print(&format!("\x1b[{};1H     {on}{entry}{off}", index + 4));
            }
            if is_counting {
                self.print(&format!("\x1b[{};1H  Hit any key to stop autoboot:  2 ", count + 5));
            }
            let mut typed = Vec::new();
            while !typed.ends_with(b"\x1b[A") && !typed.ends_with(b"\x1b[B") {
                let Some(key) = self.key_within(if is_counting { 2000 } else { 5000 }) else { return false };
                if std::mem::take(&mut is_counting) {
                    self.print(&format!("\x1b[{};1H\x1b[2K", count + 5));
                }
                let shortcut = entries.iter().position(|entry| has_shortcuts && entry.as_bytes()[0] == key);
                if key == b'\r' || shortcut.is_some() {
                    active = shortcut.unwrap_or(active);
                    break 'menu;
                }
                typed.push(key);
            }
            active =
                if typed.ends_with(b"A") { active.saturating_sub(1) } else { (count - 1).min(active + 1) };
        }
        self.print("\x1b[?25h\x1b[2J\x1b[1;1H");
        self.log.push(format!("chose {}", entries[active]));
        active == count - 1
    }

    fn obey(&mut self, command: &str) {
        let words: Vec<_> = command.split_whitespace().collect();
        let Some(&name) = words.first() else { return };
        if words.contains(&"|") {
            return self.print("syntax error\n");
        }
        self.log.push(command.into());
        let (base, width) = (name.split('.').next().unwrap(), if name.ends_with(".b") { 1 } else { 4 });
        if !self.loader.commands.split(' ').any(|known| known == base) {
            return self.print(&format!("{} '{name}' - try 'help'\n", self.loader.unknown));
        } else if name == "echo" {
            return self.print(&format!("{}\n", words[1..].join(" ").replace("$?", "0")));
        }
        let hex =
            |word: &str| u64::from_str_radix(word.trim_start_matches("0x"), 16).unwrap() as u32 as usize;
        let (address, number) = (hex(words[1]), hex(words[2]));
        let is_big_endian = self.loader.is_big_endian;
        let turned = |bytes: &[u8]| {
            if is_big_endian { bytes.into() } else { Vec::from_iter(bytes.iter().rev().copied()) }
        };
        let memory = &mut self.memory[address - RAM..];
        let mut output = String::new();
        match base {
            "mw" => {
                let value = turned(&(number as u32).to_be_bytes()[4 - width..]);
                let bytes = value.repeat(words.get(3).map_or(1, |word| hex(word)));
                memory[..bytes.len()].copy_from_slice(&bytes);
            }
            "md" => {
                for (row, bytes) in memory[..number * width].chunks(16).enumerate() {
                    output += &format!("{:08x}:", address + 16 * row);
                    for value in bytes.chunks(width) {
                        output += " ";
                        turned(value).iter().for_each(|byte| output += &format!("{byte:02x}"));
                    }
                    output += "    ................\n";
                }
            }
            _ => {
                let step = |crc: u32, _| crc >> 1 ^ if crc & 1 == 1 { 0xedb8_8320 } else { 0 };
                let sum =
                    !memory[..number].iter().fold(!0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), step));
                output = format!("CRC32 for {address:08x}{}{sum:08x}\n", self.loader.sum_label);
            }
        }
        self.print(&output);
    }

    fn serve(&mut self, is_over: &dyn Fn() -> bool) {
        let mut line = String::new();
        self.print(self.loader.prompt);
        while !is_over() {
            match self.key_within(20) {
                None => continue,
                Some(0x03) => self.print("<INTERRUPT>\n"),
                Some(b'\r') => {
                    self.console.send(self.loader.return_echo);
                    assert!(!line.is_empty() && line.len() < 255, "{line:?}");
                    line.split(';').for_each(|command| self.obey(command));
                }
                Some(key) => {
                    line.push(key.into());
                    self.console.send([key]);
                    continue;
                }
            }
            line.clear();
            self.print(self.loader.prompt);
        }
    }
}

impl Loader {
    /// Switches the board on while `setup` waits for it, and runs that to its end.
    pub fn meet(self, setup: &Setup, memory: &[u8]) -> (Outcome, Board) {
        let (console, keys) = (setup.line.master.twin(), VecDeque::new());
        let mut board = Board { loader: self, console, keys, memory: memory.to_vec(), log: Vec::new() };
        board.memory.resize(board.memory.len().max(1 << 16), 0);
        std::thread::scope(|scope| {
            let run = scope.spawn(|| setup.run());
            // A board that is off keeps no keys.
            board.console.take(1);
            board.console.rest();
            board.print("\nU-Boot 1.1.4 (Jan  1 2015)\n\nDRAM:  64 MB\n");
            if (self.count_down)(&mut board) {
                board.serve(&|| run.is_finished());
            } else {
                board.print("\nStarting kernel ...\n\n");
            }
            (run.join().unwrap(), board)
        })
    }
}
