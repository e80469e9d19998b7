//! The table of escapes.

use super::{control, files, local, variables};
use crate::error::Result;
use crate::session::Session;
use crate::settings::Var;
use crate::{say, text};

/// What an escape touches on this machine, which decides whether it is allowed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    Nothing,
    Files,
    Programs,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Applets {
    Both,
    Tip,
    Cu,
}

#[derive(Clone, Copy)]
enum Column {
    /// One key, or `%` and a word.
    Name,
    /// A key with a prompt reads a line, which is the argument of `run`.
    Prompt,
    Arguments,
    Help,
}

pub struct Command {
    /// The cells of `Column`, with TAB between them. A pointer and a length for each would outweigh the text.
    cells: &'static str,
    applets: Applets,
    pub reach: Reach,
    /// An empty line means something, and does not cancel.
    pub takes_empty: bool,
    pub run: fn(&mut Session, &[u8]) -> Result,
}

macro_rules! commands {
    ($($applets:ident $name:literal $prompt:literal $arguments:literal $reach:ident $run:path, $help:literal)*) => {
        const COMMANDS: &[Command] = &[$(Command {
            cells: concat!($name, "\t", $prompt, "\t", $arguments, "\t", $help),
            applets: Applets::$applets,
            reach: Reach::$reach,
            takes_empty: matches!($arguments.as_bytes(), [] | [b'[', ..]),
            run: $run,
        }),*];
    };
}

commands! {
    //   name        prompt             arguments      reach    run                   help
    Both "."         ""                 ""             Nothing  control::quit,        "leave"
    Both "\x04"      ""                 ""             Nothing  control::quit,        "leave"
    Both "c"         "[cd] "            "[DIR]"        Files    local::cd,            "change the local directory"
    Tip  "!"         ""                 ""             Programs local::shell,         "start a local shell"
    Cu   "!"         "!"                "[COMMAND]"    Programs local::shell,         "run a local command or shell"
    Both "$"         "$Local command: " "COMMAND"      Programs local::send_output,   "send a local command's output"
    Both "|"         "|Local command: " "COMMAND"      Programs local::feed,          "pipe remote output to a local command"
    Both "C"         "CLocal command: " "COMMAND"      Programs local::lend_line,     "give the line to a program, such as sz"
    Both "+"         "+Local command: " "COMMAND"      Programs local::lend_line,     "the same"
    Both ">"         "> Filename: "     "FILE"         Files    files::send_text,     "send a text"
    Tip  "<"         "< Filename: "     "FILE"         Files    files::receive_text,  "receive a text"
    Cu   "<"         "< Filename: "     "FILE"         Files    files::type_file,     "send a file as if typed"
    Both "p"         "[put] "           "FROM [TO]"    Files    files::put,           "copy a file to the remote shell"
    Both "t"         "[take] "          "FROM [TO]"    Files    files::take,          "copy a file from it"
    Both "X"         "[xmodem] "        "FILE"         Files    files::xmodem,        "send by XMODEM"
    Both "R"         "[record] "        "[FILE]"       Files    variables::record,    "start a record, or stop it"
    Both "s"         "[set] "           "WORD..."      Nothing  variables::set,       "name=value, name, !name, name? or all"
    Both "S"         "[speed] "         "N"            Nothing  variables::speed,     "change the speed"
    Both "#"         ""                 ""             Nothing  control::send_break,  "send a break"
    Both "D"         ""                 ""             Nothing  control::pulse_dtr,   "pulse DTR"
    Both "\x1a"      ""                 ""             Nothing  control::suspend,     "stop, until the shell's fg"
    Both "\x19"      ""                 ""             Nothing  control::stop_keys,   "stop, but go on showing the line"
    Both "?"         ""                 ""             Nothing  list,                 "list the escapes"
    Both "%put"      ""                 "FROM [TO]"    Files    files::put,           "as p"
    Both "%take"     ""                 "FROM [TO]"    Files    files::take,          "as t"
    Both "%xmodem"   ""                 "FILE"         Files    files::xmodem,        "as X"
    Both "%xmodem1k" ""                 "FILE"         Files    files::xmodem1k,      "send by XMODEM, in 1K blocks"
    Both "%ymodem"   ""                 "FILE..."      Files    files::ymodem,        "send by YMODEM"
    Both "%cd"       ""                 "[DIR]"        Files    local::cd,            "as c"
    Both "%speed"    ""                 "N"            Nothing  variables::speed,     "as S"
    Both "%anytilda" ""                 ""             Nothing  variables::anytilda,  "toggle escapes in mid-line"
    Both "%xclude"   ""                 ""             Nothing  variables::xclude,    "toggle exclusive use"
    Both "%tandem"   ""                 ""             Nothing  variables::tandem,    "toggle XON/XOFF, both ways"
    Both "%divert"   ""                 ""             Files    variables::divert,    "toggle diversions"
    Both "%break"    ""                 "[MS]"         Nothing  control::send_break,  "send a break"
    Both "%pulse"    ""                 "dtr|rts [MS]" Nothing  control::pulse,       "invert a signal for a moment"
    Both "%send"     ""                 "TEXT"         Nothing  control::send,        "send bytes, such as ^C or \\xff"
    Both "%resize"   ""                 ""             Nothing  control::resize,      "type the stty command for this window"
    Both "%status"   ""                 ""             Nothing  control::status,      "show settings, signals and counts"
    Both "%exec"     ""                 "COMMAND"      Programs local::exec,          "lend $LINE to a local command"
    Both "%?"        ""                 ""             Nothing  list,                 "list the escapes"
}

impl Command {
    fn cell(&self, column: Column) -> &'static [u8] {
        text::nth(self.cells.as_bytes(), b'\t', column as usize)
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

fn of(session: &Session) -> impl Iterator<Item = &'static Command> {
    let foreign = if session.is_cu { Applets::Tip } else { Applets::Cu };
    COMMANDS.iter().filter(move |command| command.applets != foreign)
}

pub fn find(session: &Session, name: &[u8]) -> Option<&'static Command> {
    of(session).find(|command| command.name() == name)
}

fn list(session: &mut Session, _: &[u8]) -> Result {
    let escape = session.settings.text(Var::Escape);
    let row = |name: &[u8], arguments: &[u8], help: &[u8]| {
        let mut usage = Vec::new();
        text::push_visible(&mut usage, &text!("{}{} {}", escape, name, arguments));
        text::pad(&mut usage, 22);
        say!("{}{}", usage, help);
    };
    of(session).for_each(|command| row(command.name(), command.arguments(), command.cell(Column::Help)));
    row(escape, b"", b"send the escape character");
    Ok(())
}
