//! Files of the library that no public item leads to, compiled once more.
//!
//! They import from `crate`, so the root of the test takes in all of this module. What is not here
//! is the library's own.

#[path = "../../../src/compat/link.rs"]
mod compat;
pub mod console;
#[path = "../../../src/link.rs"]
pub mod link;
#[path = "../../../src/list.rs"]
pub mod list;
#[path = "../../../src/matcher.rs"]
pub mod matcher;
#[path = "../../../src/pattern.rs"]
pub mod pattern;
#[path = "../../../src/line/resolv_conf.rs"]
pub mod resolv_conf;
#[path = "../../../src/sequence.rs"]
pub mod sequence;
pub mod settings;
pub mod sys;
pub mod transfer;

pub use no_frills::*;

/// Stands in for `line::name`, which would ask the kernel for an interface's number.
mod name {
    pub fn parse_address(word: &[u8]) -> Option<std::net::IpAddr> {
        std::str::from_utf8(word).ok()?.parse().ok()
    }

    pub fn parse_scope(word: &[u8]) -> Option<u32> {
        super::text::number(word)
    }
}
