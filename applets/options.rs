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
    Run,
    Put,
    Take,
    As,
    Blocks(Protocol),
}

/// The text is `letter|long name|placeholder of the value|help`, where any cell may be empty.
/// An option without help is another spelling of the one before it.
pub struct Opt(pub &'static str, pub Effect);

#[derive(Clone, Copy)]
pub enum Cell {
    Letter,
    Long,
    Placeholder,
    Help,
}

impl Opt {
    pub fn cell(&self, cell: Cell) -> &'static [u8] {
        text::cell(self.0.as_bytes(), cell as usize)
    }
}

pub const COMMON: &[Opt] = &[
    Opt("|dry-run||print what would be used, and open nothing", Effect::Note(Note::DryRun)),
    Opt("|ports||list the serial ports and the remote entries", Effect::Note(Note::Ports)),
    Opt("|send|TEXT|action: send this, in which \\r is Return", Effect::Send),
    Opt("|expect|TEXT|action: wait for this", Effect::Expect),
    Opt("|break||action: send a break", Effect::Break),
    Opt("|run|COMMAND|action: run this in the remote shell", Effect::Run),
    Opt("|put|FILE|action: copy a file to the remote shell", Effect::Put),
    Opt("|take|FILE|action: copy a file from it", Effect::Take),
    Opt("|as|NAME|where the put or take before it goes", Effect::As),
    Opt("|xmodem|FILE|action: send by XMODEM", Effect::Blocks(Protocol::Xmodem)),
    Opt("|xmodem1k|FILE|action: the same, in 1K blocks", Effect::Blocks(Protocol::Xmodem1k)),
    Opt("|ymodem|FILE|action: send by YMODEM; several make a batch", Effect::Blocks(Protocol::Ymodem)),
    Opt("|stay||go on after the actions, and after the input ends", Effect::Note(Note::Stay)),
    Opt("|help||print this", Effect::Note(Note::Help)),
    Opt("|version||print the version", Effect::Note(Note::Version)),
];
