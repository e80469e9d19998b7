//! The table of escapes, and `~?`, which lists it.
//!
//! # A row
//!
//! ```text
//! Core Both "S" "[speed] " "N" Nothing variables::speed, "change the speed"
//! ```
//!
//! | Column | Meaning |
//! |---|---|
//! | feature | A `Feature`. A build without it only says that the escape is left out. `Core` is in every build |
//! | applets | `Both`, `Tip` or `Cu` |
//! | name | What follows the escape character: one key, or `%` and a word |
//! | prompt | For one key: the prompt for its argument, or `""` to run at once. A `%` word has its argument after it |
//! | arguments | The usage that `~?` shows. Unless it is `""` or starts with `[`, an argument is required |
//! | access | What it touches on this machine: `Nothing`, `Files` or `Programs`. See `trust.rs` |
//! | run | The handler, a `fn(&mut Session, &[u8]) -> Result`, which gets the trimmed argument |
//! | help | Its text in `~?`, or `""` to share the next row's text line there |
//!
//! # Adding an escape
//!
//! 1. Write its handler, in the file for its topic. One that can take long sets the keyboard to `Mode::Busy`, so
//!    that ^C interrupts it. An ordinary error is reported, and the session goes on.
//! 2. Add its row. `~?` must fit a screen of 24 rows by 80 columns (`tests/pty/newcomer.rs`), so it may have to
//!    share a text line with a neighbour.
//! 3. Describe it in `man/tip.1` and `man/cu.1`. `tests/pty/manuals.rs` checks that.

use super::trust::Access;
use super::{control, files, local, signals, variables};
use crate::error::Result;
use crate::feature::Feature;
use crate::session::Session;
use crate::settings::Var;
use crate::{say, text};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Applets {
    Both,
    Tip,
    Cu,
}

/// The columns that are text, in their order in `CELLS`.
#[derive(Clone, Copy)]
enum Column {
    Name,
    Prompt,
    Arguments,
    Help,
}

/// An escape, as an index into the table. It dereferences to its `Row`.
#[derive(Clone, Copy)]
pub struct Command(usize);

/// The columns that are not text.
pub struct Row {
    pub feature: Feature,
    applets: Applets,
    pub access: Access,
    /// Whether the argument is optional. If not, an empty answer at the prompt cancels the escape.
    pub accepts_empty: bool,
    /// None, if its feature is left out.
    pub run: Option<fn(&mut Session, &[u8]) -> Result>,
}

macro_rules! commands {
    ($($feature:ident $applets:ident $name:literal $prompt:literal $arguments:literal $access:ident $run:path, $help:literal)*) => {
        /// The cells of `Column`, with TAB between them and a text line for each escape. It is one string, because
        /// a pointer and a length for each cell would outweigh the text.
        const CELLS: &str = concat!($($name, "\t", $prompt, "\t", $arguments, "\t", $help, "\n"),*);
        const ROWS: &[Row] = &[$(Row {
            feature: Feature::$feature,
            applets: Applets::$applets,
            access: Access::$access,
            accepts_empty: matches!($arguments.as_bytes(), [] | [b'[', ..]),
            run: if Feature::$feature.is_built() { Some($run) } else { None },
        }),*];
    };
}

