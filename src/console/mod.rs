//! What is at the far end, and what may be typed at it.

mod expect;
pub mod kernel_lines;
mod login;
mod look;
mod password;

pub use expect::{expect, linger};
pub use login::log_in;
pub use look::{ABORT_TOKEN, Console};
