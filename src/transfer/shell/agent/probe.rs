//! Finding out what the far end can do, by trying each tool. probe.sh has the tests.

use super::requests;
use super::state::Agent;
use super::terminal::Echo;
use crate::error::Result;
use crate::fragment::shell;
use crate::transfer::sum::Algorithm;
use crate::transfer::timing;
use crate::{fail, text, warn};

/// The agent's `read -t` also allows for a text line of this length to arrive.
const USUAL_LONG_LINE: usize = 1000;

/// The first requests to a new agent.
pub fn probe(agent: &mut Agent) -> Result {
    choose_algorithm(agent)?;
    let read_seconds =
        timing::AGENT_READ_SECONDS + agent.channel.sending_time(USUAL_LONG_LINE) / timing::SECOND;
    let detected = agent.query(requests::init_terminal(read_seconds).then(requests::probe_tools()))?;
    let umask = text::words(&detected).find(|word| word.iter().all(u8::is_ascii_digit)).unwrap_or(b"22");
    agent.tools.umask = umask.iter().fold(0, |mask, digit| mask << 3 & 0o777 | u32::from(digit & 7));
    agent.tools.detected = detected;
    if agent.tools.has("hush") {
        fail!(
            Failed,
            "the far shell is hush; start another Bourne shell there first, as with --send 'ash\\r'"
        );
    }
    agent.channel.terminal.echo = if agent.tools.has("stty") { Echo::Off } else { Echo::Regular };
    // The shell's `read` fails on 8-bit input.
    if agent.tools.has("ascii") {
        agent.enqueue(requests::use_subshell_reader());
        agent.ping()?;
    }
    Ok(())
}

impl Agent<'_> {
    /// Fails unless the far end has the one tool that nothing can stand in for.
    pub fn require_cat(&self) -> Result {
        if self.tools.has("no-cat") {
            fail!(Failed, "the far end has no cat, which this needs; check its PATH");
        }
        Ok(())
    }
}

fn checksum_command(algorithm: Algorithm) -> &'static str {
    [shell!(MD5_COMMAND), shell!(CKSUM_COMMAND), shell!(SIZE_COMMAND), shell!(NO_CHECKSUM_COMMAND)]
        [algorithm as usize]
}

/// Takes the best algorithm that gives the right checksum of the nonce. It also learns whether there is a
/// printf, and whether the shell is in tmux or screen.
fn choose_algorithm(agent: &mut Agent) -> Result {
    let (mut has_wrong_sum, mut has_forgotten) = (false, false);
    // md5sum gets two tries: before the user's shell functions are unset, and after. `forget_functions` is
    // long, and without a checksum it would have to be sent twice. So it waits until the first try is over.
    for algorithm in [Algorithm::Md5, Algorithm::Md5, Algorithm::Cksum, Algorithm::Size, Algorithm::None] {
        let reply = agent.query(requests::probe_checksum(checksum_command(algorithm)))?;
        let (sum, control_test) = text::cut(&reply, b'<');
        let sum = text::words(sum).next().unwrap_or_default();
        // The far end has printed `<`, ^A and `>`. tmux and screen cannot draw ^A, and drop it. Without printf,
        // none of the three comes.
        agent.channel.terminal.is_multiplexed = control_test == b">";
        if !std::mem::replace(&mut has_forgotten, true) {
            agent.enqueue(requests::forget_functions());
        }
        if sum == algorithm.of(&text!("{}\n", agent.channel.nonce())) {
            (agent.tools.algorithm, agent.tools.has_printf) = (algorithm, !control_test.is_empty());
            break;
        }
        has_wrong_sum |= !sum.is_empty();
    }
    match agent.tools.algorithm {
        Algorithm::Md5 => {}
        Algorithm::Cksum if !has_wrong_sum => {}
        Algorithm::Cksum => warn!("the far end's md5sum gives wrong sums, so cksum is used"),
        _ => warn!("the far end has no md5sum or cksum that works, so damage may go unnoticed"),
    }
    Ok(())
}
