//! The checksums that the far end's md5sum and cksum print, and XMODEM's CRC.

use crate::text;

/// So many digits of an MD5 are enough to find noise in a piece.
const SHORT_SUM: usize = 12;

/// How a copy is checked, from the best way to the worst.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Algorithm {
    Md5,
    Cksum,
    /// Only the length is compared.
    Size,
    #[default]
    None,
}

impl Algorithm {
    pub fn name(self) -> &'static str {
        ["checked by md5sum", "checked by cksum", "size only", "unchecked"][self as usize]
    }

    pub fn is_content_hash(self) -> bool {
        matches!(self, Algorithm::Md5 | Algorithm::Cksum)
    }

    /// The checksum of `bytes`, as the far end's tool prints it.
    pub fn of(self, bytes: &[u8]) -> Vec<u8> {
        let mut sum = Checksum::new(self);
        sum.add(bytes);
        sum.digest()
    }

    /// As much of a digest as a piece is checked with. Only an MD5 is shortened.
    pub fn shorten(word: &[u8]) -> &[u8] {
        if word.len() == 32 { &word[..SHORT_SUM] } else { word }
    }

    /// A shell pattern that the digest of `piece` matches, such as `d41d8cd98f00*`.
    pub fn pattern_for(self, piece: &[u8]) -> Vec<u8> {
        text!(
            "{}{}",
            Algorithm::shorten(&self.of(piece)),
            if matches!(self, Algorithm::Md5 | Algorithm::None) { "*" } else { "" }
        )
    }
}

/// A running checksum.
#[derive(Clone)]
pub struct Checksum {
    algorithm: Algorithm,
    length: u64,
    /// MD5's four words. cksum uses the first.
    state: [u32; 4],
    block: [u8; 64],
}

impl Checksum {
    pub fn new(algorithm: Algorithm) -> Checksum {
        let state = if algorithm == Algorithm::Md5 {
            [0x6745_2301, 0xefcd_ab89, 0x98ba_dcfe, 0x1032_5476]
        } else {
            [0; 4]
        };
        Checksum { algorithm, length: 0, state, block: [0; 64] }
    }

    pub fn algorithm(&self) -> Algorithm {
        self.algorithm
    }

    /// How many bytes have been added.
    pub fn length(&self) -> u64 {
        self.length
    }

    /// A shell pattern for the full digest. Without an algorithm it matches anything.
    pub fn pattern(&self) -> Vec<u8> {
        if self.algorithm == Algorithm::None { text!("*") } else { self.clone().digest() }
    }

    pub fn add(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.block[self.length as usize % 64] = byte;
            self.length += 1;
            match self.algorithm {
                Algorithm::Md5 if self.length % 64 == 0 => md5_round(&mut self.state, &self.block),
                Algorithm::Cksum => self.state[0] = crc_step(self.state[0], byte, 0x04c1_1db7),
                _ => {}
            }
        }
    }

    /// The digest, as the far end's tool prints it.
    pub fn digest(mut self) -> Vec<u8> {
        let length = self.length;
        match self.algorithm {
            Algorithm::Md5 => {
                self.add(&[0x80]);
                while self.length % 64 != 56 {
                    self.add(&[0]);
                }
                self.add(&(length * 8).to_le_bytes());
                let mut word = Vec::new();
                self.state
                    .iter()
                    .for_each(|part| text::push_digits(&mut word, part.swap_bytes().into(), 16, 8));
                word
            }
            Algorithm::Cksum => {
                self.add(&length.to_le_bytes()[..8 - length.leading_zeros() as usize / 8]);
                text!("{}", !self.state[0])
            }
            Algorithm::Size => text!("{}", length),
            Algorithm::None => Vec::new(),
        }
    }
}

/// The polynomial and the CRC are aligned to the top bit.
fn crc_step(crc: u32, byte: u8, polynomial: u32) -> u32 {
    (0..8).fold(crc ^ u32::from(byte) << 24, |crc, _| crc << 1 ^ if crc >> 31 == 1 { polynomial } else { 0 })
}

pub fn crc16(bytes: &[u8]) -> u16 {
    (bytes.iter().fold(0, |crc, &byte| crc_step(crc, byte, 0x1021 << 16)) >> 16) as u16
}

/// RFC 1321's table, 2^32 times |sin(n)|, worked out by the compiler from sin(n+1) = 2 cos(1) sin(n) - sin(n-1).
const SINES: [u32; 64] = {
    let (mut table, mut at) = ([0; 64], 0);
    let (mut previous, mut sine) = (0.0, 0.841_470_984_807_896_5_f64);
    while at < 64 {
        table[at] = (sine.abs() * 4_294_967_296.0) as u32;
        (previous, sine) = (sine, 2.0 * 0.540_302_305_868_139_8 * sine - previous);
        at += 1;
    }
    table
};

fn md5_round(state: &mut [u32; 4], block: &[u8; 64]) {
    const SHIFTS: [[u8; 4]; 4] = [[7, 12, 17, 22], [5, 9, 14, 20], [4, 11, 16, 23], [6, 10, 15, 21]];
    let [mut a, mut b, mut c, mut d] = *state;
    for step in 0..64 {
        let (mixed, word) = match step / 16 {
            0 => (b & c | !b & d, step),
            1 => (d & b | !d & c, 5 * step + 1),
            2 => (b ^ c ^ d, 3 * step + 5),
            _ => (c ^ (b | !d), 7 * step),
        };
        let at = word % 16 * 4;
        let word = u32::from_le_bytes([block[at], block[at + 1], block[at + 2], block[at + 3]]);
        let sum = a.wrapping_add(mixed).wrapping_add(SINES[step]).wrapping_add(word);
        (a, b, c, d) = (d, b.wrapping_add(sum.rotate_left(SHIFTS[step / 16][step % 4].into())), b, c);
    }
    for (part, addend) in state.iter_mut().zip([a, b, c, d]) {
        *part = part.wrapping_add(addend);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn word(algorithm: Algorithm, bytes: &[u8]) -> String {
        String::from_utf8(algorithm.of(bytes)).unwrap()
    }

    #[test]
    fn published_values() {
        assert_eq!(word(Algorithm::Md5, b""), "d41d8cd98f00b204e9800998ecf8427e");
        assert_eq!(word(Algorithm::Md5, &b"1234567890".repeat(8)), "57edf4a22be3c955ac49da2e2107b67a");
        assert_eq!(word(Algorithm::Cksum, b""), "4294967295");
        assert_eq!(word(Algorithm::Cksum, b"123456789"), "930766865");
        assert_eq!(crc16(b"123456789"), 0x31c3);
    }
}
