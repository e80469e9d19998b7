//! Short words that are unlikely to occur in a file, or to be a file's name.

use crate::sys::{process, time};
use crate::text;

/// `N` and eight hexadecimal digits. The first letter occurs nowhere else in it, so a search for it
/// never has to go back.
pub fn nonce() -> Vec<u8> {
    let (seconds, millis) = time::wall_clock();
    let seed = (seconds as u64 * 1000 + u64::from(millis)) ^ u64::from(process::id()) << 40;
    let mut nonce = vec![b'N'];
    text::push_digits(&mut nonce, seed.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32, 16, 8);
    nonce
}
