//! The table of variables. `~s`, `.tiprc`, remote entries, long options and `--help` all read it.
//!
//! | Column | Meaning |
//! |---|---|
//! | feature | A `Feature`. A build without it refuses to set the variable. `Core` is in every build |
//! | var | Its name in `Var`, by which code reads it: `settings.on(Var::X)`, `.number(…)` or `.text(…)` |
//! | kind | A `Kind`, which says how its value is parsed |
//! | name | Its name for the user, which is also its long option |
//! | short | tip's abbreviation, or `""` |
//! | cap | Its capability in the remote file, or `""` |
//! | default | Its first value, as the user would write it |
//! | help | One line for `--help` |
//!
//! The rows are in the order of their names, in which `~s all` lists them. No cell may contain `|`.

use super::value::Kind::{self, *};
use crate::feature::Feature;

macro_rules! variables {
    ($($feature:ident $var:ident $kind:ident $name:literal $short:literal $capability:literal $default:literal $help:literal)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        pub enum Var { $($var),* }

        pub const ALL: &[Var] = &[$(Var::$var),*];
        pub(super) const KINDS: &[Kind] = &[$($kind),*];
        pub(super) const FEATURES: &[Feature] = &[$(Feature::$feature),*];
        /// One string, because a pointer and a length for each cell would outweigh the text.
        pub(super) const CELLS: &str =
            concat!($($name, "|", $short, "|", $capability, "|", $default, "\n"),*);
        /// Apart from `CELLS`, so that a build without `help` can leave it out.
        pub(super) const HELP: &str = concat!($($help, "\n"),*);
    };
}

