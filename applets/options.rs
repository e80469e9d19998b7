//! The tables of options. `COMMON` is at the end of this file, and `cu.rs` and `tip.rs` each have one of their own.
//!
//! Every variable is a long option already (`--NAME=VALUE`, and `--NAME` and `--no-NAME` for a flag), so a new
//! setting gets its row in `src/settings/table.rs`, and none here. A row here is for a letter, another spelling,
//! an action, or an option that only the applet reads.
//!
//! # A row
//!
//! ```text
//! Core "s" "speed" "SPEED" "115200 by default" Set(Var::Baudrate);
//! ```
//!
//! | Column | Meaning |
//! |---|---|
//! | feature | A `Feature`. A build without it refuses the option. `Core` is in every build |
//! | letter | The short option, or `""`. It works only in an applet's own table, not in `COMMON` |
//! | long | The long option without its dashes, or `""`. It hides a variable of the same name |
//! | value | What `--help` calls the value, or `""` if the option takes none |
//! | help | One line for `--help`, or `""` for another spelling of the row above |
//! | effect | An `Effect`, which `Request::apply` carries out |
//!
//! No cell may contain `|`, which separates them. The shells can complete a value that is called `FILE`, `PATH`,
//! `LINE`, `ACU` or `SPEED`.
//!
//! # Adding an option
//!
//! 1. Add its row. For `Store`, add an `Opt` too; for `Act`, follow the steps in `actions.rs`.
//! 2. Name it in `GROUPS` in `help.rs`, or it is listed under "Other options".
//! 3. Describe it in the manual page of each applet that has it. `tests/pty/manuals.rs` checks that.

use getopts::HasArg;
use no_frills::feature::Feature;
use no_frills::settings::{Kind, Var};
use no_frills::text;
use no_frills::transfer::Protocol;

/// An option that is only stored, for the applet to read later with `Request::has` or `Request::value`.
#[derive(Clone, Copy)]
pub enum Opt {
    Line,
    /// `-a`: the automatic call unit, a separate device that takes the dial commands.
    CallUnit,
    /// `--unit` or `-DIGIT`: a digit that replaces the last character of the device's name.
    Unit,
    Phone,
    Port,
    System,
    Even,
    Odd,
    AskWhich,
    IgnoreCarrier,
    ShowTiprc,
    DryRun,
    Ports,
    Newest,
    Stay,
    Help,
    ListOptions,
    /// This stays last, since `OPT_COUNT` counts up to it.
    Version,
}

pub const OPT_COUNT: usize = Opt::Version as usize + 1;

/// What an option does.
#[derive(Clone, Copy)]
pub enum Effect {
    /// Gives the variable the option's value. An option without a value turns the variable on.
    Set(Var),
    /// Turns the variable off, as `--no-NAME` does.
    Off(Var),
    /// Turns two flags on or off together.
    SetBoth(Var, Var, bool),
    /// cu's `-t`: maps CR to CR LF in both directions.
    ToTerminal,
    Store(Opt),
    /// Passes the option to `Actions::add`.
    Act(Step),
}

/// An option that adds an action to the script, or that modifies the last one, as `--as` and `--reply` do.
#[derive(Clone, Copy)]
pub enum Step {
    Send,
    Expect,
    Break,
    /// `--set`
    SetWords,
    Exec,
    Login,
    Run,
    Capture,
    Pipe,
    Put,
    Take,
    As,
    /// `--xmodem`, `--xmodem1k` or `--ymodem`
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
    /// The cells of `Column`, with `|` between them and a text line for each row. It is one string, because a
    /// pointer and a length for each cell would outweigh the text.
    pub cells: &'static str,
    /// A text line for each row. It is empty in a build without the feature `Help`.
    pub help: &'static str,
    pub meanings: &'static [(Feature, Effect)],
}

impl Table {
    pub fn rows(&'static self) -> impl Iterator<Item = Row> {
        (0..self.meanings.len()).map(move |index| Row { table: self, index })
    }
}

/// A row of a table.
#[derive(Clone, Copy)]
pub struct Row {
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

impl Row {
    pub fn cell(&self, column: Column) -> &'static [u8] {
        text::cell(text::nth(self.table.cells.as_bytes(), b'\n', self.index), column as usize)
    }

    /// Empty for an option that is another spelling of the row above.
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

/// Looks up a long option, without its dashes: in the applet's table, in `COMMON`, and then as a variable or as
/// `no-` and a variable.
pub fn long_option(applet_table: &'static Table, name: &[u8]) -> Option<Meaning> {
    for table in [applet_table, COMMON] {
        if let Some(row) = table.rows().find(|row| !name.is_empty() && row.cell(Column::Long) == name) {
            return Some(row.meaning());
        }
    }
    let (var, argument, effect) = match name.strip_prefix(b"no-").and_then(Var::named) {
        Some(var) => (var, HasArg::No, Effect::Off(var)),
        None => {
            // `--log` is refused: people who type it mean `--record`, and not the variable that names the call log.
            let var = Var::named(name).filter(|&var| var != Var::Log)?;
            (var, if var.kind() == Kind::Flag { HasArg::Maybe } else { HasArg::Yes }, Effect::Set(var))
        }
    };
    // With `Core` the option is accepted in every build, and setting a variable that is left out only warns.
    let feature = if var.feature().refuses_variables() { var.feature() } else { Feature::Core };
    Some(Meaning { argument, feature, effect })
}

/// Builds a `Table`. The head of this file describes the rows.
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

/// The long options that both applets have.
pub const COMMON: &Table = options! {
    //          long       value     help                                                effect
    Core     "" "dry-run"  ""        "print what would be used, and open nothing"        Store(Opt::DryRun);
    Ports    "" "ports"    ""        "list the serial ports and the remote entries"      Store(Opt::Ports);
    Ports    "" "newest"   ""        "take the USB port that was plugged in last"        Store(Opt::Newest);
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
    Actions  "" "stay"     ""        "go on after the actions, and after the input ends" Store(Opt::Stay);
    Core     "" "help"     ""        "print this"                                        Store(Opt::Help);
    Help     "" "list-options" ""    "print the options for a completion script"         Store(Opt::ListOptions);
    Core     "" "version"  ""        "print the version"                                 Store(Opt::Version);
};
