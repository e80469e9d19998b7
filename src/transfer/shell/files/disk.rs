//! Getting the far end's files onto its disk, and litter off it.

use crate::transfer::shell::agent::Agent;
use crate::transfer::shell::agent::script::Function;
use crate::{text, warn};

/// Has the next request clear the directory that a shell word stands for.
pub fn sweep(agent: &mut Agent, directory: &[u8]) {
    agent.push_call(Function::Sweep, &text!("\"{}\"", directory));
}

/// Takes the reply of a function that ends with `reply_flushed`, and tells if it has come that far.
pub fn is_done(agent: &mut Agent, reply: &[u8]) -> bool {
    let is_unflushed = reply == b"unflushed";
    if is_unflushed && !std::mem::replace(&mut agent.path().has_warned_of_flush, true) {
        warn!(
            "the far end has no sync or fsync, so the copy may not be on its disk yet; do not cut its power"
        );
    }
    is_unflushed || reply.is_empty()
}
