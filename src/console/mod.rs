//! What is at the far end, and what may be typed at it.
//!
//! - `plain_text` drops escape sequences and kernel messages, and `look` judges a line by its text.
//! - `model` makes the far end's state of those and of the time. It does no I/O, and nothing else guesses.
//! - `keys` has all that is ever typed before a shell has answered, and holds the rule for typing.
//! - `wake` gets a shell to answer, and `login` gets to one. `secret` keeps the password out of the record.

mod expect;
pub mod kernel_lines;
mod keys;
mod login;
mod look;
mod model;
mod password;
mod plain_text;
mod secret;
mod wake;

pub use expect::{expect, linger};
pub use keys::ABORT_TOKEN;
pub use login::{log_in, log_in_with};
pub(crate) use look::Look;
pub(crate) use model::{FarEnd, Model, Typed};
pub(crate) use plain_text::{Event, PlainText};
pub use wake::{Shell, await_shell};
