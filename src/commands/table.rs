//! The table of escapes.

use super::trust::Reach;
use super::{control, files, local, variables};
use crate::error::Result;
use crate::session::Session;
use crate::settings::Var;
use crate::{say, text};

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
    /// An escape without help shares the next one's row in the list, which must fit 24 rows.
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
    Both "."         ""                 ""             Nothing  control::quit,        ""
    Both "\x04"      ""                 ""             Nothing  control::quit,        "leave"
    Both "p"         "[put] "           "FROM [TO]"    Files    files::put,           ""
    Both "%put"      ""                 "FROM [TO]"    Files    files::put,           "copy a file to the remote shell"
    Both "t"         "[take] "          "FROM [TO]"    Files    files::take,          ""
    Both "%take"     ""                 "FROM [TO]"    Files    files::take,          "copy a file from the remote shell"
    Both "R"         "[record] "        "[FILE]"       Files    variables::record,    "start a record, or stop it"
    Both "s"         "[set] "           "WORD..."      Nothing  variables::set,       "set or show: name=value, name, !name, name?, all"
    Both "S"         "[speed] "         "N"            Nothing  variables::speed,     ""
    Both "%speed"    ""                 "N"            Nothing  variables::speed,     "change the speed"
    Both "#"         ""                 ""             Nothing  control::send_break,  ""
    Both "%break"    ""                 "[MS]"         Nothing  control::send_break,  "send a break"
    Both "D"         ""                 ""             Nothing  control::pulse_dtr,   ""
    Both "%pulse"    ""                 "dtr|rts [MS]" Nothing  control::pulse,       "invert DTR, or the signal named, for a moment"
    Both "%status"   ""                 ""             Nothing  control::status,      "show settings, signals and counts"
    Both "%resize"   ""                 ""             Nothing  control::resize,      "type the stty command for this window"
    Both "%send"     ""                 "TEXT"         Nothing  control::send,        "send bytes, such as ^C or \\xff"
    Both "c"         "[cd] "            "[DIR]"        Files    local::cd,            ""
    Both "%cd"       ""                 "[DIR]"        Files    local::cd,            "change the local directory"
    Tip  "!"         ""                 ""             Programs local::shell,         "start a local shell"
    Cu   "!"         "!"                "[COMMAND]"    Programs local::shell,         "run a local command or shell"
    Both "$"         "$Local command: " "COMMAND"      Programs local::send_output,   "send a local command's output"
    Both "|"         "|Local command: " "COMMAND"      Programs local::feed,          "pipe remote output to a local command"
    Both "C"         "CLocal command: " "COMMAND"      Programs local::give_line,     ""
    Both "+"         "+Local command: " "COMMAND"      Programs local::give_line,     "give the open line to a program, such as sz"
    Both "%exec"     ""                 "COMMAND"      Programs local::exec,          "free the line for a flasher, as $LINE"
    Both ">"         "> Filename: "     "FILE"         Files    files::send_text,     ""
    Tip  "<"         "< Filename: "     "FILE"         Files    files::receive_text,  "send a text (>), or receive one (<)"
    Cu   "<"         "< Filename: "     "FILE"         Files    files::type_file,     "send a text (>), or a file as if typed (<)"
    Both "X"         "[xmodem] "        "FILE"         Files    files::xmodem,        ""
    Both "%xmodem"   ""                 "FILE"         Files    files::xmodem,        ""
    Both "%xmodem1k" ""                 "FILE"         Files    files::xmodem1k,      ""
    Both "%ymodem"   ""                 "FILE..."      Files    files::ymodem,        "send by XMODEM or YMODEM"
    Both "%anytilda" ""                 ""             Nothing  variables::anytilda,  ""
    Both "%xclude"   ""                 ""             Nothing  variables::xclude,    ""
    Both "%tandem"   ""                 ""             Nothing  variables::tandem,    ""
    Both "%divert"   ""                 ""             Files    variables::divert,    "toggle that variable"
    Both "\x1a"      ""                 ""             Nothing  control::suspend,     ""
    Both "\x19"      ""                 ""             Nothing  control::stop_keys,   "stop until fg; ^Y goes on showing the line"
    Both "?"         ""                 ""             Nothing  list,                 ""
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
    let foreign = if session.is_cu() { Applets::Tip } else { Applets::Cu };
    COMMANDS.iter().filter(move |command| command.applets != foreign)
}

pub fn find(session: &Session, name: &[u8]) -> Option<&'static Command> {
    of(session).find(|command| command.name() == name)
}

fn list(session: &mut Session, _: &[u8]) -> Result {
    let escape = session.settings().text(Var::Escape);
    let mut usage = Vec::new();
    for command in of(session) {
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
