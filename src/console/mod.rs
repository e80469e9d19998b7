//! What is at the far end, and what may be typed at it.
//!
//! - `plain_text` drops escape sequences and kernel messages, and `look` judges a line by its text.
//! - `model` makes the far end's state of those and of the time. It does no I/O, and nothing else guesses.
//! - `keys` has all that is ever typed before a shell has answered, and holds the rule for typing.
//! - `wake` gets a shell to answer, and `login` gets to one. `secret` keeps the password out of the record.
//! - `boot_loader` gets to U-Boot's prompt, by the words that `boot_signs` knows. `autoboot` chooses the keys that
//!   stop a boot, from what `boot_screen` shows and `countdown` makes of a line.
//! - `expect` and `script` wait for texts that the user has named, and type only the user's keys. So does `query`.

mod autoboot;
mod boot_loader;
mod boot_screen;
mod boot_signs;
mod countdown;
mod expect;
pub mod kernel_lines;
mod keys;
mod login;
mod model;
mod password;
mod plain_text;
mod prompt_kind;
mod query;
mod script;
mod secret;
mod wake;

pub(crate) use boot_loader::{await_boot_loader, is_boot_loader};
pub(crate) use boot_signs::{BootSigns, INTERRUPT_MARK, UNKNOWN_COMMAND};
pub use expect::{expect, linger};
pub use keys::ABORT_TOKEN;
pub use login::{log_in, log_in_with};
pub(crate) use model::{FarEnd, LastInput, Model};
pub(crate) use plain_text::{Event, PlainText};
pub(crate) use prompt_kind::PromptKind;
pub(crate) use query::query;
pub(crate) use script::{Repeater, Replies};
pub use wake::{Shell, await_shell};
