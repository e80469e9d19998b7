//! Naming and describing the far end's files.

use crate::error::Result;
use crate::fragment::shell;
use crate::text;
use crate::transfer::shell::agent::{Agent, RemotePath, ShellWord, requests};

/// What `ls -l` shows of a file.
#[derive(Clone, Copy)]
pub struct Listing {
    /// Without the bits of the file's type.
    pub mode: u32,
    pub links: u32,
    pub owner: u32,
    pub group: u32,
    /// A device has none.
    pub size: Option<u64>,
    /// A device's major and minor numbers.
    pub device: Option<(u32, u32)>,
}

/// What `test` and `ls -l` tell of a file, in the place of stat. The default describes a file that is missing.
#[derive(Default)]
pub struct Metadata {
    /// The letter of each of the shell's tests that holds. All but `L` follow links.
    flags: Vec<u8>,
    /// None, if the file is missing or `ls` is. This is all that is read from `ls`.
    pub listing: Option<Listing>,
}

impl Metadata {
    /// From what the far end's `describe` replies.
    pub fn parse(reply: &[u8]) -> Metadata {
        let (flags, listing) = text::cut(reply, b' ');
        Metadata { flags: flags.to_vec(), listing: parse_listing(listing) }
    }

    /// Whether the shell's test with this letter holds, as in `[ -d FILE ]`.
    pub fn is(&self, letter: u8) -> bool {
        self.flags.contains(&letter)
    }

    pub fn exists(&self) -> bool {
        self.is(b'e') || self.is(b'L')
    }

    pub fn is_regular_file(&self) -> bool {
        self.is(b'f') && !self.is(b'L')
    }

    /// Only a regular file's.
    pub fn size(&self) -> Option<u64> {
        self.listing?.size.filter(|_| self.is(b'f'))
    }
}

/// A shell word for `bytes`. Use it before the next call: bytes that need quoting go into one variable at the
/// far end, which that call overwrites.
pub fn text(agent: &mut Agent, bytes: &[u8]) -> Result<ShellWord> {
    match ShellWord::plain(bytes) {
        Some(plain) => Ok(plain),
        None if agent.query(requests::decode_text(&ShellWord::printf_format(bytes)))?.is_empty() => {
            Ok(ShellWord::decoded())
        }
        None => Err(agent.error(b"the shell has no printf, or cannot hold this name")),
    }
}

/// Sets `$file` to a path that the user gave. A relative one gets `./` in front, so that it cannot pass for an
/// option.
pub fn select(agent: &mut Agent, path: &[u8]) -> Result {
    match path {
        [b'~'] | [b'~', b'/', ..] => select_in(agent, RemotePath::Home, &path[1..]),
        [b'/', ..] => select_in(agent, RemotePath::Empty, path),
        _ => select_in(agent, RemotePath::Current, path),
    }
}

pub fn select_in(agent: &mut Agent, directory: RemotePath, name: &[u8]) -> Result {
    text(agent, name).map(|name| agent.enqueue(requests::select_file(directory, &name)))
}

/// Whether the listing of a symbolic link is that of its target, as with `ls -L`.
#[derive(PartialEq)]
pub enum Links {
    Follow,
    NoFollow,
}
pub fn describe(agent: &mut Agent, path: RemotePath, links: Links) -> Result<Metadata> {
    Ok(Metadata::parse(
        &agent.query(requests::describe(
            path,
            if links == Links::Follow { shell!(FOLLOW_LINKS) } else { "" },
        ))?,
    ))
}

/// Parses the likes of `-rw-r--r-- 1 0 0 1234`. A device has `8, 1` in the place of the size.
fn parse_listing(line: &[u8]) -> Option<Listing> {
    let mut words = text::words(line);
    let mut mode = 0;
    for (at, letter) in words.next()?.get(1..10)?.iter().enumerate() {
        mode |= if b"rwxst".contains(letter) { 0o400 >> at } else { 0 };
        mode |= if b"sStT".contains(letter) { 0o4000 >> (at / 3) } else { 0 };
    }
    let mut number = || text::number(words.next()?);
    let (links, owner, group) = (number()?, number()?, number()?);
    let size = words.next().unwrap_or_default();
    let (major, minor) = text::cut(size, b',');
    let device =
        text::number(major).zip(text::number(words.next().filter(|_| minor.is_empty()).unwrap_or(minor)));
    Some(Listing {
        mode,
        links,
        owner,
        group,
        size: text::decimal(size),
        device: device.filter(|_| major != size),
    })
}

/// A mode or a umask, as an argument.
pub fn octal(mode: u32) -> Vec<u8> {
    let mut digits = Vec::new();
    text::push_digits(&mut digits, mode.into(), 8, 1);
    digits
}

/// Why `make_scratch` has failed.
pub const NO_SCRATCH: &[u8] =
    b"no room for a temporary file in $TMPDIR, /tmp, /dev/shm or the current directory";
/// What a bundle, or the listing of a large directory, may need.
const USUAL_ROOM: usize = 80 * 1024;

/// Makes `$scratch` a private file that can grow to `room` bytes, and returns whether that has worked.
pub fn make_scratch_for(agent: &mut Agent, room: usize) -> Result<bool> {
    let room = if agent.tools().has_printf { room.max(1) } else { 1 };
    if agent.capabilities().scratch_room < room && agent.tools().has("rm") {
        agent.capabilities().scratch_room =
            if agent.query_bool(requests::make_scratch(room))? { room } else { 0 };
    }
    Ok(agent.capabilities().scratch_room >= room)
}

/// Makes `$scratch` where there is `USUAL_ROOM`, or else anywhere. Returns whether that has worked.
pub fn make_scratch(agent: &mut Agent) -> Result<bool> {
    Ok(make_scratch_for(agent, USUAL_ROOM)? || make_scratch_for(agent, 1)?)
}
