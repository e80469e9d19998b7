//! What a session does with other processes on this machine, and a simple prompt.
//!
//! | File | Job |
//! |---|---|
//! | `program` | Runs a local command, perhaps with the line as its stdin and stdout |
//! | `exec` | `--exec`: closes the line while a command opens it itself |
//! | `share` | Lends the line to another cu or tip, or borrows it from one |
//! | `suspend` | `~^Z` and `~^Y` |
//! | `plain_prompt` | Reads a password, or an escape's argument in a build without the line editor |

pub mod exec;
pub mod plain_prompt;
pub mod program;
pub mod share;
pub mod suspend;
