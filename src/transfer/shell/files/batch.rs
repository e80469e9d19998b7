//! Asking about many files of the far end's `$folder` at once.

use super::download::{Download, Output};
use super::remote::Description;
use crate::error::Result;
use crate::list::Gather;
use crate::transfer::meter::Meter;
use crate::transfer::shell::agent::script::{Function, variable};
use crate::transfer::shell::agent::{Agent, quote};
use crate::transfer::sum::Check;
use crate::{append, text};

/// A take holds a descriptor for each.
pub const MOST_FILES: usize = 200;
/// Noise spoils a request whole, so a long list goes in several.
const LONGEST_REQUEST: usize = 900;
/// For a name, a link's text, and what else is said of a file.
const LONGEST_LINE: usize = 4608;

pub fn is_possible(agent: &Agent) -> bool {
    let tools = agent.tools();
    tools.check == Check::Md5
        && tools.has_printf
        && agent.settings().is_8_bit()
        && ["dd", "head", "mv", "rm", "chmod"].iter().all(|tool| tools.has(tool))
}

/// Whether every shell, `ls` and `md5sum` leave it as it is.
fn is_plain(text: &[u8]) -> bool {
    text.iter().all(|byte| matches!(byte, b' '..=b'~') && !b"\\>?".contains(byte)) && text::trim(text) == text
}

pub fn can_name(name: &[u8]) -> bool {
    is_plain(name) && !name.starts_with(b"-")
}

/// Sets `$names`. Each record is a name, and whatever else the next function wants, between slashes.
pub fn select(agent: &mut Agent, records: &[&[u8]]) -> Result {
    agent.push_assignment(variable::NAMES, b"");
    let mut part = Vec::new();
    for (index, record) in records.iter().enumerate() {
        append!(&mut part, "{}/", quote::spell(record, b":"));
        let is_full = part.len() >= LONGEST_REQUEST;
        if is_full || index + 1 == records.len() {
            agent.push_call(Function::AddNames, &text!("'{}'", std::mem::take(&mut part)));
        }
        if is_full {
            agent.call(Function::Reply, b"")?;
        }
    }
    Ok(())
}

/// Fetches `$scratch`, which may hold `most` bytes.
pub fn fetch_scratch(agent: &mut Agent, most: usize, meter: &mut Meter) -> Result<Vec<u8>> {
    agent.push_assignment(variable::ORIGIN, &text!("${}", variable::SCRATCH));
    let mut bytes = Vec::new();
    Download::begin(agent, Output::Memory(&mut bytes, most), None, meter).run(agent)?;
    Ok(bytes)
}

/// What `function` prints about these files.
pub fn collect(agent: &mut Agent, function: Function, names: &[&[u8]]) -> Result<Vec<u8>> {
    if names.is_empty() {
        return Ok(Vec::new());
    }
    select(agent, names)?;
    let function = agent.name_of(function);
    agent.call(Function::Collect, function)?;
    fetch_scratch(agent, names.len() * LONGEST_LINE, &mut Meter::unseen())
}

/// What the far end has said of some names. One that it has left out must be asked about by itself.
#[derive(Default)]
pub struct Survey(Vec<u8>);

impl Survey {
    pub fn of(agent: &mut Agent, names: &[&[u8]]) -> Result<Survey> {
        let names = names.iter().copied().filter(|name| can_name(name)).gather();
        collect(agent, Function::DescribeFiles, &names).map(Survey)
    }

    /// The description, and the text of a link if `ls` has shown that as it is.
    pub fn find(&self, name: &[u8]) -> Option<(Description, Option<&[u8]>)> {
        text::parts(&self.0, b"\n").find_map(|line| {
            let (description, entry) = text::cut(line, b'/');
            let rest = entry.strip_prefix(name).filter(|_| can_name(name))?;
            let link = rest.strip_prefix(b" -> ");
            (rest.is_empty() || link.is_some()).then(|| {
                let found = Description::parse(description);
                // The shell's `read` drops final blanks, and a link's size shows that.
                let size = found.listing.and_then(|listing| listing.size);
                (found, link.filter(|link| is_plain(link) && size == Some(link.len() as u64)))
            })
        })
    }
}

/// What `md5sum` prints for a file.
pub fn sum_line(name: &[u8], bytes: &[u8]) -> Vec<u8> {
    text!("{}  {}\n", Check::Md5.of(bytes), name)
}
