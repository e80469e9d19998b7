//! The options that are not variables.

use getopts::HasArg;
use no_frills::feature::Feature;
use no_frills::settings::{Kind, Var};
use no_frills::text;
use no_frills::transfer::Protocol;

/// Options that only take note of something.
#[derive(Clone, Copy)]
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
    Newest,
    Stay,
    Help,
    ListOptions,
    Version,
}

pub const NOTES: usize = Note::Version as usize + 1;

#[derive(Clone, Copy)]
pub enum Effect {
    /// Gives the variable the option's value. A flag with no value is turned on.
    Set(Var),
    Off(Var),
    /// Gives two variables one value.
    SetBoth(Var, Var, bool),
    ToTerminal,
    Note(Note),
    Act(Step),
}

/// Options that add an action, or change the last one.
#[derive(Clone, Copy)]
pub enum Step {
    Send,
    Expect,
    Break,
    SetWords,
    Exec,
    Login,
    Run,
    Capture,
    Pipe,
    Put,
    Take,
    As,
    Blocks(Protocol),
    Or,
    Sleep,
    Repeat,
    FailOn,
    On,
    Reply,
    Uboot,
    Finally,
    Query,
    SendHex,
    Attach,
}

/// What `options!` has built.
pub struct Table {
    /// A line for each row. One string, because a pointer and a length for each cell would outweigh the text.
    pub cells: &'static str,
    pub help: &'static str,
    pub meanings: &'static [(Feature, Effect)],
}

impl Table {
    pub fn rows(&'static self) -> impl Iterator<Item = Opt> {
        (0..self.meanings.len()).map(move |index| Opt { table: self, index })
    }
}

/// A row of a table.
#[derive(Clone, Copy)]
pub struct Opt {
    table: &'static Table,
    index: usize,
}

#[derive(Clone, Copy)]
pub enum Column {
    Letter,
    Long,
    /// What the help calls the value. It is empty if the option takes none.
    Placeholder,
}

impl Opt {
    pub fn cell(&self, column: Column) -> &'static [u8] {
        text::cell(text::nth(self.table.cells.as_bytes(), b'\n', self.index), column as usize)
    }

    /// An option without help is another spelling of the one before it.
    pub fn help(&self) -> &'static [u8] {
        text::nth(self.table.help.as_bytes(), b'\n', self.index)
    }

    pub fn meaning(&self) -> Meaning {
        let argument = if self.cell(Column::Placeholder).is_empty() { HasArg::No } else { HasArg::Yes };
        let (feature, effect) = self.table.meanings[self.index];
        Meaning { argument, feature, effect }
    }
}

/// What an option's name stands for.
#[derive(Clone, Copy)]
pub struct Meaning {
    pub argument: HasArg,
    /// Without this feature, the option is refused.
    pub feature: Feature,
    pub effect: Effect,
}

/// A long option is a row of the tables, a variable, or `no-` and a variable. `own` is the applet's table.
pub fn long_option(own: &'static Table, name: &[u8]) -> Option<Meaning> {
    for table in [own, COMMON] {
        if let Some(row) = table.rows().find(|row| !name.is_empty() && row.cell(Column::Long) == name) {
            return Some(row.meaning());
        }
    }
    let (var, argument, effect) = match name.strip_prefix(b"no-").and_then(Var::named) {
        Some(var) => (var, HasArg::No, Effect::Off(var)),
        None => {
            // People who type --log mean the record, and not the call log.
            let var = Var::named(name).filter(|&var| var != Var::Log)?;
            (var, if var.kind() == Kind::Flag { HasArg::Maybe } else { HasArg::Yes }, Effect::Set(var))
        }
    };
    let feature = if var.feature().refuses_variables() { var.feature() } else { Feature::Core };
    Some(Meaning { argument, feature, effect })
}

