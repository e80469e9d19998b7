//! The agent, a loop in the far end's shell that serves our requests (serve.sh), and our client of it.
//!
//! From the wire upwards:
//!
//! | Files | Job |
//! |---|---|
//! | `monitor`, `restart` | Pick out stray output, and decide whether the far end has restarted |
//! | `terminal` | What is known of the far end's terminal, and which program has it |
//! | `timeouts`, `deadline` | When to repeat a request, and when to give up |
//! | `channel` | Holds all those, and writes only when that is safe |
//! | `rate`, `echo`, `sending` | Write a piece no faster than the wire and its echo go |
//! | `reply` | Reads replies |
//! | `launch` | Gets a script to the shell undamaged, and starts it |
//! | `script`, `requests` | Build requests; the list of all that can be asked |
//! | `state`, `exchange` | The `Agent`; numbering, sending and repeating requests |
//! | `tools`, `probe` | What the far end can do, and finding that out |
//! | `boost` | Raises the baud rate |
//! | `lifetime` | Starts the agent and shuts it down |

pub mod boost;
pub mod channel;
mod deadline;
mod echo;
mod exchange;
pub mod launch;
mod lifetime;
mod monitor;
mod probe;
mod rate;
mod reply;
pub mod requests;
mod restart;
pub mod script;
mod sending;
mod state;
mod terminal;
mod timeouts;
mod tools;

pub use exchange::{LITTLE_WORK, MUCH_WORK, STOPPED_ANSWERING};
pub use reply::{Reply, Wait};
pub use requests::RemoteError;
pub use script::{RemotePath, Request, ShellWord};
pub use state::Agent;
pub use terminal::Activity;
pub use tools::{Direction, Encoder};
