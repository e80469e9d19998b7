//! Naming and describing the far end's files.

use crate::error::Result;
use crate::text;
use crate::transfer::shell::agent::Agent;
use crate::transfer::shell::agent::quote;
use crate::transfer::shell::agent::script::{Function, variable};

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

/// The default is that of a file that is missing.
#[derive(Default)]
pub struct Description {
    /// The letter of each of the shell's tests that holds. All but `L` follow links.
    kinds: Vec<u8>,
    /// None, if the file is missing or `ls` is.
    pub listing: Option<Listing>,
}

impl Description {
    /// From what the far end's `describe` replies.
    pub fn parse(reply: &[u8]) -> Description {
        let (kinds, listing) = text::cut(reply, b' ');
        Description { kinds: kinds.to_vec(), listing: parse_listing(listing) }
    }

    /// Whether the shell's test with this letter holds, as in `[ -d FILE ]`.
    pub fn is(&self, letter: u8) -> bool {
        self.kinds.contains(&letter)
    }

    pub fn exists(&self) -> bool {
        self.is(b'e') || self.is(b'L')
    }

    /// Only a regular file's.
    pub fn size(&self) -> Option<u64> {
        self.listing?.size.filter(|_| self.is(b'f'))
    }
}

/// A word for the right side of an assignment that stands for `bytes`. It holds until the next is made.
pub fn word(agent: &mut Agent, bytes: &[u8]) -> Result<Vec<u8>> {
    let spelled = quote::spell(bytes, b"");
    if spelled == bytes {
        return Ok(spelled);
    }
    agent.call(Function::Spell, &text!("'{}'", spelled))?;
    Ok(text!("${}", variable::SPELLED))
}

/// Sets `$file` to a path that the user gave. It gets a slash, so that it cannot pass for an option.
pub fn select(agent: &mut Agent, path: &[u8]) -> Result {
    let (start, rest) = match path {
        [b'~'] | [b'~', b'/', ..] => ("$HOME", &path[1..]),
        [b'/', ..] => ("", path),
        _ => ("./", path),
    };
    let rest = word(agent, rest)?;
    agent.push_assignment(variable::FILE, &text!("{}{}", start, rest));
    Ok(())
}

/// Sets `$file` to `name` in the directory that the variable `parent` holds.
pub fn select_in(agent: &mut Agent, parent: &str, name: &[u8]) -> Result {
    let name = word(agent, name)?;
    agent.push_assignment(variable::FILE, &text!("${}/{}", parent, name));
    Ok(())
}

/// A variable's value, as an argument.
pub fn argument(variable: &str) -> Vec<u8> {
    text!("\"${}\"", variable)
}

/// Describes the file whose path is in `variable`. With `follows_link`, the listing is of where a link leads.
pub fn describe(agent: &mut Agent, variable: &str, follows_link: bool) -> Result<Description> {
    let arguments = text!("{} {}", argument(variable), if follows_link { "L" } else { "" });
    Ok(Description::parse(&agent.call(Function::Describe, &arguments)?))
}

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
pub const NO_SCRATCH: &str =
    "no room for a temporary file in $TMPDIR, /tmp, /dev/shm or the current directory";

/// Tells whether `$scratch` is now a private file, which the agent will remove.
pub fn make_scratch(agent: &mut Agent) -> Result<bool> {
    Ok(agent.tools().has("rm") && agent.call(Function::MakeScratch, b"")?.is_empty())
}
