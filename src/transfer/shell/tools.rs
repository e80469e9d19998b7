//! What the far end can do: its sums, its tools, and the programs between it and us.

use super::agent::Agent;
use super::encoding::Encoding;
use super::script::{Function, variable};
use crate::error::Result;
use crate::settings::Var;
use crate::sys::time::{self, Millis};
use crate::transfer::sum::Check;
use crate::{text, warn};

/// Keys that change nothing where they are acted on: tmux passes on one ^B of two, screen makes ^A of
/// ^A a, and conserver drops ^E c Return. Each is sent by itself, as tmux takes a burst for a paste.
const TEST_KEYS: [&[u8]; 5] = [b"\n#)", b"\x02", b"\x02", b"\x01a", b"\x05c\r"];
const INTACT_KEYS: &[u8] = b"\x02\x02\x01a\x05c";
const KEY_PAUSE: Millis = 15;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Direction {
    #[default]
    None,
    Put,
    Take,
}

#[derive(Default)]
pub struct Tools {
    pub check: Check,
    /// The user's own, as the agent changes it.
    pub umask: u32,
    /// What the far end's terminal is set for.
    pub direction: Direction,
    /// These two are found out when they are first needed.
    pub can_compress: Option<bool>,
    encoding: Option<Encoding>,
    has_printf: bool,
    /// Words, as `prove_tools` replies them.
    proven: Vec<u8>,
}

impl Tools {
    pub fn has(&self, tool: &str) -> bool {
        text::words(&self.proven).any(|word| word == tool.as_bytes())
    }

    pub fn can_check_scripts(&self) -> bool {
        self.check.sees_contents() && self.has_printf
    }
}

/// The first requests to a new agent.
pub fn survey(agent: &mut Agent) -> Result {
    choose_check(agent)?;
    let read_seconds = 20 + agent.channel.settings().sending_time(1000) / 1000;
    agent.push(&text!("set -- -t{}", read_seconds));
    agent.push_inline(Function::TakeOver);
    agent.push_inline(Function::ProveTools);
    let proven = agent.ask()?;
    let umask = text::words(&proven).find(|word| word.iter().all(u8::is_ascii_digit)).unwrap_or(b"22");
    agent.tools.umask = umask.iter().fold(0, |mask, digit| mask << 3 & 0o777 | u32::from(digit & 7));
    agent.tools.proven = proven;
    agent.channel.echoes = !agent.tools.has("stty");
    if agent.tools.has("text-only") {
        let reader = agent.name_of(Function::ReadInSubshell);
        agent.push_assignment(variable::LINE_READER, reader);
        agent.call(Function::Reply, b"")?;
    }
    Ok(())
}

/// Takes the best sum that comes out right for a text that we know.
fn choose_check(agent: &mut Agent) -> Result {
    let mut has_wrong_sum = false;
    for check in [Check::Md5, Check::Cksum, Check::Size, Check::None] {
        agent.push_assignment(variable::CHECKER, &text!("'{}'", check.command()));
        agent.push_inline(Function::TryChecker);
        let reply = agent.ask()?;
        let (sum, control_test) = text::cut(&reply, b'<');
        let sum = text::words(sum).next().unwrap_or_default();
        // A terminal emulator has no way to draw ^A.
        agent.channel.is_redrawn = control_test == b">";
        if sum == check.of(&text!("{}\n", agent.channel.nonce)) {
            (agent.tools.check, agent.tools.has_printf) = (check, !control_test.is_empty());
            break;
        }
        has_wrong_sum |= !sum.is_empty();
    }
    match agent.tools.check {
        Check::Md5 => {}
        Check::Cksum if !has_wrong_sum => {}
        Check::Cksum => warn!("the far end's md5sum gives wrong sums, so cksum is used"),
        _ => warn!("the far end has no md5sum or cksum that works, so damage may go unnoticed"),
    }
    Ok(())
}

/// How a put must write its data for this far end, and for what stands before it.
pub fn encoding(agent: &mut Agent) -> Result<Encoding> {
    if let Some(encoding) = agent.tools.encoding {
        return Ok(encoding);
    }
    let (settings, tools) = (agent.channel.settings(), &agent.tools);
    let can_be_raw = ["stty", "head", "tr"].iter().all(|tool| tools.has(tool)) && settings.is_8_bit();
    let needs_text = settings.on(Var::Printable) || agent.channel.is_redrawn || tools.has("text-only");
    let encoding = if !needs_text && control_keys_pass(agent)? {
        if can_be_raw { Encoding::Raw } else { Encoding::Typed }
    } else if agent.call(Function::ProveBase64, b"")? == b"base64" {
        Encoding::Base64
    } else if agent.tools.has_printf {
        Encoding::Octal
    } else {
        return Err(
            agent.error(b"only printable bytes can be sent, and the far end has no printf to decode them")
        );
    };
    agent.tools.encoding = Some(encoding);
    Ok(encoding)
}

/// Tests for a program in the way that acts on control characters.
fn control_keys_pass(agent: &mut Agent) -> Result<bool> {
    // Noise could spoil one try. It is unlikely to spoil two.
    for _ in 0..2 {
        for keys in TEST_KEYS {
            agent.channel.write(keys)?;
            let pause = KEY_PAUSE + agent.channel.settings().sending_time(keys.len());
            agent.channel.link.pass_time(time::after(pause))?;
        }
        // The keys have become the agent's script. A longer request would replace it.
        if agent.call(Function::Reply, &text!("\"${}\"", variable::SCRIPT))? == INTACT_KEYS {
            return Ok(true);
        }
    }
    Ok(false)
}
