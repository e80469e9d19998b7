//! A receiver of XMODEM and YMODEM, as Forsberg's "XMODEM/YMODEM Protocol Reference" has it.

use super::tty::Tty;
use super::{Micros, SECOND, sums};
use std::cell::RefCell;
use std::rc::Rc;

const SOH: u8 = 0x01;
const STX: u8 = 0x02;
const EOT: u8 = 0x04;
const ACK: u8 = 0x06;
const NAK: u8 = 0x15;
const CAN: u8 = 0x18;
const MOST_TRIES: usize = 10;
const BLOCK_TIME: Micros = 10 * SECOND;
const BYTE_TIME: Micros = SECOND;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Kind {
    Sum,
    Crc,
    Batch,
}

#[derive(PartialEq, Debug)]
pub struct File {
    /// XMODEM has none, and nor does it tell where the padding starts.
    pub name: Vec<u8>,
    pub contents: Vec<u8>,
}

enum Packet {
    Block(u8, Vec<u8>),
    End,
    Cancel,
    Bad,
}

#[derive(Default)]
pub struct Received {
    /// Those whose end has come.
    pub files: Vec<File>,
    /// The data and the check of each block that has passed for whole.
    pub blocks: Vec<Vec<u8>>,
}

pub struct Receiver {
    pub tty: Rc<Tty>,
    pub kind: Kind,
    pub received: Rc<RefCell<Received>>,
}

impl Receiver {
    pub async fn run(self) {
        self.tty.set_modes(self.tty.modes().after_stty("raw -echo").unwrap());
        let outcome =
            if self.kind == Kind::Batch { self.batch().await } else { self.file(&[], usize::MAX).await };
        if outcome.is_none() {
            self.tty.print([CAN; 8]);
        }
    }

    async fn batch(&self) -> Option<()> {
        loop {
            let header = self.header().await?;
            let mut fields = header.split(|&byte| byte == 0 || byte == b' ');
            let Some(name) = fields.next().filter(|name| !name.is_empty()) else { return Some(()) };
            self.file(name, std::str::from_utf8(fields.next()?).ok()?.parse().ok()?).await?;
        }
    }

    async fn header(&self) -> Option<Vec<u8>> {
        for _ in 0..MOST_TRIES {
            self.tty.print("C");
            match self.packet().await {
                Packet::Block(0, header) => {
                    self.tty.print([ACK]);
                    return Some(header);
                }
                // The ACK for the last file's end was lost.
                Packet::End => self.tty.print([ACK]),
                Packet::Bad => {}
                Packet::Block(..) | Packet::Cancel => break,
            }
        }
        None
    }

    async fn file(&self, name: &[u8], size: usize) -> Option<()> {
        let request = if self.kind == Kind::Sum { NAK } else { b'C' };
        let (mut contents, mut last, mut tries, mut may_have_ended) = (Vec::new(), 0u8, 0, false);
        self.tty.print([request]);
        while tries < MOST_TRIES {
            tries += 1;
            let packet = self.packet().await;
            let is_second_end = std::mem::replace(&mut may_have_ended, matches!(packet, Packet::End));
            match packet {
                Packet::Block(number, data) if number == last.wrapping_add(1) => {
                    contents.extend(data);
                    (last, tries) = (number, 0);
                    self.tty.print([ACK]);
                }
                Packet::Block(0, _) if contents.is_empty() => self.tty.print([ACK, request]),
                Packet::Block(number, _) if number == last => self.tty.print([ACK]),
                Packet::End if is_second_end => {
                    contents.truncate(size);
                    self.received.borrow_mut().files.push(File { name: name.into(), contents });
                    self.tty.print([ACK]);
                    return Some(());
                }
                // Noise can make one EOT, so it must come again.
                Packet::End => self.tty.print([NAK]),
                Packet::Bad => self.tty.print([if contents.is_empty() { request } else { NAK }]),
                Packet::Block(..) | Packet::Cancel => break,
            }
        }
        None
    }

    async fn read(&self, patience: Micros) -> Option<u8> {
        self.tty.read(self.tty.after(patience)).await.ok()?
    }

    async fn packet(&self) -> Packet {
        let Some(first) = self.read(BLOCK_TIME).await else { return Packet::Bad };
        let packet = match first {
            SOH => self.block(128).await,
            STX => self.block(1024).await,
            EOT => self.read(BYTE_TIME / 10).await.is_none().then_some(Packet::End),
            CAN => (self.read(BYTE_TIME).await == Some(CAN)).then_some(Packet::Cancel),
            _ => None,
        };
        // The line must be clear before a NAK.
        while packet.is_none() && self.read(BYTE_TIME).await.is_some() {}
        packet.unwrap_or(Packet::Bad)
    }

    async fn block(&self, size: usize) -> Option<Packet> {
        let mut bytes = Vec::new();
        while bytes.len() < size + if self.kind == Kind::Sum { 3 } else { 4 } {
            bytes.push(self.read(BYTE_TIME).await?);
        }
        let (data, check) = bytes[2..].split_at(size);
        let is_whole = match self.kind {
            Kind::Sum => check == [data.iter().map(|&byte| u32::from(byte)).sum::<u32>() as u8],
            Kind::Crc | Kind::Batch => check == sums::crc16(data).to_be_bytes(),
        };
        self.received.borrow_mut().blocks.extend(is_whole.then(|| bytes[2..].to_vec()));
        (is_whole && bytes[0] == !bytes[1]).then(|| Packet::Block(bytes[0], data.into()))
    }
}
