//! What a console is made of.

use crate::simulation::Micros;

pub const USER: &str = "root";
pub const PASSWORD: &str = "s3cret pass";

#[derive(Clone, Copy, Debug)]
pub struct Design {
    pub boot: Boot,
    pub program: Program,
    /// A line that is printed each second, whatever else goes on.
    pub chatter: Option<&'static str>,
    pub drops_line_feeds: bool,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Boot {
    /// The program is up already.
    Done,
    /// It prints all the time, and drops keys.
    Loud(Micros),
    /// It prints nothing, and drops keys.
    Quiet(Micros),
    /// The terminal echoes keys, and keeps them for whoever reads next.
    Busy(Micros),
}

#[derive(Clone, Copy, Debug)]
pub enum Program {
    Shell,
    Getty(Getty),
    /// It asks these in turn, for ever.
    Questions([Question; 2]),
    BootLoader,
    /// It reads lines, and shows no prompt.
    AtWork(Echo),
}

#[derive(Clone, Copy, Debug)]
pub struct Getty {
    pub needs_activation: bool,
    pub prompt: &'static str,
    pub password: Option<Question>,
    /// It comes next, and is asked for ever.
    pub further: Option<Question>,
    /// A pause follows it.
    pub welcome: &'static str,
    pub asks_for_cursor: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Question {
    pub text: &'static str,
    pub echo: Echo,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Echo {
    Shown,
    Hidden,
    Starred,
}

/// Who has read a line.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Reader {
    Activation,
    Name,
    Password,
    Question,
    BootLoader,
    AtWork,
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub reader: Reader,
    pub echo: Echo,
    pub line: String,
    /// When its prompt was printed, and the time since.
    pub asked_at: Micros,
    pub delay: Micros,
}

#[derive(Default, Debug)]
pub struct Log {
    pub entries: Vec<Entry>,
    /// How often the program at work got SIGINT.
    pub interruptions: usize,
    pub has_shell: bool,
}
