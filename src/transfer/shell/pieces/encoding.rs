//! The encodings in which a piece of a put goes over the wire. upload.sh has a reader for each.
//!
//! In none of them does a bare `~` follow a line end or another control character, since ssh, cu and tip would
//! take it for an escape.
//!
//! A far end may restart at any byte, and its prompt then gets the rest of the piece. So text must go in a form
//! that is no command. `Typed` sends bytes as they are, and is therefore used only for binary data.

use super::remap::remap;
use super::text_runs;
use crate::console::ABORT_TOKEN;
use crate::list::Gather;
use crate::transfer::shell::agent::{Request, requests, script};
use crate::transfer::typist::{MAX_LINE, SPECIAL, Typist};
use crate::{append, text};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    /// The terminal is in raw mode, `head -c` counts the bytes, and `tr` undoes `remap` and
    /// `swap_before_tildes`.
    Raw,
    /// Like `Raw`, but each `SEGMENT` has swaps of its own. In a long piece, every letter stands before a `~`
    /// somewhere, so none would be free for a swap. `dd` splits the piece again.
    RawInSegments,
    /// The terminal is in canonical mode, and `cat` reads up to ^D. Special characters are quoted with ^V.
    Typed,
    /// Like `Typed`, but the bytes are remapped first, and `tr` undoes that.
    Remapped,
    /// Printable lines, for `base64 -d`.
    Base64,
    /// Printable lines with octal escapes, for printf.
    Octal,
    /// Printable lines with octal escapes, for an echo that decodes those.
    Echoed,
}

pub struct Encoded {
    pub bytes: Vec<u8>,
    /// The subcommand that reads them at the far end, and prints the piece.
    pub reader: Request,
}

/// The `bs` of dd in `read_raw_segments`.
pub(super) const SEGMENT: usize = 32 * 1024;
/// If a few bytes are lost, this completes `head -c` without a timeout. What is left of it reads as empty lines.
const PADDING: &[u8] = b"\n\n\n\n\n\n\n\n";
/// The alphabet of base64.
pub(super) const LETTERS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

impl Encoding {
    pub(super) fn is_printable(self) -> bool {
        matches!(self, Encoding::Base64 | Encoding::Octal | Encoding::Echoed)
    }

    /// A figure for comparing what two pieces cost on the wire.
    pub fn estimate(self, piece: &[u8]) -> usize {
        let is_costly = |byte: &&u8| match self {
            Encoding::Raw
            | Encoding::RawInSegments
            | Encoding::Remapped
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
            Encoding::Raw | Encoding::RawInSegments => {
                let (remapped, order) = remap(piece)?;
                let mut bytes = Vec::with_capacity(piece.len() + PADDING.len());
                let mut decoding = text!("{} {}", order, piece.len());
                for part in remapped.chunks(if self == Encoding::Raw { usize::MAX } else { SEGMENT }) {
                    decoding.extend_from_slice(&swap_before_tildes(part, &mut bytes)?);
                }
                bytes.extend_from_slice(PADDING);
                let read =
                    if self == Encoding::Raw { requests::read_raw } else { requests::read_raw_segments };
                (bytes, read(tenths, &decoding))
            }
            Encoding::Remapped => {
                let (remapped, order) = remap(piece)?;
                (Typist::all(&remapped), requests::read_remapped(&order))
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

/// Keeps a `~` from following a control character. Each control character that stands before a `~` is swapped,
/// all through the piece, with a letter or digit that never does. So `\n~B` becomes `B~\n`.
///
/// Appends the result to `bytes`, and returns the two sets of the swap, as arguments for `read_raw`. None, if
/// there are not enough such letters and digits.
fn swap_before_tildes(piece: &[u8], bytes: &mut Vec<u8>) -> Option<Vec<u8>> {
    // A piece follows our own line end, so it must not start with `~` either. If it does, `~` is swapped with
    // `A`. The bytes that then go as `~` are the piece's `A`s.
    let (spare_alphanumerics, tilde_substitute) = (&LETTERS[1..62], LETTERS[0]);
    let sent_as_tilde = if piece.starts_with(b"~") { tilde_substitute } else { b'~' };
    let mut comes_before = [false; 256];
    for pair in piece.windows(2).filter(|pair| pair[1] == sent_as_tilde) {
        comes_before[usize::from(pair[0])] = true;
    }
    // The first pair is `~` and `A`, or else `A` and `A`, since tr needs at least one.
    let (mut from, mut to) =
        (vec![if sent_as_tilde == b'~' { tilde_substitute } else { b'~' }], vec![tilde_substitute]);
    let mut spare = spare_alphanumerics.iter().filter(|&&letter| !comes_before[usize::from(letter)]);
    for control in (0..128).filter(|byte: &u8| byte.is_ascii_control() && comes_before[usize::from(*byte)]) {
        from.push(control);
        to.push(*spare.next()?);
    }
    let mut table: [u8; 256] = std::array::from_fn(|byte| byte as u8);
    from.iter().zip(&to).for_each(|(&one, &other)| table.swap(one.into(), other.into()));
    piece.iter().map(|&byte| table[usize::from(byte)]).push_onto(bytes);
    Some(script::tr_set_pair(&from, &to))
}

/// Lines of the form `#)BASE64)`, and then an empty one. At a prompt they are comments, and one that has lost
/// its start is a syntax error for its parenthesis.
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

/// Lines framed like those of `base64_lines`, each a format for printf or an argument for echo. If the piece
/// holds text, every byte is escaped, so that no command can be left in it.
fn octal_lines(piece: &[u8], is_for_echo: bool) -> Vec<u8> {
    let is_all_octal = is_for_echo || !text_runs::find(piece).is_empty();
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
