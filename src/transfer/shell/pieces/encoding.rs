//! The forms in which a piece of a put goes over the wire. upload.sh has a reader for each.
//!
//! In none of them does a bare `~` follow a line end or another control character, since ssh, cu and tip
//! would take it for an escape.
//!
//! A far end may restart at any byte, and its prompt then gets the rest. So no part of a text may be a command.
//! Only `Typed` cannot see to that, and is never used for a text.

use super::rotation::rotate;
use super::texts;
use crate::console::ABORT_TOKEN;
use crate::list::Gather;
use crate::transfer::shell::agent::{Request, requests, script};
use crate::transfer::typist::{MAX_LINE, SPECIAL, Typist};
use crate::{append, text};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    /// The terminal is made raw, `head` counts the bytes, and `tr` rotates them back.
    Raw,
    /// The same for a piece so long that each letter stands before a `~` somewhere. `dd` cuts it into parts.
    RawInParts,
    /// `cat` reads what is typed, with special characters quoted.
    Typed,
    /// The same, and `tr` rotates them back.
    Rotated,
    /// Printable lines, for `base64 -d`.
    Base64,
    /// Printable lines, for printf.
    Octal,
    /// Printable lines, for an echo that knows octal.
    Echoed,
}

pub struct Encoded {
    pub bytes: Vec<u8>,
    /// What turns them back into the piece.
    pub reader: Request,
}

/// As in `read_raw_parts`.
pub(super) const PART: usize = 32 * 1024;
/// If a few bytes are lost, this completes `head -c` without a timeout. What is left of it reads as empty lines.
const PADDING: &[u8] = b"\n\n\n\n\n\n\n\n";
pub(super) const LETTERS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

impl Encoding {
    pub(super) fn is_printable(self) -> bool {
        matches!(self, Encoding::Base64 | Encoding::Octal | Encoding::Echoed)
    }

    /// A figure for comparing what two pieces cost on the wire.
    pub fn estimate(self, piece: &[u8]) -> usize {
        let is_costly = |byte: &&u8| match self {
            Encoding::Raw
            | Encoding::RawInParts
            | Encoding::Rotated
            | Encoding::Base64
            | Encoding::Echoed => false,
            Encoding::Typed => SPECIAL.contains(byte),
            Encoding::Octal => !matches!(byte, b' '..=b'~'),
        };
        piece.len() + piece.iter().filter(is_costly).count() * if self == Encoding::Octal { 3 } else { 1 }
    }

    /// None, if this piece has no safe form. A short enough one always has.
    /// A silence of `tenths` of a second ends a raw piece that has lost bytes.
    pub fn encode(self, piece: &[u8], tenths: u64) -> Option<Encoded> {
        let (bytes, reader) = match self {
            Encoding::Raw | Encoding::RawInParts => {
                let (rotated, order) = rotate(piece)?;
                let mut bytes = Vec::with_capacity(piece.len() + PADDING.len());
                let mut exchanges = text!("{} {}", order, piece.len());
                for part in rotated.chunks(if self == Encoding::Raw { usize::MAX } else { PART }) {
                    exchanges.extend_from_slice(&exchange_bytes(part, &mut bytes)?);
                }
                bytes.extend_from_slice(PADDING);
                let read = if self == Encoding::Raw { requests::read_raw } else { requests::read_raw_parts };
                (bytes, read(tenths, &exchanges))
            }
            Encoding::Rotated => {
                let (rotated, order) = rotate(piece)?;
                (Typist::all(&rotated), requests::read_rotated(&order))
            }
            Encoding::Typed => (Typist::all(piece), requests::read_typed()),
            Encoding::Base64 => (base64_lines(piece), requests::read_base64()),
            Encoding::Octal => (octal_lines(piece, false), requests::read_octal()),
            Encoding::Echoed => (octal_lines(piece, true), requests::read_echoed()),
        };
        // If noise ends the reader, the rest of the piece goes to the agent's loop, which must not end too.
        (!text::contains(&bytes, ABORT_TOKEN.as_bytes())).then_some(Encoded { bytes, reader })
    }
}

/// Exchanges each control character that stands before a `~` with a letter that never does.
/// Appends the result to `bytes`, and returns two more arguments for `read_raw`: the sides of the exchange.
fn exchange_bytes(piece: &[u8], bytes: &mut Vec<u8>) -> Option<Vec<u8>> {
    // A piece follows our own line end. If it starts with a tilde, the tilde changes places with a letter too.
    let (spare_letters, stand_in) = (&LETTERS[1..62], LETTERS[0]);
    let sent_as_tilde = if piece.starts_with(b"~") { stand_in } else { b'~' };
    let mut comes_before = [false; 256];
    for pair in piece.windows(2).filter(|pair| pair[1] == sent_as_tilde) {
        comes_before[usize::from(pair[0])] = true;
    }
    // tr needs at least one pair, even if it changes nothing.
    let (mut from, mut to) = (vec![if sent_as_tilde == b'~' { stand_in } else { b'~' }], vec![stand_in]);
    let mut spare = spare_letters.iter().filter(|&&letter| !comes_before[usize::from(letter)]);
    for control in (0..128).filter(|byte: &u8| byte.is_ascii_control() && comes_before[usize::from(*byte)]) {
        from.push(control);
        to.push(*spare.next()?);
    }
    let mut table: [u8; 256] = std::array::from_fn(|byte| byte as u8);
    from.iter().zip(&to).for_each(|(&one, &other)| table.swap(one.into(), other.into()));
    piece.iter().map(|&byte| table[usize::from(byte)]).push_onto(bytes);
    Some(script::tr_set_pair(&from, &to))
}

/// Lines that start as the agent's scripts do, and then an empty one. Each ends in a parenthesis, so
/// one that has lost its start is a syntax error.
fn base64_lines(piece: &[u8]) -> Vec<u8> {
    let mut lines = Vec::new();
    for line in piece.chunks(MAX_LINE / 4 * 3) {
        lines.extend_from_slice(b"#)");
        for group in line.chunks(3) {
            let bits =
                (0..3).fold(0, |bits, at| bits << 8 | group.get(at).map_or(0, |&byte| usize::from(byte)));
            for at in 0..4 {
                lines.push(if at > group.len() { b'=' } else { LETTERS[bits >> (18 - 6 * at) & 63] });
            }
        }
        lines.extend_from_slice(b")\n");
    }
    lines.push(b'\n');
    lines
}

/// The same lines, each of them a format for printf or an argument for echo. A text keeps none of its characters.
fn octal_lines(piece: &[u8], is_for_echo: bool) -> Vec<u8> {
    let is_all_octal = is_for_echo || !texts::find(piece).is_empty();
    let (mut lines, mut line) = (Vec::new(), Vec::new());
    for (at, &byte) in piece.iter().enumerate() {
        let next = piece.get(at + 1);
        // printf takes a leading dash for an option. Some people make the backquote tmux's prefix.
        let is_plain = match byte {
            _ if is_all_octal => false,
            b'-' => !line.is_empty(),
            _ => matches!(byte, b' '..=b'~') && !b"%\\`~#".contains(&byte),
        };
        if is_plain {
            line.push(byte);
        } else {
            line.extend_from_slice(if is_for_echo { b"\\0" } else { b"\\" });
            let width = if !is_all_octal && next.is_some_and(u8::is_ascii_digit) { 3 } else { 1 };
            text::push_digits(&mut line, byte.into(), 8, width);
        }
        if next.is_none() || line.len() >= MAX_LINE {
            append!(&mut lines, "#){})\n", std::mem::take(&mut line));
        }
    }
    lines.push(b'\n');
    lines
}