/// Builds a table of options. A row has a feature, the cells of `Column`, the help and an `Effect`.
macro_rules! options {
    ($($feature:ident $letter:literal $long:literal $value:literal $help:literal $effect:ident $(($($detail:expr),*))?;)*) => {
        &$crate::options::Table {
            cells: concat!($($letter, "|", $long, "|", $value, "\n"),*),
            help: if Feature::Help.is_built() { concat!($($help, "\n"),*) } else { "" },
            meanings: &[$((Feature::$feature, $crate::options::Effect::$effect $(($($detail),*))?)),*],
        }
    };
}
pub(crate) use options;

pub const COMMON: &Table = options! {
    //          long       value     help                                                effect
    Core     "" "dry-run"  ""        "print what would be used, and open nothing"        Note(Note::DryRun);
    Ports    "" "ports"    ""        "list the serial ports and the remote entries"      Note(Note::Ports);
    Ports    "" "newest"   ""        "take the USB port that was plugged in last"        Note(Note::Newest);
    Actions  "" "send"     "TEXT"    "send this, in which \\r is Return"                 Act(Step::Send);
    Hex      "" "send-hex" "BYTES"   "send these, written in hexadecimal"                Act(Step::SendHex);
    Scripts  "" "query"    "TEXT"    "send this line, and print just the answer"         Act(Step::Query);
    Actions  "" "expect"   "TEXT"    "wait for this"                                     Act(Step::Expect);
    Scripts  "" "or"       "TEXT"    "or for this"                                       Act(Step::Or);
    Scripts  "" "sleep"    "SECONDS" "show what comes for this long"                     Act(Step::Sleep);
    Scripts  "" "repeat"   "KEYS"    "type this during the next --expect or --uboot"     Act(Step::Repeat);
    Scripts  "" "fail-on"  "TEXT"    "from here on, fail when this comes"                Act(Step::FailOn);
    Scripts  "" "on"       "TEXT"    "from here on, answer this when it comes"           Act(Step::On);
    Scripts  "" "reply"    "KEYS"    "the answer for the --on before it"                 Act(Step::Reply);
    Scripts  "" "finally"  ""        "do the actions after this even after a failure"    Act(Step::Finally);
    Uboot    "" "uboot"    ""        "stop U-Boot; then run, put and take talk to it"    Act(Step::Uboot);
    Actions  "" "break"    ""        "send a break"                                      Act(Step::Break);
    Actions  "" "set"      "WORDS"   "set variables, as ~s does"                         Act(Step::SetWords);
    Exec     "" "exec"     "COMMAND" "lend $LINE to a local command"                     Act(Step::Exec);
    Transfer "" "login"    "USER"    "log in, unless a shell is there"                   Act(Step::Login);
    Copy     "" "run"      "COMMAND" "run this in the remote shell"                      Act(Step::Run);
    Transfer "" "attach"   "COMMAND" "run this there with the keyboard and the screen"   Act(Step::Attach);
    Transfer "" "capture"  "COMMAND" "run this there, and give its exact output"         Act(Step::Capture);
    Transfer "" "pipe"     "COMMAND" "the same, with our standard input as its own"      Act(Step::Pipe);
    Copy     "" "put"      "FILE"    "copy a file to the remote shell"                   Act(Step::Put);
    Copy     "" "take"     "NAME"    "copy a file from it"                               Act(Step::Take);
    Copy     "" "as"       "PATH"    "where the put or take before it goes"              Act(Step::As);
    Transfer "" "xmodem"   "FILE"    "send by XMODEM"                                    Act(Step::Blocks(Protocol::Xmodem));
    Transfer "" "xmodem1k" "FILE"    "the same, in 1K blocks"                            Act(Step::Blocks(Protocol::Xmodem1k));
    Transfer "" "ymodem"   "FILE"    "send by YMODEM; several make a batch"              Act(Step::Blocks(Protocol::Ymodem));
    Actions  "" "stay"     ""        "go on after the actions, and after the input ends" Note(Note::Stay);
    Core     "" "help"     ""        "print this"                                        Note(Note::Help);
    Help     "" "list-options" ""    "print the options for a completion script"         Note(Note::ListOptions);
    Core     "" "version"  ""        "print the version"                                 Note(Note::Version);
};
