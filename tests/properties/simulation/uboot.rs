//! U-Boot at its prompt, with the commands that read and write memory. All that it prints passes a `Forger`.

use super::forger::Forger;
use super::tty::Tty;
use super::{NEVER, SECOND, sums};
use std::cell::RefCell;
use std::rc::Rc;

const INTERRUPT: u8 = 0x03;
const KILL_LINE: u8 = 0x15;
const MARK: u8 = 0x01;
const LONGEST_LINE: usize = 256;

#[derive(Default)]
pub struct Board {
    /// With blanks between them.
    pub commands: &'static str,
    pub prompt: &'static str,
    pub is_big_endian: bool,
    /// Where `memory` is. Any other address reads as 0.
    pub start: u64,
    pub memory: Vec<u8>,
    pub has_written_elsewhere: bool,
    pub forger: Forger,
}

impl Board {
    pub fn has(&self, command: &str) -> bool {
        self.commands.split(' ').any(|own| own == command)
    }

    fn read(&self, address: u64, count: u64) -> Vec<u8> {
        let offsets = (0..count).map(|at| address.wrapping_add(at).wrapping_sub(self.start));
        offsets
            .map(|offset| usize::try_from(offset).ok().and_then(|at| self.memory.get(at)).map_or(0, |&it| it))
            .collect()
    }

    fn write(&mut self, address: u64, bytes: &[u8]) {
        let offset = usize::try_from(address.wrapping_sub(self.start)).unwrap_or(usize::MAX);
        match self.memory.get_mut(offset..offset.saturating_add(bytes.len())) {
            Some(place) => place.copy_from_slice(bytes),
            None => self.has_written_elsewhere = true,
        }
    }

    /// Turns a word in memory into one with its highest byte first, and back.
    fn reorder(&self, word: &[u8]) -> Vec<u8> {
        if self.is_big_endian { word.into() } else { word.iter().rev().copied().collect() }
    }

    fn dump(&self, address: u64, width: usize, count: u64) -> String {
        let mut dump = String::new();
        for (row, bytes) in (0..).zip(self.read(address, width as u64 * count).chunks(16)) {
            dump += &format!("{:08x}:", address + 16 * row);
            for word in bytes.chunks(width) {
                let value = self.reorder(word).iter().fold(0, |value, &byte| value << 8 | u32::from(byte));
                dump += &format!(" {value:0digits$x}", digits = 2 * width);
            }
            dump += "    ";
            dump.extend(
                bytes.iter().map(|&byte| if matches!(byte, b' '..=b'~') { byte as char } else { '.' }),
            );
            dump += "\r\n";
        }
        dump
    }
}

pub struct UBoot {
    pub tty: Rc<Tty>,
    pub board: Rc<RefCell<Board>>,
}

impl UBoot {
    pub async fn run(self) -> Option<()> {
        self.tty.set_modes(self.tty.modes().after_stty("raw -echo").unwrap());
        loop {
            for command in self.read_line().await?.split_terminator(';') {
                self.obey(command).await?;
            }
            let prompt = self.board.borrow().prompt;
            self.say("prompt", prompt).await?;
        }
    }

    async fn say(&self, topic: &str, text: impl Into<Vec<u8>>) -> Option<()> {
        let bytes = self.board.borrow_mut().forger.pass(topic, text.into());
        self.tty.write(&bytes).await.ok()?;
        while self.board.borrow().forger.is_stuck {
            self.tty.sleep(SECOND / 5).await.ok()?;
            self.tty.write(&bytes.iter().copied().cycle().take(80).collect::<Vec<_>>()).await.ok()?;
        }
        Some(())
    }

    async fn key(&self) -> Option<u8> {
        self.tty.read(NEVER).await.ok()?
    }

