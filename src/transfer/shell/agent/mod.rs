//! The agent: a loop in the far end's shell that serves our requests.
//!
//! - `requests` lists all that it can be asked. `script` writes a request out, and `quote` keeps the user's text text.
//! - `channel` types only when that is safe, `sending` hands it a piece, and `launch` starts a script.
//! - `reply` reads replies, and `timeouts` says how long they may take.
//! - `watch` tells the channel what else the far end prints, and `pace` and `echo` how fast a piece may go.
//! - `state` is what we know of it, and `exchange` is our side of the loop.
//! - `survey` fills in its `tools`, and `boost` raises its speed.
//! - `lifetime` starts it and sends it away.

pub mod boost;
pub mod channel;
mod deadline;
mod echo;
mod exchange;
pub mod launch;
mod lifetime;
mod pace;
mod reply;
pub mod requests;
mod restart;
pub mod script;
mod sending;
mod state;
mod survey;
mod terminal;
mod timeouts;
mod tools;
mod watch;

pub use exchange::{MUCH_WORK, STOPPED_ANSWERING};
pub use reply::Reply;
pub use requests::Refusal;
pub use script::{Place, Request, Text};
pub use state::Agent;
pub use terminal::Activity;
pub use tools::{Direction, Printer};
