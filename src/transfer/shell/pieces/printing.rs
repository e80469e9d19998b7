//! The printable encodings in which a take can come, and finding one that the far end can produce.

use super::encoding::LETTERS;
use crate::error::Result;
use crate::settings::Var;
use crate::transfer::shell::agent::{Agent, Printer, Request, requests};
use crate::{text, warn};

const HEX_DIGITS: &[u8] = b"0123456789abcdef";

/// The encoder for takes. None if they go unencoded: either neither `printable` nor `require` has asked for an
/// encoder, or none works.
pub fn choose(agent: &mut Agent) -> Result<Option<Printer>> {
    if agent.path().printer.is_none() && agent.settings().on(Var::Printable) {
        insist(agent)?;
    }
    Ok(agent.path().printer.flatten())
}

/// Makes takes printable from here on, and returns whether the far end can do that.
pub(super) fn insist(agent: &mut Agent) -> Result<bool> {
    if agent.path().printer.is_none() {
        agent.path().printer = Some(first_that_works(agent)?);
    }
    Ok(agent.path().printer != Some(None))
}

fn first_that_works(agent: &mut Agent) -> Result<Option<Printer>> {
    let sample = text!("{}\n", agent.channel().nonce());
    for printer in [Printer::Base64, Printer::Hexdump, Printer::Od] {
        if Decoder::new(Some(printer)).decode(agent.ask(requests::prove_printer(&command(printer)))?)
            == sample
        {
            return Ok(Some(printer));
        }
    }
    warn!("the far end has no base64, hexdump or od, so what it sends is not printable");
    Ok(None)
}

pub(super) fn command(printer: Printer) -> Request {
    match printer {
        Printer::Base64 => requests::print_base64(),
        Printer::Hexdump => requests::print_hex(),
        Printer::Od => requests::print_with_od(),
    }
}

/// About how many bytes of a file come in `count` bytes on the wire.
pub(super) fn payload(printer: Option<Printer>, count: usize) -> usize {
    match printer {
        None => count,
        Some(Printer::Base64) => count * 3 / 4,
        Some(Printer::Hexdump) => count / 2,
        Some(Printer::Od) => count / 3,
    }
}

/// Decodes an encoder's output, which may come in parts of any length.
pub struct Decoder {
    printer: Option<Printer>,
    /// The lowest `count` bits are the start of the next byte.
    bits: u32,
    count: u32,
}

impl Decoder {
    pub fn new(printer: Option<Printer>) -> Decoder {
        Decoder { printer, bits: 0, count: 0 }
    }

    /// It passes over all that is no digit. The sum finds any damage.
    pub fn decode(&mut self, printed: Vec<u8>) -> Vec<u8> {
        let Some(printer) = self.printer else { return printed };
        let (digits, width) = if printer == Printer::Base64 { (&LETTERS[..], 6) } else { (HEX_DIGITS, 4) };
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
