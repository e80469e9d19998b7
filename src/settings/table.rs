//! The table of variables. `~s`, `.tiprc`, remote entries, long options and `--help` all read it.

use super::value::Kind::{self, *};

macro_rules! variables {
    ($($var:ident $kind:ident $name:literal $short:literal $capability:literal $default:literal $help:literal)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        pub enum Var { $($var),* }

        pub const ALL: &[Var] = &[$(Var::$var),*];
        pub(super) const KINDS: &[Kind] = &[$($kind),*];
        /// One string, because a pointer and a length for each cell would outweigh the text.
        pub(super) const CELLS: &str =
            concat!($($name, "|", $short, "|", $capability, "|", $default, "|", $help, "\n"),*);
    };
}

variables! {
    //           kind      name           short    capability default
    Baudrate     Speed     "baudrate"     "ba"     "br" "115200"     "speed of the line"
    Escape       Key       "escape"       "es"     "es" "~"          "starts an escape"
    Hangup       Flag      "hangup"       ""       ""   "on"         "drop DTR on leaving"
    Linger       Number    "linger"       ""       ""   "1000"       "ms of quiet to wait for after the input ends"
    Timeout      Number    "timeout"      ""       ""   "30"         "seconds without progress to bear; 0 for ever"
    Verbose      Flag      "verbose"      "verb"   "vb" "on"         "show hints and progress"
}
