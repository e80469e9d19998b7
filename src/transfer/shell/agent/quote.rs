//! Turning the user's text into shell words that stay text.

use crate::text;

/// All but the plainest bytes in octal, for printf. Even a damaged copy that reaches a prompt then holds
/// nothing that a shell would act on.
pub fn spell(bytes: &[u8], also_plain: &[u8]) -> Vec<u8> {
    let mut spelled = Vec::new();
    for &byte in bytes {
        if byte.is_ascii_alphanumeric() || b"._/-".contains(&byte) || also_plain.contains(&byte) {
            spelled.push(byte);
        } else {
            spelled.push(b'\\');
            text::push_digits(&mut spelled, byte.into(), 8, 3);
        }
    }
    spelled
}
