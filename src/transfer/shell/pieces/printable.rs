//! The printable encodings in which a take can come, and finding one that the far end can produce.

use super::encoding::LETTERS;
use crate::error::Result;
use crate::settings::Var;
use crate::transfer::shell::agent::{Agent, Encoder, Request, requests};
use crate::{text, warn};

const HEX_DIGITS: &[u8] = b"0123456789abcdef";

/// The encoder for takes. None if they go unencoded: either neither `printable` nor `require` has asked for an
/// encoder, or none works.
pub fn choose(agent: &mut Agent) -> Result<Option<Encoder>> {
    if agent.capabilities().encoder.is_none() && agent.settings().on(Var::Printable) {
        require(agent)?;
    }
    Ok(agent.capabilities().encoder.flatten())
}

/// Makes takes printable from here on, and returns whether the far end can do that.
pub(super) fn require(agent: &mut Agent) -> Result<bool> {
    if agent.capabilities().encoder.is_none() {
        agent.capabilities().encoder = Some(first_that_works(agent)?);
    }
    Ok(agent.capabilities().encoder != Some(None))
}

fn first_that_works(agent: &mut Agent) -> Result<Option<Encoder>> {
    let sample = text!("{}\n", agent.channel().nonce());
    for encoder in [Encoder::Base64, Encoder::Hexdump, Encoder::Od] {
        if Decoder::new(Some(encoder)).decode(agent.query(requests::probe_encoder(&command(encoder)))?)
            == sample
        {
            return Ok(Some(encoder));
        }
    }
    warn!("the far end has no base64, hexdump or od, so what it sends is not printable");
    Ok(None)
}

pub(super) fn command(encoder: Encoder) -> Request {
    match encoder {
        Encoder::Base64 => requests::print_base64(),
        Encoder::Hexdump => requests::print_hex(),
        Encoder::Od => requests::print_with_od(),
    }
}

/// About how many bytes of a file come in `count` bytes on the wire.
pub(super) fn payload(encoder: Option<Encoder>, count: usize) -> usize {
    match encoder {
        None => count,
        Some(Encoder::Base64) => count * 3 / 4,
        Some(Encoder::Hexdump) => count / 2,
        Some(Encoder::Od) => count / 3,
    }
}

/// Decodes an encoder's output, which may come in parts of any length.
pub struct Decoder {
    encoder: Option<Encoder>,
    /// The lowest `count` bits are the start of the next byte.
    bits: u32,
    count: u32,
}

impl Decoder {
    pub fn new(encoder: Option<Encoder>) -> Decoder {
        Decoder { encoder, bits: 0, count: 0 }
    }

    /// Bytes outside the encoding's alphabet are skipped. The checksum finds any damage.
    pub fn decode(&mut self, printed: Vec<u8>) -> Vec<u8> {
        let Some(encoder) = self.encoder else { return printed };
        let (digits, width) = if encoder == Encoder::Base64 { (&LETTERS[..], 6) } else { (HEX_DIGITS, 4) };
        let mut values = [None; 256];
        digits.iter().zip(0u8..).for_each(|(&digit, value)| values[usize::from(digit)] = Some(value));
        let mut bytes = Vec::new();
        for value in printed.iter().filter_map(|&digit| values[usize::from(digit)]) {
            (self.bits, self.count) = (self.bits << width | u32::from(value), self.count + width);
            if self.count >= 8 {
                self.count -= 8;
                bytes.push((self.bits >> self.count) as u8);
            }
        }
        bytes
    }
}
