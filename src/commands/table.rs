//! The table of escapes.

use super::control;
use crate::error::Result;
use crate::session::Session;
use crate::settings::Var;
use crate::{say, text};

pub struct Command {
    pub key: u8,
    help: &'static str,
    pub run: fn(&mut Session) -> Result,
}

pub const COMMANDS: &[Command] = &[
    Command { key: b'.', help: "leave", run: control::quit },
    Command { key: 0x04, help: "leave", run: control::quit },
    Command { key: b'#', help: "send a break", run: control::send_break },
    Command { key: 0x1a, help: "stop, until the shell's fg", run: control::suspend },
    Command { key: b'?', help: "list the escapes", run: list },
];

fn list(session: &mut Session) -> Result {
    for command in COMMANDS {
        let mut usage = Vec::new();
        text::push_visible(&mut usage, &text!("{}{}", session.settings.text(Var::Escape), [command.key]));
        text::pad(&mut usage, 8);
        say!("{}{}", usage, command.help);
    }
    Ok(())
}
