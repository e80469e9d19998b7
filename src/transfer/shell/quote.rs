//! Turning text into shell words and keystrokes that stay text.

use super::script::variable::FILE;
use crate::text;

/// All but the plainest bytes in octal, for printf. Even a damaged copy that reaches a prompt then holds
/// nothing that a shell would act on.
fn spell(bytes: &[u8], also_plain: &[u8]) -> Vec<u8> {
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

/// A shell command that gives `variable` the value `bytes`.
pub fn assignment(variable: &str, bytes: &[u8], also_plain: &[u8]) -> Vec<u8> {
    let (v, spelled) = (variable, spell(bytes, also_plain));
    if spelled == bytes {
        return text!("{}='{}'", v, bytes);
    }
    // The dots guard a leading dash from printf, and a final newline from the shell.
    text!("{}=$(printf '.{}.');{}=${{}#.};{}=${{}%.}", v, spelled, v, v, v, v)
}

/// Sets `$file` to a remote path. It gets a slash, so that it cannot pass for an option.
pub fn remote_path(name: &[u8]) -> Vec<u8> {
    match name {
        [b'~'] | [b'~', b'/', ..] => text!("{};{}=$HOME${}", assignment(FILE, &name[1..], b""), FILE, FILE),
        [b'/', ..] => assignment(FILE, name, b""),
        _ => assignment(FILE, &text!("./{}", name), b""),
    }
}

const END_OF_FILE: u8 = 0x04;
const LITERAL_NEXT: u8 = 0x16;
/// All that a terminal's usual settings act on, on Linux and the BSDs.
const SPECIAL: &[u8] = b"\x03\x04\x08\r\x0f\x11\x12\x13\x15\x16\x17\x19\x1a\x1c\x7f";
/// The least that POSIX lets a terminal hold of one line is 255.
const LONGEST_LINE: usize = 240;

/// The keys that make `cat`, on a terminal with line editing, read exactly `bytes` and then end.
pub fn keystrokes(bytes: &[u8]) -> Vec<u8> {
    let (mut keys, mut column) = (Vec::with_capacity(bytes.len() * 9 / 8), 0);
    for &byte in bytes {
        if SPECIAL.contains(&byte) {
            keys.push(LITERAL_NEXT);
        }
        keys.push(byte);
        column = if byte == b'\n' { 0 } else { column + 1 };
        // In mid-line, ^D only hands over what was typed.
        if column == LONGEST_LINE {
            keys.push(END_OF_FILE);
            column = 0;
        }
    }
    if column > 0 {
        keys.push(END_OF_FILE);
    }
    // Linux may stop its output even for a quoted ^S. ^Q frees it.
    keys.extend_from_slice(&[END_OF_FILE, 0x11]);
    keys
}
