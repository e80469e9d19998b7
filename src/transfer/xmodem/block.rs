//! What goes over the wire: the blocks, and the single bytes that answer them.

use crate::transfer::local::Source;
use crate::transfer::sum::crc16;
use crate::{append, path, text};

const SOH: u8 = 0x01;
const STX: u8 = 0x02;
const EOT: u8 = 0x04;
pub(super) const ACK: u8 = 0x06;
pub(super) const NAK: u8 = 0x15;
pub(super) const CAN: u8 = 0x18;
pub(super) const WANTS_CRC: u8 = b'C';
const PADDING: u8 = 0x1a;

/// The two sizes of a block's data.
pub(super) const SMALL: usize = 128;
pub(super) const LARGE: usize = 1024;

/// What follows a block's data. The receiver chooses it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Check {
    Sum,
    Crc,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// YMODEM's block 0, with a file's name and size.
    Header,
    Data,
    EndOfFile,
    /// A header without a name. By then every file has been acknowledged.
    EndOfBatch,
}

pub(super) struct Block {
    pub role: Role,
    pub bytes: Vec<u8>,
}

impl Block {
    pub fn header(source: &Source, check: Check) -> Block {
        let mut fields = text!("{}\0{}", path::base(source.path), source.status.size);
        for &number in &[source.status.modified.0, u64::from(source.status.mode & 0o100777)] {
            append!(&mut fields, " ");
            text::push_digits(&mut fields, number, 8, 1);
        }
        fields.push(0);
        Block::frame(Role::Header, 0, &fields, check)
    }

    pub fn data(number: u8, data: &[u8], check: Check) -> Block {
        Block::frame(Role::Data, number, data, check)
    }

    pub fn end_of_file() -> Block {
        Block { role: Role::EndOfFile, bytes: vec![EOT] }
    }

    pub fn end_of_batch(check: Check) -> Block {
        Block::frame(Role::EndOfBatch, 0, &[], check)
    }

    fn frame(role: Role, number: u8, data: &[u8], check: Check) -> Block {
        let (start, size) = if data.len() > SMALL { (STX, LARGE) } else { (SOH, SMALL) };
        let mut bytes = text!("{}{}", [start, number, !number], data);
        bytes.resize(3 + size, if role == Role::Data { PADDING } else { 0 });
        let padded = &bytes[3..];
        match check {
            Check::Sum => bytes.push(padded.iter().fold(0, |sum, &byte| byte.wrapping_add(sum))),
            Check::Crc => {
                let crc = crc16(padded);
                bytes.extend_from_slice(&crc.to_be_bytes());
            }
        }
        Block { role, bytes }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn data_is_padded_and_summed() {
        // 1 + 2 + 126 * 0x1a is 0xccf.
        let expected = [&[1, 3, 0xfc, 1, 2][..], &[0x1a; 126], &[0xcf]].concat();
        assert_eq!(Block::data(3, &[1, 2], Check::Sum).bytes, expected);
    }

    #[test]
    fn more_than_128_bytes_make_a_large_block() {
        let bytes = Block::data(1, &[0; 129], Check::Crc).bytes;
        assert_eq!((bytes[0], bytes.len()), (2, 1029));
    }

    #[test]
    fn a_batch_ends_with_zeroes() {
        assert_eq!(Block::end_of_batch(Check::Crc).bytes, [&[1, 0, 0xff][..], &[0; 130]].concat());
    }
}
