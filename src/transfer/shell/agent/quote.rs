//! Turning the user's text into shell words that stay text.

use super::script::Function;
use super::script::variable::{_FIRST, _NONCE};
use crate::text;

/// All that means nothing to printf or between single quotes, but for the start of a comment.
const PLAIN_IN_A_COMMAND: &[u8] = b" !\"$&()*+,-:;<=>?@[]^`{|}~";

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

/// Shell commands that put the user's command in `$_first`.
pub fn command(command: &[u8]) -> Vec<u8> {
    let spelled = spell(command, PLAIN_IN_A_COMMAND);
    if spelled == command {
        return text!("{}='{}'", _FIRST, command);
    }
    // The blank guards a leading dash from printf.
    text!("{}=$(printf ' {}%s' ${})||:;{}", _FIRST, spelled, _NONCE, Function::CheckCommand.body())
}
