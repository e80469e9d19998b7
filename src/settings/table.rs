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
    //           kind   name           short    cap  default       help
    Anytilda     Flag   "anytilda"     ""       ""   "off"         "take escapes anywhere in a line"
    Baudrate     Speed  "baudrate"     "ba"     "br" "115200"      "the speed, or keep to leave it as it is"
    Beautify     Flag   "beautify"     "be"     "be" "on"          "keep control codes out of the record"
    Boost        Number "boost"        ""       ""   "0"           "a higher speed, just for a put or take"
    Chardelay    Number "chardelay"    "cdelay" "cl" "0"           "ms to pause after each byte sent"
    Compress     Flag   "compress"     ""       ""   "on"          "put and take use gzip if both ends have it"
    Dialtimeout  Number "dialtimeout"  "dial"   ""   "60"          "seconds to wait for an answer"
    Disconnect   Text   "disconnect"   "di"     "di" ""            "sent on leaving"
    Divert       Flag   "divert"       ""       ""   "off"         "let the far end write files here with ~>"
    Dtr          Flag   "dtr"          ""       ""   "on"          "raise DTR; it is left alone unless you set it"
    Duration     Number "duration"     ""       ""   "0"           "seconds after which to leave; 0 for never"
    Echocheck    Flag   "echocheck"    "ec"     "ec" "off"         "wait for prompt after each line of a file"
    Eofread      Text   "eofread"      "eofr"   "ie" ""            "any of these ends a received text"
    Eofwrite     Text   "eofwrite"     "eofw"   "oe" ""            "sent after a text"
    Eol          Text   "eol"          ""       "el" ""            "escapes also count after any of these"
    Escape       Key    "escape"       "es"     "es" "~"           "starts an escape"
    Etimeout     Number "etimeout"     "et"     "et" "10"          "seconds that echocheck waits"
    Exceptions   Text   "exceptions"   "ex"     "ex" "\\t\\n\\f\\b" "what beautify keeps"
    Force        Key    "force"        "fo"     "fo" ""            "sends the next key as it is"
    Format       Frame  "format"       ""       ""   "8N1"         "data bits, parity and stop bits"
    Framesize    Number "framesize"    "fr"     "fs" "1024"        "bytes of received text for each write"
    Halfduplex   Flag   "halfduplex"   "hdx"    "hd" "off"         "echo keys locally; also localecho"
    Hangup       Flag   "hangup"       ""       ""   "on"          "drop DTR on leaving"
    Hardwareflow Flag   "hardwareflow" "hf"     "hf" "off"         "RTS/CTS flow control"
    Hex          Flag   "hex"          ""       ""   "off"         "show input in hexadecimal"
    Host         Fixed  "host"         "ho"     ""   ""            ""
    Imap         Maps   "imap"         ""       ""   ""            "map received bytes, as in lfcrlf"
    Linedelay    Number "linedelay"    "ldelay" "dl" "0"           "ms to pause after each line sent"
    Linger       Number "linger"       ""       ""   "1000"        "ms of quiet to wait for after the input ends"
    Log          Path   "log"          ""       ""   "/var/adm/aculog" ""
    Omap         Maps   "omap"         ""       ""   ""            "map sent bytes, as in delbs"
    Parity       Check  "parity"       "par"    "pa" "none"        "even, odd, zero or one, as the eighth bit"
    Partial      Flag   "partial"      ""       ""   "off"         "keep a cut-off copy as NAME.part, to resume"
    Phones       Fixed  "phones"       ""       ""   "/etc/phones" ""
    Printable    Flag   "printable"    ""       ""   "off"         "put and take send no control characters"
    Prompt       Key    "prompt"       "pr"     "pr" "\\n"         "ends a line at the far end"
    Raise        Flag   "raise"        "ra"     "ra" "off"         "send letters in upper case"
    Raisechar    Key    "raisechar"    "rc"     "rc" ""            "toggles raise"
    Rawftp       Flag   "rawftp"       "raw"    "rw" "off"         "send text files unchanged"
    Reconnect    Flag   "reconnect"    ""       ""   "off"         "wait for the line, at the start and after a loss"
    Record       Path   "record"       "rec"    "re" "tip.record"  "append what is received to this file"
    Recursive    Flag   "recursive"    ""       ""   "off"         "put and take copy directories"
    Remote       Fixed  "remote"       ""       ""   "/etc/remote" ""
    Restricted   Flag   "restricted"   ""       ""   "off"         "keep escapes from local programs and files"
    Rs485        Flag   "rs485"        ""       ""   "off"         "the driver's RS-485 mode"
    Rts          Flag   "rts"          ""       ""   "on"          "raise RTS; it is left alone unless you set it"
    Script       Flag   "script"       "sc"     "sc" "off"         "turn the record on, as --record does"
    Share        Flag   "share"        ""       ""   "off"         "let your own scripts take turns on the line"
    Softflow     Flag   "softflow"     ""       ""   "off"         "obey the far end's XOFF"
    Tabexpand    Flag   "tabexpand"    "tab"    "tb" "off"         "send a file's tabs as eight blanks"
    Tandem       Flag   "tandem"       "ta"     "ta" "off"         "send XOFF when behind; on in tip"
    Timeout      Number "timeout"      ""       ""   "30"          "fail after N seconds without progress; 0 never"
    Timestamp    Flag   "timestamp"    ""       ""   "off"         "put the time before each line"
    Verbose      Flag   "verbose"      "verb"   "vb" "on"          "show hints and progress"
    Xclude       Flag   "xclude"       ""       ""   "on"          "have the kernel refuse other opens"
    Home         Path   "HOME"         ""       ""   ""            "where ~c and ~/ lead"
    Shell        Path   "SHELL"        ""       ""   "/bin/sh"     "runs local commands"
}
