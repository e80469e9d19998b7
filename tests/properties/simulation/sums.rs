//! The far end's sums, written from their standards and not from the library.

/// Divides by a polynomial of `width` bits, one bit of the message at a time.
fn remainder(message: impl Iterator<Item = u8>, polynomial: u64, width: usize) -> u64 {
    let bits = message.flat_map(|byte| (0..8).rev().map(move |at| u64::from(byte >> at & 1)));
    bits.chain(std::iter::repeat_n(0, width)).fold(0, |rest, bit| {
        let rest = rest << 1 | bit;
        if rest >> width == 1 { rest ^ polynomial } else { rest }
    })
}

pub fn crc16(bytes: &[u8]) -> u16 {
    remainder(bytes.iter().copied(), 0x1_1021, 16) as u16
}

/// That of zlib, which takes each byte's lowest bit first.
pub fn crc32(bytes: &[u8]) -> u32 {
    let shift = |rest: u32, _| if rest >> 31 == 1 { rest << 1 ^ 0x04c1_1db7 } else { rest << 1 };
    let rest =
        bytes.iter().fold(!0, |rest, byte| (0..8).fold(rest ^ u32::from(byte.reverse_bits()) << 24, shift));
    !rest.reverse_bits()
}

/// POSIX appends the length, low byte first, in as few bytes as it takes.
pub fn cksum(bytes: &[u8]) -> String {
    let length =
        std::iter::successors(Some(bytes.len()), |rest| Some(rest >> 8)).take_while(|&rest| rest > 0);
    let message = bytes.iter().copied().chain(length.map(|rest| rest as u8));
    (!remainder(message, 0x1_04c1_1db7, 32) as u32).to_string()
}

/// RFC 1321.
pub fn md5(bytes: &[u8]) -> String {
    const SHIFTS: [u32; 16] = [7, 12, 17, 22, 5, 9, 14, 20, 4, 11, 16, 23, 6, 10, 15, 21];
    let sines: [u32; 64] = std::array::from_fn(|at| ((at as f64 + 1.0).sin().abs() * 2f64.powi(32)) as u32);
    let mut message = [bytes, &[0x80]].concat();
    message.resize((message.len() + 8).next_multiple_of(64) - 8, 0);
    message.extend((8 * bytes.len() as u64).to_le_bytes());
    let mut state: [u32; 4] = [0x6745_2301, 0xefcd_ab89, 0x98ba_dcfe, 0x1032_5476];
    for block in message.chunks(64) {
        let [mut a, mut b, mut c, mut d] = state;
        for (step, sine) in sines.into_iter().enumerate() {
            let rounds =
                [(b & c | !b & d, 1, 0), (b & d | c & !d, 5, 1), (b ^ c ^ d, 3, 5), (c ^ (b | !d), 7, 0)];
            let (mixed, stride, first) = rounds[step / 16];
            let word = u32::from_le_bytes(block[(first + stride * step) % 16 * 4..][..4].try_into().unwrap());
            let sum = [mixed, word, sine].into_iter().fold(a, u32::wrapping_add);
            (a, b, c, d) = (d, b.wrapping_add(sum.rotate_left(SHIFTS[step / 16 * 4 + step % 4])), b, c);
        }
        state = std::array::from_fn(|at| state[at].wrapping_add([a, b, c, d][at]));
    }
    state.iter().flat_map(|word| word.to_le_bytes()).map(|byte| format!("{byte:02x}")).collect()
}

#[test]
fn they_agree_with_the_published_values() {
    assert_eq!(crc16(b"123456789"), 0x31c3);
    assert_eq!(crc32(b"123456789"), 0xcbf4_3926);
    assert_eq!(cksum(b"123456789"), "930766865");
    assert_eq!(md5(b"abc"), "900150983cd24fb0d6963f7d28e17f72");
}
