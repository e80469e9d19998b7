//! The options that are not variables.

use no_frills::settings::Var;
use no_frills::text;
use no_frills::transfer::Protocol;

/// Options that only take note of something.
#[derive(Clone, Copy)]
// Each applet uses some of these.
#[cfg_attr(not(all(feature = "cu", feature = "tip")), allow(dead_code))]
pub enum Note {
    Line,
    CallUnit,
    /// The digit of `-DIGIT`.
    Unit,
    Phone,
    Port,
    System,
    Even,
    Odd,
    AsksWhich,
    IgnoresCarrier,
    ShowsTiprc,
    DryRun,
    Ports,
    Stay,
    Help,
    ListOptions,
    Version,
}

pub const NOTES: usize = Note::Version as usize + 1;

#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "cu"), allow(dead_code))]
pub enum Effect {
    /// Gives the variable the option's value. A flag with no value is turned on.
    Set(Var),
    Off(Var),
    /// Gives two variables one value.
    SetBoth(Var, Var, bool),
    ToTerminal,
    Note(Note),
    Send,
    Expect,
    Break,
    SetWords,
    Exec,
    Login,
    Run,
    Capture,
    Put,
    Take,
    As,
    Blocks(Protocol),
}

/// A row of a table that `options!` has built.
pub struct Opt {
    /// One string, because a pointer and a length for each cell would outweigh the text.
    pub cells: &'static str,
    pub effect: Effect,
}

#[derive(Clone, Copy)]
pub enum Column {
    Letter,
    Long,
    /// What the help calls the value. It is empty if the option takes none.
    Placeholder,
    /// An option without help is another spelling of the one before it.
    Help,
}

impl Opt {
    pub fn cell(&self, column: Column) -> &'static [u8] {
        text::cell(self.cells.as_bytes(), column as usize)
    }
}

/// Builds a table of options. A row has the cells of `Column`, and then an `Effect`.
macro_rules! options {
    ($($letter:literal $long:literal $value:literal $help:literal $effect:ident $(($($detail:expr),*))?;)*) => {
        &[$($crate::options::Opt {
            cells: concat!($letter, "|", $long, "|", $value, "|", $help),
            effect: $crate::options::Effect::$effect $(($($detail),*))?,
        }),*]
    };
}
pub(crate) use options;

pub const COMMON: &[Opt] = options! {
    // long       value     help                                                effect
    "" "dry-run"  ""        "print what would be used, and open nothing"        Note(Note::DryRun);
    "" "ports"    ""        "list the serial ports and the remote entries"      Note(Note::Ports);
    "" "send"     "TEXT"    "send this, in which \\r is Return"                 Send;
    "" "expect"   "TEXT"    "wait for this"                                     Expect;
    "" "break"    ""        "send a break"                                      Break;
    "" "set"      "WORDS"   "set variables, as ~s does"                         SetWords;
    "" "exec"     "COMMAND" "lend $LINE to a local command"                     Exec;
    "" "login"    "USER"    "log in, unless a shell is there"                   Login;
    "" "run"      "COMMAND" "run this in the remote shell"                      Run;
    "" "capture"  "COMMAND" "run this there, and give its exact output"         Capture;
    "" "put"      "FILE"    "copy a file to the remote shell"                   Put;
    "" "take"     "NAME"    "copy a file from it"                               Take;
    "" "as"       "PATH"    "where the put or take before it goes"              As;
    "" "xmodem"   "FILE"    "send by XMODEM"                                    Blocks(Protocol::Xmodem);
    "" "xmodem1k" "FILE"    "the same, in 1K blocks"                            Blocks(Protocol::Xmodem1k);
    "" "ymodem"   "FILE"    "send by YMODEM; several make a batch"              Blocks(Protocol::Ymodem);
    "" "stay"     ""        "go on after the actions, and after the input ends" Note(Note::Stay);
    "" "help"     ""        "print this"                                        Note(Note::Help);
    "" "list-options" ""    "print the options for a completion script"         Note(Note::ListOptions);
    "" "version"  ""        "print the version"                                 Note(Note::Version);
};
