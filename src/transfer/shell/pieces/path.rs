//! Choosing the encoding that gets through to this far end, and past the programs that stand before it.

use super::encoding::Encoding;
use crate::error::Result;
use crate::settings::Var;
use crate::sys::time::Millis;
use crate::text;
use crate::transfer::shell::agent::Agent;
use crate::transfer::shell::agent::script::{Function, variable};

/// Keys that change nothing where they are acted on: tmux passes on one ^B of two, screen makes ^A of
/// ^A a, and conserver drops ^E c Return. Each is sent by itself, as tmux takes a burst for a paste.
const TEST_KEYS: [&[u8]; 5] = [b"\n#)", b"\x02", b"\x02", b"\x01a", b"\x05c\r"];
const INTACT_KEYS: &[u8] = b"\x02\x02\x01a\x05c";
const KEY_PAUSE: Millis = 15;

pub fn choose_encoding(agent: &mut Agent) -> Result<Encoding> {
    let (settings, tools) = (agent.settings(), agent.tools());
    let can_be_raw = ["stty", "head", "tr"].iter().all(|tool| tools.has(tool)) && settings.is_8_bit();
    let needs_text = settings.on(Var::Printable) || agent.channel().is_redrawn || tools.has("text-only");
    if !needs_text && agent.path().passes_controls.is_none() {
        agent.path().passes_controls = Some(control_keys_pass(agent)?);
    }
    if !needs_text && agent.path().passes_controls == Some(true) {
        return Ok(if can_be_raw { Encoding::Raw } else { Encoding::Typed });
    }
    if agent.path().has_base64.is_none() {
        agent.path().has_base64 = Some(agent.call(Function::ProveBase64, b"")? == b"base64");
    }
    if agent.path().has_base64 == Some(true) {
        Ok(Encoding::Base64)
    } else if agent.tools().has_printf {
        Ok(Encoding::Octal)
    } else {
        Err(agent.error(b"only printable bytes can be sent, and the far end has no printf to decode them"))
    }
}

/// Tests for a program in the way that acts on control characters.
fn control_keys_pass(agent: &mut Agent) -> Result<bool> {
    // Noise could spoil one try. It is unlikely to spoil two.
    for _ in 0..2 {
        for keys in TEST_KEYS {
            agent.write(keys)?;
            let pause = KEY_PAUSE + agent.settings().sending_time(keys.len());
            agent.link().pause(pause)?;
        }
        // The keys have become the agent's script. A longer request would replace it.
        if agent.call(Function::Reply, &text!("\"${}\"", variable::SCRIPT))? == INTACT_KEYS {
            return Ok(true);
        }
    }
    Ok(false)
}