variables! {
    // feature, variant,   kind   name           short    cap  default       help
    Core      Anytilda     Flag   "anytilda"     ""       ""   "off"         "take escapes anywhere in a line"
    Core      Baudrate     Speed  "baudrate"     "ba"     "br" "115200"      "the speed, or keep to leave it as it is"
    Core      Beautify     Flag   "beautify"     "be"     "be" "on"          "keep control codes out of the record"
    Transfer  Boost        Number "boost"        ""       ""   "0"           "a higher speed, just for a put or take"
    Core      Chardelay    Number "chardelay"    "cdelay" "cl" "0"           "ms to pause after each byte sent"
    Copy      Compress     Flag   "compress"     ""       ""   "on"          "put and take use gzip if both ends have it"
    Numbers   Dialtimeout  Number "dialtimeout"  "dial"   ""   "60"          "seconds to wait for an answer"
    Core      Disconnect   Text   "disconnect"   "di"     "di" ""            "sent on leaving"
    Divert    Divert       Flag   "divert"       ""       ""   "off"         "let the far end write files here with ~>"
    Signals   Dtr          Flag   "dtr"          ""       ""   "on"          "raise DTR; it is left alone unless you set it"
    Core      Duration     Number "duration"     ""       ""   "0"           "seconds after which to leave; 0 for never"
    Core      Echocheck    Flag   "echocheck"    "ec"     "ec" "off"         "wait for prompt after each line of a file"
    Core      Eofread      Text   "eofread"      "eofr"   "ie" ""            "any of these ends a received text"
    Core      Eofwrite     Text   "eofwrite"     "eofw"   "oe" ""            "sent after a text"
    Core      Eol          Text   "eol"          ""       "el" ""            "escapes also count after any of these"
    Core      Escape       Key    "escape"       "es"     "es" "~"           "starts an escape"
    Core      Etimeout     Number "etimeout"     "et"     "et" "10"          "seconds that echocheck waits"
    Core      Exceptions   Text   "exceptions"   "ex"     "ex" "\\t\\n\\f\\b" "what beautify keeps"
    Transfer  Exclude      Text   "exclude"      ""       ""   ""            "leave names like this out of trees and patterns"
    Core      Force        Key    "force"        "fo"     "fo" ""            "sends the next key as it is"
    Core      Format       Frame  "format"       ""       ""   "8N1"         "data bits, parity and stop bits"
    Core      Framesize    Number "framesize"    "fr"     "fs" "1024"        "bytes of received text for each write"
    Core      Halfduplex   Flag   "halfduplex"   "hdx"    "hd" "off"         "echo keys locally; also localecho"
    Core      Hangup       Flag   "hangup"       ""       ""   "on"          "drop DTR on leaving"
    Core      Hardwareflow Flag   "hardwareflow" "hf"     "hf" "off"         "RTS/CTS flow control"
    Hex       Hex          Flag   "hex"          ""       ""   "off"         "show input in hexadecimal"
    Core      Host         Fixed  "host"         "ho"     ""   ""            ""
    Core      Imap         Maps   "imap"         ""       ""   ""            "map received bytes, as in lfcrlf"
    Transfer  Inplace      Flag   "inplace"      ""       ""   "off"         "put writes straight into the target"
    Core      Linedelay    Number "linedelay"    "ldelay" "dl" "0"           "ms to pause after each line sent"
    Core      Linger       Number "linger"       ""       ""   "1000"        "ms of quiet to wait for after the input ends"
    Numbers   Log          Path   "log"          ""       ""   "/var/adm/aculog" ""
    Transfer  Loginprompt  Text   "loginprompt"  ""       ""   ""            "what the far end's login prompt ends with"
    Core      Omap         Maps   "omap"         ""       ""   ""            "map sent bytes, as in delbs"
    Core      Parity       Check  "parity"       "par"    "pa" "none"        "even, odd, zero or one, as the eighth bit"
    Transfer  Partial      Flag   "partial"      ""       ""   "off"         "keep a cut-off copy as NAME.part, to resume"
    Transfer  Passwordprompt Text "passwordprompt" ""     ""   ""            "what its password prompt ends with"
    Numbers   Phones       Fixed  "phones"       ""       ""   "/etc/phones" ""
    Transfer  Preserve     Flag   "preserve"     ""       ""   "off"         "put and take keep times of modification"
    Copy      Printable    Flag   "printable"    ""       ""   "off"         "put and take send no control characters"
    Core      Prompt       Key    "prompt"       "pr"     "pr" "\\n"         "ends a line at the far end"
    Core      Quiet        Flag   "quiet"        ""       ""   "off"         "show only warnings and errors"
    Core      Raise        Flag   "raise"        "ra"     "ra" "off"         "send letters in upper case"
    Core      Raisechar    Key    "raisechar"    "rc"     "rc" ""            "toggles raise"
    Core      Rawftp       Flag   "rawftp"       "raw"    "rw" "off"         "send text files unchanged"
    Reconnect Reconnect    Flag   "reconnect"    ""       ""   "off"         "wait for the line, at the start and after a loss"
    Core      Record       Path   "record"       "rec"    "re" "tip.record"  "append what is received to this file"
    Transfer  Recursive    Flag   "recursive"    ""       ""   "off"         "put and take copy directories"
    Core      Remote       Fixed  "remote"       ""       ""   "/etc/remote" ""
    Core      Restricted   Flag   "restricted"   ""       ""   "off"         "keep escapes from local programs and files"
    Signals   Rs485        Flag   "rs485"        ""       ""   "off"         "the driver's RS-485 mode"
    Signals   Rts          Flag   "rts"          ""       ""   "on"          "raise RTS; it is left alone unless you set it"
    Core      Script       Flag   "script"       "sc"     "sc" "off"         "turn the record on, as --record does"
    Share     Share        Flag   "share"        ""       ""   "off"         "let your own scripts take turns on the line"
    Copy      Shellprompt  Text   "shellprompt"  ""       ""   ""            "what its shell's prompt ends with"
    Core      Softflow     Flag   "softflow"     ""       ""   "off"         "obey the far end's XOFF"
    Core      Tabexpand    Flag   "tabexpand"    "tab"    "tb" "off"         "send a file's tabs as eight blanks"
    Core      Tandem       Flag   "tandem"       "ta"     "ta" "off"         "send XOFF when behind; on in tip"
    Timestamp Timeformat   Clock  "timeformat"   ""       ""   "time"        "stamp with time, date, elapsed or delta"
    Core      Timeout      Number "timeout"      ""       ""   "30"          "fail after N seconds without progress; 0 never"
    Timestamp Timestamp    Flag   "timestamp"    ""       ""   "off"         "put the time before each line"
    Core      Verbose      Flag   "verbose"      "verb"   "vb" "on"          "show hints and progress"
    Core      Xclude       Flag   "xclude"       ""       ""   "on"          "have the kernel refuse other opens"
    Core      Home         Path   "HOME"         ""       ""   ""            "where ~c and ~/ lead"
    Core      Shell        Path   "SHELL"        ""       ""   "/bin/sh"     "runs local commands"
}
