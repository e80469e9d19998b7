//! Byte-by-byte translation to and from the line: the maps of `imap` and `omap`, and parity done in software.

use crate::settings::{MAPS, parity};

/// Translates `bytes`. `maps` has a bit for each entry of `MAPS` that is on. The result is built in `mapped`,
/// unless no map is on: then `bytes` is returned without a copy.
pub fn map<'a>(maps: u32, bytes: &'a [u8], mapped: &'a mut Vec<u8>) -> &'a [u8] {
    if maps == 0 {
        return bytes;
    }
    for run in bytes.split_inclusive(|&byte| matches!(byte, b'\r' | b'\n' | 0x08 | 0x7f)) {
        mapped.extend_from_slice(run);
        let applies = |&at: &usize| maps >> at & 1 != 0 && run.last() == Some(&MAPS[at].0);
        if let Some(at) = (0..MAPS.len()).find(applies) {
            mapped.pop();
            mapped.extend_from_slice(MAPS[at].1);
        }
    }
    mapped
}

/// Like `map`, for a stream. If the maps turn both CR and LF into a newline, CR LF or LF CR gives only one newline,
/// even if the pair is split between reads.
#[derive(Default)]
pub(crate) struct Mapper {
    /// The previous byte, if it was a CR or an LF that may be the first of a pair.
    pair_start: Option<u8>,
}

impl Mapper {
    pub fn apply<'a>(&mut self, maps: u32, bytes: &'a [u8], mapped: &'a mut Vec<u8>) -> &'a [u8] {
        let ends_line = |byte| {
            (0..MAPS.len()).any(|at| maps >> at & 1 != 0 && MAPS[at].0 == byte && MAPS[at].1.ends_with(b"\n"))
        };
        if maps == 0 || !ends_line(b'\r') || !ends_line(b'\n') {
            return map(maps, bytes, mapped);
        }
        let mut collapsed = bytes.to_vec();
        collapsed.retain(|&byte| {
            let is_line_end = matches!(byte, b'\r' | b'\n');
            let closes_pair = is_line_end && self.pair_start.is_some_and(|first| first != byte);
            self.pair_start = (is_line_end && !closes_pair).then_some(byte);
            !closes_pair
        });
        map(maps, &collapsed, mapped);
        mapped
    }
}

/// Replaces the top bit of `byte` with a parity bit. `kind` is one of the constants in `parity`.
pub fn with_parity(kind: u32, byte: u8) -> u8 {
    let is_odd = (byte & 0x7f).count_ones() % 2 == 1;
    let parity_bit = match kind {
        parity::NONE => return byte,
        parity::EVEN => is_odd,
        parity::ODD => !is_odd,
        _ => kind == parity::ONE,
    };
    byte & 0x7f | u8::from(parity_bit) << 7
}

/// Clears the top bit of each byte, and returns the number of parity errors. Only even and odd parity are checked.
pub fn strip_parity(kind: u32, bytes: &mut [u8]) -> u64 {
    let is_checked = kind == parity::EVEN || kind == parity::ODD;
    let mut errors = 0;
    for byte in bytes {
        errors += u64::from(is_checked && with_parity(kind, *byte) != *byte);
        *byte &= 0x7f;
    }
    errors
}

#[cfg(test)]
mod tests {
    use super::*;

    const CRLF: u32 = 1;
    const CRCRLF: u32 = 1 << 1;
    const IGNLF: u32 = 1 << 5;
    const LFCRLF: u32 = 1 << 4;
    const BSDEL: u32 = 1 << 6;
    const DELBS: u32 = 1 << 7;

    #[test]
    fn what_one_map_makes_is_not_mapped_again() {
        assert_eq!(map(CRLF | IGNLF, b"a\rb\nc", &mut Vec::new()), b"a\nbc");
        assert_eq!(map(BSDEL | DELBS, b"\x08\x7f", &mut Vec::new()), b"\x7f\x08");
    }

    #[test]
    fn a_pair_of_line_ends_is_one_even_across_reads() {
        let mut mapper = Mapper::default();
        let mut apply = |bytes: &[u8]| mapper.apply(CRCRLF | LFCRLF, bytes, &mut Vec::new()).to_vec();
        assert_eq!(apply(b"a\r"), b"a\r\n");
        assert_eq!(apply(b"\nb\n\n"), b"b\r\n\r\n");
    }

    #[test]
    fn parity_is_the_eighth_bit() {
        let kinds = [parity::NONE, parity::EVEN, parity::ODD, parity::ZERO, parity::ONE];
        assert_eq!(kinds.map(|kind| with_parity(kind, 0xc1)), [0xc1, 0x41, 0xc1, 0x41, 0xc1]);
        assert_eq!(kinds.map(|kind| with_parity(kind, 0x43)), [0x43, 0xc3, 0x43, 0x43, 0xc3]);
    }

    #[test]
    fn only_even_and_odd_parity_are_checked() {
        for (kind, errors) in [(parity::EVEN, 1), (parity::ODD, 2), (parity::ZERO, 0)] {
            let mut bytes = [0x41, 0xc1, 0xc3];
            assert_eq!((strip_parity(kind, &mut bytes), &bytes), (errors, b"AAC"));
        }
    }
}
