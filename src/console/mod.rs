//! What is at the far end, and what may be typed at it.

pub mod kernel_lines;
mod login;
mod look;

pub use login::log_in;
pub use look::{ABORT_TOKEN, Console};
