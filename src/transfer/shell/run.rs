//! `--run`: one command in the far end's own shell, so that `cd` and variables last.

use super::channel::{Channel, LONGEST_SCRIPT};
use super::quote;
use super::script::{Function, variable};
use crate::error::{Error, Kind, Result};
use crate::session::Link;
use crate::settings::Var;
use crate::sys::time;
use crate::{fail, text};

/// All that means nothing to printf or between single quotes, but for the start of a comment.
const PLAIN: &[u8] = b" !\"$&()*+,-:;<=>?@[]^`{|}~";

pub fn run(link: &mut dyn Link, command: &[u8]) -> Result {
    let may_exit = text::parts(command, b" \t\n;&|(){}").any(|word| word == b"exit");
    let runner = if may_exit { Function::RunInSubshell } else { Function::RunHere };
    let script = text!(
        "{};{};{}",
        quote::assignment(variable::_FIRST, command, PLAIN),
        runner.body(),
        Function::ReportStatus.body()
    );
    if script.len() > LONGEST_SCRIPT {
        fail!(Failed, "the command is too long for a terminal's line; put it in a file");
    }
    let mut channel = Channel::new(link);
    channel.launch(&script, false)?;
    if let Err(error) = show_output(&mut channel) {
        let _ = channel.link.write(b"\x03");
        return Err(error);
    }
    match channel.reply(channel.deadline(0))?.as_deref().and_then(text::number) {
        Some(0) => Ok(()),
        Some(status) => Err(Error::silent(Kind::Remote(status.min(255) as u8))),
        None => fail!(Failed, "the command has ended, but its status was damaged on the line"),
    }
}

fn show_output(channel: &mut Channel) -> Result {
    let mut output = Vec::new();
    loop {
        let patience = channel.link.settings().patience(Var::Timeout);
        let found = channel.read(&mut output, time::after(patience))?;
        channel.link.show(&channel.take_text(&mut output, found != Some(false)))?;
        match found {
            Some(true) => return Ok(()),
            Some(false) => {}
            None => fail!(
                Failed,
                "the command was silent for {} s, and was interrupted; raise --timeout",
                patience / 1000
            ),
        }
    }
}
