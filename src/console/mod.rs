//! Finding out what is at the far end, and getting to a shell or a boot loader without typing anything harmful.
//!
//! The far end may be at a shell's prompt, but also at a password prompt, at "Erase flash? [Y/n]", in a boot menu, or
//! in a program at work. So it is tested before anything is typed. A *question* is a prompt that takes an answer and not a
//! command. Beyond the text of the last unfinished line, three tests tell what is there:
//!
//! | We type | Which tells |
//! |---|---|
//! | a space | whether keys are echoed, masked or hidden. The last two mean a password prompt. |
//! | ^L | who reads the keys: a terminal driver, or the simple editor of a getty or a boot loader |
//! | the *probe*, a harmless command | whether it is a Bourne shell |
//!
//! For example, before a put: the far end has printed `/ # `, and nothing more for 20 ms. The model says
//! `Prompt(Shell)`. A space is echoed, and ^L redraws the screen, so the probe is typed. Its nonce comes back, and
//! `await_shell` returns a `Shell`.
//!
//! | Files | Job |
//! |---|---|
//! | `kernel_lines`, `plain_text` | Strip kernel messages and escape sequences |
//! | `prompt_kind` | Classifies one text line by how it ends |
//! | `model` | Works out the far end's state from text, time and our own keys. It does no I/O |
//! | `keys` | `Console`, which feeds the model and types. It holds the rule for what may be typed in each state |
//! | `wake`, `login`, `boot_loader` | The loops that choose among `Console`'s steps: to a shell, through a login, to U-Boot |
//! | `password`, `redactor` | Get the password, and keep it out of the record |
//! | `boot_signs`, `boot_screen`, `countdown`, `autoboot` | U-Boot's fixed messages; menus; which key a countdown names; which to press |
//! | `expect`, `script`, `query` | `--expect`, `--on`, `--query` and the like. They type only the user's keys, and so need no model |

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
mod redactor;
mod script;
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
