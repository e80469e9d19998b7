//! What makes tip and cu differ.

use crate::options::Table;
use crate::request::Request;
use no_frills::directory::Target;
use no_frills::error::Result;

pub struct Applet {
    pub name: &'static str,
    pub usage: &'static str,
    /// What the long `--help` starts with.
    pub examples: &'static str,
    /// How it is given a line and a speed: what stands before the speed, and what after.
    pub simplest_use: [&'static str; 2],
    pub options: &'static Table,
    pub target: fn(&Request) -> Result<Target>,
}
