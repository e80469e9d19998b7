//! Loading a file into a board's memory.

use super::memory::{self, crc32};
use super::prompt::Prompt;
use super::range::spell;
use crate::console::UNKNOWN_COMMAND;
use crate::error::Result;
use crate::session::Link;
use crate::transfer::job::Protocol;
use crate::transfer::local::Source;
use crate::transfer::xmodem;
use crate::{fail, text};

/// `loady` comes first, as it is told the length, and writes nothing beyond it.
const RECEIVERS: [(&str, Protocol); 2] = [("loady", Protocol::Ymodem), ("loadx", Protocol::Xmodem1k)];

pub fn put(prompt: &mut Prompt, local: &[u8], start: u64) -> Result {
    let (source, mut sum) = (Source::open(local)?, 0);
    let Some(end) = start.checked_add(source.status.size) else {
        fail!(Failed, "{}: it does not fit above {}", local, spell(start));
    };
    source.scan(&mut prompt.link, source.status.size, &mut |bytes| {
        sum = crc32(sum, bytes);
        Ok(())
    })?;
    // A missing command, or an address that resets the board, is better found before the file goes.
    memory::sum(prompt, &(start..end.min(start.saturating_add(memory::WORD))))?;
    let protocol = start_receiver(prompt, start)?;
    let mut meter = xmodem::send(&mut prompt.link, protocol, &[local.to_vec()])?;
    if !prompt.read_output(false, &mut |link, bytes| link.search(bytes).map(|()| true))? {
        fail!(
            Failed,
            "U-Boot's prompt did not come back after the file; {}",
            prompt.link.last_line.describe()
        );
    }
    if !memory::has_sum(prompt, &(start..end), sum)? {
        let doubt = match protocol {
            Protocol::Ymodem => "is that free RAM?",
            _ => "either that is no free RAM, or loadx has taken a ^Z in the file for padding",
        };
        fail!(Failed, "{}: the memory at {} does not hold it after loading; {}", local, spell(start), doubt);
    }
    meter.check = Some("checked by crc32");
    meter.finish();
    Ok(())
}

fn start_receiver(prompt: &mut Prompt, start: u64) -> Result<Protocol> {
    for (name, protocol) in RECEIVERS {
        prompt.enter(&text!("{} {}", name, spell(start)))?;
        // Its one line says that it is ready. The request to start must be left for the sender.
        let (mut line, deadline) = (Vec::new(), prompt.link.deadline());
        while !line.ends_with(b"\r") && !line.ends_with(b"\n") && line.len() < 200 {
            let Some(byte) = prompt.link.read(deadline)? else { break };
            line.push(byte);
        }
        if !line.starts_with(UNKNOWN_COMMAND) {
            return Ok(protocol);
        }
        prompt.read_output(true, &mut |_, _| Ok(true))?;
    }
    fail!(Failed, "this U-Boot lacks the commands loady and loadx")
}
