//! The user's own commands at the far end.
//!
//! | Files | Job |
//! |---|---|
//! | `run` | `--run`: a command in the login shell, whose output is shown as it comes |
//! | `attach` | `--attach`: a command that the user talks to |
//! | `follow` | Reads the output of those two, interrupts them, and notices a restart |
//! | `pipe`, `streams` | `--pipe` and `--capture`: a command beside the agent, whose streams move as checksummed pieces |

pub mod attach;
mod follow;
pub mod pipe;
pub mod run;
mod streams;
