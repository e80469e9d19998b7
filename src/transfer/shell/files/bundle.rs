//! Small files of the far end's `$folder` that travel together, either way.
//!
//! A bundle that does not work out is no failure. Its files then go one by one, which finds the cause.

use super::remote::{self, Description, octal};
use super::{batch, disk};
use crate::error::{About, Result};
use crate::list::Gather;
use crate::sys::fs;
use crate::text;
use crate::transfer::meter::Meter;
use crate::transfer::replacement::{self, Replacement};
use crate::transfer::shell::agent::script::{Function, variable};
use crate::transfer::shell::agent::{Activity, Agent};
use crate::transfer::shell::pieces::upload::Upload;
use crate::transfer::sum::Check;

/// A larger file goes by itself, so that only the blocks that differ travel.
pub const LARGEST_FILE: u64 = 16 * 1024;
/// A put needs twice this much room at the far end.
const LARGEST_BUNDLE: u64 = 64 * 1024;
/// A slow flash may take as long to make and flush a file as a tool takes to read this many bytes.
const WORK_PER_FILE: u64 = 32 * 1024;

pub struct Member<'a> {
    pub name: &'a [u8],
    /// At this end.
    pub path: Vec<u8>,
    /// Of the file at this end, which a take may lack.
    pub near: Option<fs::Status>,
    pub far: Description,
    pub size: u64,
    /// Both ends have the same bytes now.
    pub is_done: bool,
}

impl Member<'_> {
    /// The file at this end, if it has the size that it should.
    fn read(&self) -> Option<Vec<u8>> {
        fs::read(&self.path, self.size as usize + 1).ok().filter(|bytes| bytes.len() as u64 == self.size)
    }
}

/// Moves one bundle, and tells if that has worked.
pub type Mover<'a> = &'a dyn Fn(&mut Agent, &[&mut Member], &mut Meter) -> Result<bool>;

/// Moves the members that differ.
pub fn copy(agent: &mut Agent, members: &mut [Member], mover: Mover, meter: &mut Meter) -> Result {
    compare(agent, members, meter)?;
    let mut rest = members.iter_mut().filter(|member| !member.is_done).peekable();
    while rest.peek().is_some() {
        let (mut bundle, mut length) = (Vec::new(), 0);
        while let Some(member) = rest.next_if(|member| length + member.size <= LARGEST_BUNDLE) {
            length += member.size;
            bundle.push(member);
        }
        let counts = (meter.bytes, meter.lines);
        if mover(agent, &bundle, meter)? {
            bundle.iter_mut().for_each(|member| member.is_done = true);
            meter.count_files(bundle.len());
        } else {
            (meter.bytes, meter.lines) = counts;
        }
    }
    Ok(())
}

fn compare(agent: &mut Agent, members: &mut [Member], meter: &mut Meter) -> Result {
    let may_match = |member: &Member| member.near.is_some_and(|near| Some(near.size) == member.far.size());
    let names = members.iter().filter(|member| may_match(member)).map(|member| member.name).gather();
    let sums = batch::collect(agent, Function::SumFiles, &names)?;
    for member in members.iter_mut().filter(|member| may_match(member)) {
        let Some(bytes) = member.read() else { continue };
        let line = batch::sum_line(member.name, &bytes);
        member.is_done = sums.split_inclusive(|&byte| byte == b'\n').any(|far_line| far_line == line);
        if member.is_done {
            meter.count(&bytes, b'\n');
            meter.count_files(1);
        }
    }
    Ok(())
}

/// How a file starts. Without `tr`, a short text is known for one only at the start of a piece, or among texts.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Start {
    AllText,
    Binary,
    TextFirst,
}

fn start_of(bytes: &[u8]) -> Start {
    let (start, rest) =
        text::span(bytes, |byte| !byte.is_ascii_control() || b"\t\n\x0c\r\x1b".contains(byte));
    match start.iter().any(|byte| b"\n\r".contains(byte)) {
        _ if rest.is_empty() => Start::AllText,
        true => Start::TextFirst,
        false => Start::Binary,
    }
}

