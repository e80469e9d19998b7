//! Asking about many files of the far end's `$directory` at once.

use super::download::{Download, Output};
use super::remote::Metadata;
use crate::error::Result;
use crate::list::Gather;
use crate::transfer::meter::Meter;
use crate::transfer::shell::agent::{Agent, MUCH_WORK, RemotePath, Request, ShellWord, requests, script};
use crate::transfer::sum::Algorithm;
use crate::{append, text};

/// The most files in one batch. A take holds a descriptor open for each.
pub const MAX_FILES: usize = 200;
/// Noise spoils a request whole, so a long list goes in several.
const MAX_REQUEST: usize = 900;
/// For a name, a link's text, and what else is said of a file.
const MAX_RECORD: usize = 4608;

pub fn can_bundle(agent: &Agent) -> bool {
    let tools = agent.tools();
    tools.algorithm == Algorithm::Md5
        && tools.has_printf
        && agent.settings().is_8_bit()
        && ["dd", "head", "mv", "rm", "chmod"].iter().all(|tool| tools.has(tool))
}

/// Whether every shell, `ls` and `md5sum` print the name as it is, unescaped.
pub fn is_plain(name: &[u8]) -> bool {
    name.iter().all(|byte| matches!(byte, b' '..=b'~') && !b"\\?".contains(byte))
        && text::trim(name) == name
        && !name.starts_with(b"-")
}

/// Sets `$names`. Each record is a name, and whatever else the next request wants, between slashes.
pub fn select(agent: &mut Agent, records: &[impl AsRef<[u8]>]) -> Result {
    agent.enqueue(requests::clear_names());
    let mut part = Vec::new();
    for (index, record) in records.iter().enumerate() {
        append!(&mut part, "{}/", record.as_ref());
        let is_full = script::escape_octal(&part, b":").len() >= MAX_REQUEST;
        if is_full || index + 1 == records.len() {
            agent.enqueue(requests::add_names(&ShellWord::printf_format(&std::mem::take(&mut part))));
        }
        if is_full {
            agent.ping()?;
        }
    }
    Ok(())
}

/// Fetches `$scratch`, which may hold `most` bytes.
pub fn fetch_scratch(agent: &mut Agent, most: usize, meter: &mut Meter) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    Download::begin(agent, RemotePath::Scratch, Output::Memory(&mut bytes, most), None, meter).run(agent)?;
    Ok(bytes)
}

/// What the subcommand `reporter` prints about these files. Its end is missing if the far end had no space for
/// it.
pub fn collect(agent: &mut Agent, reporter: Request, names: &[&[u8]]) -> Result<Vec<u8>> {
    if names.is_empty() {
        return Ok(Vec::new());
    }
    select(agent, names)?;
    agent.query_with_heartbeat(requests::collect(&reporter), MUCH_WORK)?;
    fetch_scratch(agent, names.len() * MAX_RECORD, &mut Meter::hidden())
}

/// The complete records in `collected`, without the byte `end` that ends each.
pub fn records(collected: &[u8], end: u8) -> Vec<&[u8]> {
    let mut records = collected.split(|&byte| byte == end).gather();
    records.pop();
    records
}

/// A `Metadata` for each name, in order. If something has failed, the last ones are missing. Only a regular
/// file whose name `is_plain` has a listing.
pub fn describe(agent: &mut Agent, names: &[&[u8]]) -> Result<Vec<Metadata>> {
    let collected = collect(agent, requests::describe_files(), names)?;
    let lines = records(&collected, b'\n');
    let (flags, listings) = lines.split_at(lines.len().min(names.len()));
    let describe = |(name, flags): (&&[u8], &&[u8])| {
        // No name has a slash, so nothing else in a listing looks like this.
        let end = text!(" ./{}", name);
        let listing = listings.iter().find(|line| line.ends_with(&end)).filter(|_| is_plain(name));
        Metadata::parse(&text!("{} {}", flags, listing.copied().unwrap_or_default()))
    };
    Ok(names.iter().zip(flags).map(describe).gather())
}

/// What `md5sum` prints for a file.
pub fn sum_line(name: &[u8], bytes: &[u8]) -> Vec<u8> {
    text!("{}  {}\n", Algorithm::Md5.of(bytes), name)
}
