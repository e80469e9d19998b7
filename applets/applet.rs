//! What makes tip and cu differ.

use crate::options::Table;
use crate::request::Request;
use no_frills::directory::Target;
use no_frills::error::Result;

pub struct Applet {
    pub name: &'static str,
    pub usage: &'static str,
    /// The example command lines near the top of `--help`.
    pub examples: &'static str,
    /// A command line that names a line and a speed, for error messages: the text before the speed, and the text
    /// after it.
    pub simplest_use: [&'static str; 2],
    /// The options that it has besides `options::COMMON`.
    pub options: &'static Table,
    /// Works out what to connect to, and with which settings. It reads configuration files, but opens no line.
    pub target: fn(&Request) -> Result<Target>,
}