/// As `install_bundle` wants it.
fn record(member: &Member, umask: u32) -> Vec<u8> {
    let new_mode = member.near.map_or(0, |near| near.mode & 0o777 & !umask);
    let (mode, owner) = match member.far.listing {
        Some(old) => (old.mode, text!("{}:{}", old.owner, old.group)),
        None => (new_mode, text!("-")),
    };
    let mode = if mode == 0o666 & !umask { text!("-") } else { octal(mode) };
    text!("{}/{}/{}/{}", member.name, member.size, mode, owner)
}

pub fn put(agent: &mut Agent, members: &[&mut Member], meter: &mut Meter) -> Result<bool> {
    let mut files = Vec::new();
    for member in members {
        let Some(bytes) = member.read() else { return Ok(false) };
        files.push((if agent.tools().has("tr") { Start::Binary } else { start_of(&bytes) }, bytes, member));
    }
    // No piece reaches from one run into the next.
    let (mut runs, mut records, mut sums) = (Vec::<Vec<u8>>::new(), Vec::new(), Vec::new());
    let umask = agent.tools().umask;
    for kind in [Start::AllText, Start::Binary, Start::TextFirst] {
        let mut run = Vec::new();
        for (_, bytes, member) in files.iter().filter(|file| file.0 == kind) {
            run.extend_from_slice(bytes);
            records.push(record(member, umask));
            sums.extend_from_slice(&batch::sum_line(member.name, bytes));
            if kind == Start::TextFirst {
                runs.push(std::mem::take(&mut run));
            }
        }
        runs.push(run);
    }
    match upload(agent, &runs, meter) {
        Err(error) if text::contains(&error.message, b"No space left") => {
            agent.link().set_perishable(false);
            agent.stop_activity()?;
            return agent.call(Function::DropBundle, b"").map(|_| false);
        }
        outcome => outcome?,
    }
    batch::select(agent, &records.iter().map(Vec::as_slice).gather())?;
    agent.push(&text!("umask {}", octal(umask)));
    let work = members.len() as u64 * WORK_PER_FILE;
    let reply = agent.call_slow(Function::InstallBundle, &Check::Md5.pattern_for(&sums), work)?;
    Ok(disk::is_done(agent, &reply))
}

fn upload(agent: &mut Agent, runs: &[Vec<u8>], meter: &mut Meter) -> Result {
    let mut upload = Upload::begin(agent, false)?;
    remote::select_in(agent, variable::FOLDER, b"")?;
    agent.call(Function::BeginPut, b"77")?;
    for mut rest in runs.iter().map(Vec::as_slice) {
        while !rest.is_empty() {
            let sent;
            (sent, rest) = rest.split_at(upload.send(agent, rest)?);
            meter.count(sent, b'\n');
            meter.wire_bytes = Some(agent.channel().sent);
            meter.show();
        }
    }
    Ok(())
}

pub fn take(
    agent: &mut Agent,
    members: &[&mut Member],
    keeps_backup: bool,
    meter: &mut Meter,
) -> Result<bool> {
    let length = members.iter().map(|member| member.size as usize).sum::<usize>();
    batch::select(agent, &members.iter().map(|member| member.name).gather())?;
    // A file that claims to be empty may block its reader, as /proc/kmsg does.
    if members.iter().any(|member| member.size == 0) {
        agent.set_activity(Activity::Running);
    }
    let far_sum = agent.call(Function::PackBundle, &text!("{}", length))?;
    agent.set_activity(Activity::Idle);
    let bytes = batch::fetch_scratch(agent, length, meter)?;

    let (mut rest, mut sums, mut replacements) = (&bytes[..], Vec::new(), Vec::new());
    for member in members {
        let Some((contents, after)) = rest.split_at_checked(member.size as usize) else { return Ok(false) };
        rest = after;
        sums.extend_from_slice(&batch::sum_line(member.name, contents));
        let mode = member.far.listing.map_or(0o600, |listing| listing.mode);
        let Ok(replacement) = Replacement::begin(&member.path, mode, false) else { return Ok(false) };
        replacement.check_writable()?;
        replacement.file.write_all(contents).about(&member.path)?;
        replacements.push(replacement);
    }
    // A file has changed since it was described, or its size was made up.
    if Check::shorten(&Check::Md5.of(&sums)) != far_sum {
        return Ok(false);
    }
    replacement::commit_all(&replacements, keeps_backup).map(|()| true)
}