commands! {
    //            name        prompt             arguments      access   run                   help
    Core     Both "."         ""                 ""             Nothing  control::quit,        ""
    Core     Both "\x04"      ""                 ""             Nothing  control::quit,        "leave"
    Put      Both "p"         "[put] "           "FROM [TO]"    Files    files::put,           ""
    Put      Both "%put"      ""                 "FROM [TO]"    Files    files::put,           "copy a file to the remote shell"
    Put      Both "t"         "[take] "          "FROM [TO]"    Files    files::take,          ""
    Put      Both "%take"     ""                 "FROM [TO]"    Files    files::take,          "copy a file from the remote shell"
    Core     Both "R"         "[record] "        "[FILE]"       Files    variables::record,    "start a record, or stop it"
    Core     Both "s"         "[set] "           "WORD..."      Nothing  variables::set,       "set or show: name=value, name, !name, name?, all"
    Core     Both "S"         "[speed] "         "N"            Nothing  variables::speed,     ""
    Core     Both "%speed"    ""                 "N"            Nothing  variables::speed,     "change the speed"
    Core     Both "#"         ""                 ""             Nothing  control::send_break,  ""
    Core     Both "%break"    ""                 "[MS]"         Nothing  control::send_break,  "send a break"
    Signals  Both "D"         ""                 ""             Nothing  signals::pulse_dtr,   ""
    Signals  Both "%pulse"    ""                 "dtr|rts [MS]" Nothing  signals::pulse,       "invert DTR, or the signal named, for a moment"
    Signals  Both "%status"   ""                 ""             Nothing  signals::status,      "show settings, signals and counts"
    Terminal Both "%resize"   ""                 ""             Nothing  control::resize,      "type the stty command for this window"
    Hex      Both "%hex"      ""                 "BYTES"        Nothing  control::send_hex,    ""
    Actions  Both "%send"     ""                 "TEXT"         Nothing  control::send,        "send bytes: in hexadecimal, or as ^C or \\xff"
    Core     Both "c"         "[cd] "            "[DIR]"        Files    local::cd,            ""
    Core     Both "%cd"       ""                 "[DIR]"        Files    local::cd,            "change the local directory"
    Core     Tip  "!"         ""                 ""             Programs local::shell,         "start a local shell"
    Core     Cu   "!"         "!"                "[COMMAND]"    Programs local::shell,         "run a local command or shell"
    Core     Both "$"         "$Local command: " "COMMAND"      Programs local::send_output,   "send a local command's output"
    Core     Both "|"         "|Local command: " "COMMAND"      Programs local::pipe_to,       "pipe remote output to a local command"
    Core     Both "C"         "CLocal command: " "COMMAND"      Programs local::give_line,     ""
    Core     Both "+"         "+Local command: " "COMMAND"      Programs local::give_line,     "give the open line to a program, such as sz"
    Exec     Both "%exec"     ""                 "COMMAND"      Programs local::exec,          "free the line for a flasher, as $LINE"
    Core     Both ">"         "> Filename: "     "FILE"         Files    files::send_text,     ""
    Core     Tip  "<"         "< Filename: "     "FILE"         Files    files::receive_text,  "send a text (>), or receive one (<)"
    Core     Cu   "<"         "< Filename: "     "FILE"         Files    files::type_file,     "send a text (>), or a file as if typed (<)"
    Transfer Both "X"         "[xmodem] "        "FILE"         Files    files::xmodem,        ""
    Transfer Both "%xmodem"   ""                 "FILE"         Files    files::xmodem,        ""
    Transfer Both "%xmodem1k" ""                 "FILE"         Files    files::xmodem1k,      ""
    Transfer Both "%ymodem"   ""                 "FILE..."      Files    files::ymodem,        "send by XMODEM or YMODEM"
    Core     Both "%anytilda" ""                 ""             Nothing  variables::anytilda,  ""
    Core     Both "%xclude"   ""                 ""             Nothing  variables::xclude,    ""
    Divert   Both "%divert"   ""                 ""             Files    variables::divert,    ""
    Core     Both "%tandem"   ""                 ""             Nothing  variables::tandem,    "toggle that variable"
    Core     Both "\x1a"      ""                 ""             Nothing  control::suspend,     ""
    Core     Both "\x19"      ""                 ""             Nothing  control::stop_keys,   "stop until fg; ^Y goes on showing the line"
    Core     Both "?"         ""                 ""             Nothing  list,                 ""
    Core     Both "%?"        ""                 ""             Nothing  list,                 "list the escapes"
}

impl std::ops::Deref for Command {
    type Target = Row;

    fn deref(&self) -> &Row {
        &ROWS[self.0]
    }
}

impl Command {
    fn cell(&self, column: Column) -> &'static [u8] {
        text::nth(text::nth(CELLS.as_bytes(), b'\n', self.0), b'\t', column as usize)
    }

    pub fn name(&self) -> &'static [u8] {
        self.cell(Column::Name)
    }

    pub fn prompt(&self) -> &'static [u8] {
        self.cell(Column::Prompt)
    }

    pub fn arguments(&self) -> &'static [u8] {
        self.cell(Column::Arguments)
    }
}

/// The escapes of the applet that is running.
fn for_applet(session: &Session) -> impl Iterator<Item = Command> {
    let other_applet = if session.is_cu() { Applets::Tip } else { Applets::Cu };
    (0..ROWS.len()).map(Command).filter(move |command| command.applets != other_applet)
}

pub fn find(session: &Session, name: &[u8]) -> Option<Command> {
    for_applet(session).find(|command| command.name() == name)
}

/// `~?`
fn list(session: &mut Session, _: &[u8]) -> Result {
    let escape = session.settings().text(Var::Escape);
    let mut usage = Vec::new();
    for command in for_applet(session).filter(|command| command.run.is_some()) {
        text::push_visible(&mut usage, &text!("{}{} ", escape, command.name()));
        if let help @ [_, ..] = command.cell(Column::Help) {
            say_row(text!("{}{}", std::mem::take(&mut usage), command.arguments()), help);
        }
    }
    text::push_visible(&mut usage, &escape.repeat(2));
    say_row(usage, b"send the escape character");
    Ok(())
}

fn say_row(mut usage: Vec<u8>, help: &[u8]) {
    text::pad(&mut usage, 27);
    say!("{} {}", usage, help);
}
