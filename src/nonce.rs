//! Short words that are unlikely to occur in a file, or to be a file's name.

use crate::sys::{process, time};
use crate::text;
use std::cell::Cell;

thread_local! {
    /// Makes two nonces of one millisecond differ.
    static COUNT: Cell<u32> = const { Cell::new(0) };
}

/// `N` and eight hexadecimal digits. The `N` occurs nowhere else in the nonce, so a search for one never has to
/// backtrack.
pub fn nonce() -> Vec<u8> {
    let (seconds, millis) = time::wall_clock();
    let count = COUNT.replace(COUNT.get().wrapping_add(1));
    let seed =
        (seconds as u64 * 1000 + u64::from(millis)) ^ u64::from(process::id()) << 40 ^ u64::from(count) << 20;
    let mut nonce = vec![b'N'];
    // Fibonacci hashing: the factor is 2^64 divided by the golden ratio, and mixes the seed into the top bits.
    text::push_digits(&mut nonce, seed.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32, 16, 8);
    nonce
}