    async fn read_line(&self) -> Option<String> {
        let mut line = String::new();
        loop {
            match self.key().await? {
                b'\r' => return self.say("return", "\r\n").await.map(|()| line),
                INTERRUPT => return self.say("interrupt", "<INTERRUPT>\r\n").await.map(|()| String::new()),
                KILL_LINE => self.say("echo", "\x08 \x08".repeat(std::mem::take(&mut line).len())).await?,
                _ if line.len() >= LONGEST_LINE => self.say("echo", "\x07").await?,
                key => {
                    line.push(key.into());
                    self.say("echo", [key]).await?
                }
            }
        }
    }

    async fn obey(&self, command: &str) -> Option<()> {
        let mut words = command.split_whitespace();
        let Some(word) = words.next() else { return Some(()) };
        let (name, width) =
            word.strip_suffix(".b").map_or((word.trim_end_matches(".l"), 4), |name| (name, 1));
        let number = |word: &str| u64::from_str_radix(word.trim_start_matches("0x"), 16).ok();
        let numbers: Vec<_> = words.map_while(number).collect();
        let is_known = self.board.borrow().has(name);
        let output = match (name, &numbers[..]) {
            _ if !is_known => {
                return self.say("unknown", format!("Unknown command '{word}' - try 'help'\r\n")).await;
            }
            ("crc32", &[address, count]) => {
                let sum = sums::crc32(&self.board.borrow().read(address, count));
                format!(
                    "crc32 for {address:08x} ... {:08x} ==> {sum:08x}\r\n",
                    address.wrapping_add(count).wrapping_sub(1)
                )
            }
            ("md", &[address, count]) => self.board.borrow().dump(address, width, count),
            ("mw", &[address, value, ref count @ ..]) => {
                let word = self.board.borrow().reorder(&value.to_be_bytes()[8 - width..]);
                self.board.borrow_mut().write(address, &word.repeat(*count.first().unwrap_or(&1) as usize));
                String::new()
            }
            ("loadb", &[address]) => {
                self.say("ready", format!("## Ready for binary (kermit) download to 0x{address:08X}...\r\n"))
                    .await?;
                self.receive(address).await?
            }
            ("echo", _) => return self.say("status", "0 0 0\r\n").await,
            ("version", _) => "U-Boot 2023.01\r\n\r\ngcc 12.2\r\n".into(),
            _ => "Usage:\r\n".into(),
        };
        self.say(name, output).await
    }

    /// Kermit, as `loadb` speaks it. The wire is clean, so no check is looked at. Returns its last words.
    async fn receive(&self, start: u64) -> Option<String> {
        let (mut length, mut last_number) = (0, None);
        loop {
            let mut packet = Vec::new();
            loop {
                match self.key().await? {
                    INTERRUPT => return Some("## Binary (kermit) download aborted\r\n".into()),
                    MARK => packet.clear(),
                    b'\r' => break,
                    byte => packet.push(byte),
                }
            }
            let ([b' ', number, kind, _, _, _, ref data @ .., _] | [_, number, kind, ref data @ .., _]) =
                packet[..]
            else {
                continue;
            };
            if last_number.replace(number) != Some(number) && kind == b'D' {
                let bytes = without_prefixes(data);
                self.board.borrow_mut().write(start.wrapping_add(length), &bytes);
                length += bytes.len() as u64;
            }
            let fields = self.board.borrow_mut().forger.pass("fields", vec![number, b'Y']);
            let counted = [&[(fields.len() + 33) as u8][..], &fields].concat();
            let sum: usize = counted.iter().map(|&byte| usize::from(byte)).sum();
            let check = 32 + ((sum + (sum & 192) / 64) & 63) as u8;
            self.say("packet", [&[MARK][..], &counted, &[check, b'\r']].concat()).await?;
            if kind == b'B' {
                return Some(format!("## Total Size      = 0x{length:08x} = {length} Bytes\r\n"));
            }
        }
    }
}

fn without_prefixes(data: &[u8]) -> Vec<u8> {
    let mut rest = data.iter().copied();
    let next = || match rest.next()? {
        b'#' => rest.next().map(|byte| if matches!(byte & 0x7f, b'?'..=b'_') { byte ^ 0x40 } else { byte }),
        byte => Some(byte),
    };
    std::iter::from_fn(next).collect()
}
