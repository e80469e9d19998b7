//! The user's side: stdin, stdout and stderr.
//!
//! | File | Job |
//! |---|---|
//! | `keyboard` | Stdin, the terminal's mode, and job control for a local program |
//! | `special_keys` | Parses the escape sequences that a terminal sends |
//! | `report` | Messages, prompts and their echo |
//! | `sink` | Writes to stdout or stderr without blocking |

pub mod keyboard;
pub mod report;
pub mod sink;
pub(crate) mod special_keys;
