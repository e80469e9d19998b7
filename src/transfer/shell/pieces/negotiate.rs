//! Choosing the encoding of a put: the cheapest that the far end can decode, and that gets past any tmux,
//! screen or console server in between.

use super::encoding::{Encoding, SEGMENT};
use crate::error::Result;
use crate::settings::Var;
use crate::transfer::shell::agent::{Agent, requests};
use crate::transfer::timing;

/// A `#)` line, which the agent stores and we read back. It has the prefix keys of the programs that may be in
/// between, in harmless uses: tmux passes on one ^B of two, screen makes ^A of ^A a, and conserver drops ^E c
/// Return. Each is sent by itself, as tmux takes a burst for a paste.
const TEST_KEYS: [&[u8]; 5] = [b"\n#)", b"\x02", b"\x02", b"\x01a", b"\x05c\r"];
const INTACT_KEYS: &[u8] = b"\x02\x02\x01a\x05c";

/// The bytes that telnet, terminals and servers with flow control treat specially. `print_test_pattern` has the
/// same. No ^S is left without its ^Q, and no 0xff starts a telnet command that does anything.
pub(super) const TEST_PATTERN: &[u8] =
    b"\x80\r\0a\r\nb\n\rc\0\0\td\xff\xffe\xff\xf1f\x13\x11\x03\x04\x1a\x7f\x1b\x0c\x08\x93\x91\0";

/// The cheapest encoding that works. If that is `Typed`, text must go by `choose_printable` instead.
pub fn choose_encoding(agent: &mut Agent) -> Result<Encoding> {
    let (settings, tools) = (agent.settings(), agent.tools());
    let cheapest = match tools.has("tr") {
        true if tools.has("stty") && tools.has("head") => Encoding::Raw,
        true => Encoding::Remapped,
        false => Encoding::Typed,
    };
    let needs_printable = settings.on(Var::Printable)
        || !settings.is_8_bit()
        || agent.channel().terminal.is_multiplexed
        // The shell's `read` fails on 8-bit input.
        || tools.has("ascii")
        // Without a checksum, no test could show what a server does to other bytes.
        || !tools.algorithm.is_content_hash() && !agent.link().control().is_local_port();
    if !needs_printable && agent.capabilities().passes_controls.is_none() {
        agent.capabilities().passes_controls = Some(control_keys_pass(agent)?);
    }
    if !needs_printable && agent.capabilities().passes_controls == Some(true) {
        Ok(cheapest)
    } else {
        choose_printable(agent)
    }
}

/// The form of `encoding` that suits a piece of `length` bytes.
pub(super) fn choose_for_length(agent: &mut Agent, encoding: Encoding, length: usize) -> Result<Encoding> {
    // A piece that is barely longer than one segment is not worth splitting.
    if encoding != Encoding::Raw || length <= SEGMENT + 1024 {
        return Ok(encoding);
    }
    if agent.capabilities().reads_full_blocks.is_none() {
        agent.capabilities().reads_full_blocks = Some(agent.query(requests::probe_full_blocks())? == b"full");
    }
    Ok(if agent.capabilities().reads_full_blocks == Some(true) { Encoding::RawInSegments } else { encoding })
}

/// The cheapest printable encoding that works.
pub(super) fn choose_printable(agent: &mut Agent) -> Result<Encoding> {
    if agent.capabilities().has_base64.is_none() {
        agent.capabilities().has_base64 = Some(agent.query(requests::probe_base64())? == b"base64");
    }
    if agent.capabilities().has_base64 == Some(true) {
        return Ok(Encoding::Base64);
    }
    if agent.tools().has_printf {
        return Ok(Encoding::Octal);
    }
    if !agent.capabilities().has_octal_echo && agent.query(requests::probe_echo())? != b"echo" {
        return Err(agent
            .error(b"it must be sent encoded, and the far end has no base64, printf or echo to decode it"));
    }
    agent.capabilities().has_octal_echo = true;
    Ok(Encoding::Echoed)
}

/// Returns whether control characters reach the far end, or whether a program in between acts on them.
fn control_keys_pass(agent: &mut Agent) -> Result<bool> {
    // Noise could spoil one try. It is unlikely to spoil two.
    for _ in 0..2 {
        for keys in TEST_KEYS {
            agent.write(keys)?;
            let pause = timing::TEST_KEY_PAUSE + agent.settings().sending_time(keys.len());
            agent.link().discard_for(pause)?;
        }
        if agent.last_script()? == INTACT_KEYS {
            return Ok(true);
        }
    }
    Ok(false)
}
