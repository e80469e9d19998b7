//! The remote(5) file: finding entries by name, and following `tc=`, by which one entry includes another.
//!
//! An entry looks like `board|alias:dv=/dev/ttyUSB0:br#115200:`.

use super::capabilities::Entry;
use super::field::{self, has_value};
use super::file::{File, JOINT};
use super::{Target, phones};
use crate::error::Result;
use crate::feature::Feature;
use crate::settings::{Column, Settings, Var};
use crate::sys::fs;
use crate::{append, error, spelling, text};

const MAX_LEVELS: usize = 32;

/// A file with an index of its names, so that any number of `tc=` costs linear time.
struct Source {
    file: File,
    /// An open-addressed hash table. A slot has a name's offset plus one, or 0 if it is free, and its entry's
    /// offset.
    slots: Vec<(u32, u32)>,
    /// For each offset, whether the entry there has been read in this look-up. A second reading could add nothing.
    was_read: Vec<bool>,
}

fn names(entry: &[u8]) -> impl Iterator<Item = &[u8]> {
    text::parts(text::cut(entry, b':').0, b"|").map(text::trim)
}

/// The text lines that are entries. One without a colon is stray prose.
fn entries(file: &File) -> impl Iterator<Item = &[u8]> {
    file.lines().filter(|line| line.contains(&b':'))
}

impl Source {
    fn new(file: File) -> Source {
        let count = file.lines().flat_map(names).count();
        let slots = vec![(0, 0); count + count / 4 + 1];
        let mut source = Source { was_read: vec![false; file.text.len()], file, slots };
        for entry in entries(&source.file) {
            for name in names(entry) {
                let slot = source.slot(name);
                if source.slots[slot].0 == 0 {
                    source.slots[slot] =
                        (source.file.offset(name) as u32 + 1, source.file.offset(entry) as u32);
                }
            }
        }
        source
    }

    /// Warns of entries that an earlier one of the same name hides. With `only` it checks that name, and otherwise
    /// each entry's first name.
    fn warn_of_hidden(&self, only: Option<&[u8]>) {
        for entry in entries(&self.file) {
            let Some(name) = names(entry).find(|&name| only.is_none_or(|only| name == only)) else {
                continue;
            };
            let offset = self.file.offset(entry);
            if self.slots[self.slot(name)].1 as usize != offset {
                self.file.warn(offset, &text!("a second entry named {}; only the first is used", name));
            }
        }
    }

    /// The slot that holds `name`, or the free one that would.
    fn slot(&self, name: &[u8]) -> usize {
        // FNV-1a.
        let hash = name
            .iter()
            .fold(0x811c_9dc5u32, |hash, &byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193));
        let mut slot = hash as usize % self.slots.len();
        while let Some(offset) = self.slots[slot].0.checked_sub(1) {
            let after = self.file.text[offset as usize..].strip_prefix(name).map(<[u8]>::trim_ascii_start);
            if matches!(after, Some([b'|' | b':', ..])) {
                break;
            }
            slot = (slot + 1) % self.slots.len();
        }
        slot
    }
}

/// An entry: which source has it, and at what offset.
type Place = (usize, usize);

#[derive(Default)]
pub struct Remote {
    sources: Vec<Source>,
    /// The files still to be loaded, in reverse order. They are loaded on demand, so that an error in one that is
    /// not needed does no harm.
    pending: Vec<Vec<u8>>,
    warns_of_hidden: bool,
}

impl Remote {
    /// `$REMOTE`, then `/etc/remote`.
    pub fn new(settings: &Settings) -> Remote {
        let (own, shared) = (settings.text(Var::Remote), Var::Remote.cell(Column::Default));
        let mut pending = vec![shared.to_vec()];
        if own != shared {
            pending.push(own.to_vec());
        }
        Remote { sources: Vec::new(), pending, warns_of_hidden: false }
    }

    /// Like `new`, with `~/.remote` after the other files. It is the very last place to look for a name, so that
    /// having that file changes the meaning of no command that works without it.
    pub fn with_personal_file(settings: &Settings) -> Remote {
        let (mut remote, path) = (Remote::new(settings), settings.local_path(b"~/.remote"));
        let is_known = fs::is_same_file(&path, settings.text(Var::Remote));
        if !settings.text(Var::Home).is_empty() && !is_known && !fs::is(&path, libc::S_IFDIR) {
            remote.pending.insert(0, path);
        }
        remote
    }

    /// Sets whether `find` warns of a second entry with the same name.
    pub fn telling_of_hidden(self, warns_of_hidden: bool) -> Remote {
        Remote { warns_of_hidden, ..self }
    }

    pub fn of(file: File) -> Remote {
        Remote { sources: vec![Source::new(file)], ..Remote::default() }
    }

    fn load_next(&mut self) -> Result<bool> {
        let Some(path) = self.pending.pop() else { return Ok(false) };
        let mut file = File::load(&path, true)?;
        // `$REMOTE` may hold an entry itself, in place of a path.
        if !file.absence.is_empty() && path.contains(&b':') {
            file = File::parse(b"$REMOTE", &path, true)?;
        }
        self.sources.push(Source::new(file));
        Ok(true)
    }

    fn locate(&mut self, name: &[u8]) -> Result<Option<Place>> {
        let mut index = 0;
        while index < self.sources.len() || self.load_next()? {
            let source = &self.sources[index];
            if let (1.., entry) = source.slots[source.slot(name)] {
                return Ok(Some((index, entry as usize)));
            }
            index += 1;
        }
        Ok(None)
    }

    fn text_at(&self, (source, offset): Place) -> Vec<u8> {
        text::cut(&self.sources[source].file.text[offset..], b'\n').0.to_vec()
    }

    /// The entry of that name. If there is none, `searched` gets the files' names.
    pub fn find(&mut self, name: &[u8], searched: &mut Vec<u8>) -> Result<Option<Target>> {
        self.resolve(name, searched, true)
    }

    /// Finds an entry such as `tip0`, which only supplies the line for dialling a number. It does not describe the
    /// system that is called, so its name and its own numbers are left out.
    pub fn find_for_number(&mut self, name: &[u8], searched: &mut Vec<u8>) -> Result<Option<Target>> {
        let mut found = self.resolve(name, searched, false)?;
        found.iter_mut().for_each(|target| target.system.clear());
        Ok(found)
    }

    /// The entry with which an applet dials numbers: `tip1200` for tip at 1200 baud. Without a speed it is `tip0`,
    /// or else `tip300`.
    pub fn find_dialler(
        &mut self,
        applet: &str,
        speed: Option<u32>,
        searched: &mut Vec<u8>,
    ) -> Result<Option<Target>> {
        match self.find_for_number(&text!("{}{}", applet, speed.unwrap_or(0)), searched)? {
            None if speed.is_none() => self.find_for_number(&text!("{}300", applet), searched),
            found => Ok(found),
        }
    }

    fn resolve(
        &mut self,
        name: &[u8],
        searched: &mut Vec<u8>,
        wants_numbers: bool,
    ) -> Result<Option<Target>> {
        let Some(place) = self.locate(name)? else {
            self.sources.iter().for_each(|source| source.file.note_in(searched));
            return Ok(None);
        };
        if self.warns_of_hidden && Feature::Help.is_built() {
            self.sources[place.0].warn_of_hidden(Some(name));
        }
        self.sources.iter_mut().for_each(|source| source.was_read.fill(false));
        let mut entry = Entry::default();
        self.read(place, &mut entry, &mut Vec::new())?;
        let (mut target, phone_list) = entry.into_target(name)?;
        if target.is_call && wants_numbers && !phone_list.is_empty() {
            Feature::Numbers.require(&text!("{}: its number", name))?;
            let (whole, mut aliases) = (self.text_at(place), vec![name]);
            // A bound keeps the search linear.
            names(&whole).take(64).for_each(|alias| aliases.push(alias));
            target.numbers = phones::numbers(&phone_list, &aliases, &target.settings)?;
        }
        Ok(Some(target))
    }

    /// Adds the fields of the entry at `place` to `entry`, following each `tc=`. `chain` holds the entries that led
    /// here.
    fn read(&mut self, place: Place, entry: &mut Entry, chain: &mut Vec<Place>) -> Result {
        if std::mem::replace(&mut self.sources[place.0].was_read[place.1], true) {
            return Ok(());
        }
        chain.push(place);
        let whole = self.text_at(place);
        let mut rest = text::cut(&whole, b':').1;
        while !rest.is_empty() {
            let offset = place.1 + whole.len() - rest.trim_ascii_start().len();
            let blame = |remote: &Remote, error| remote.sources[place.0].file.blame(offset, error);
            let raw;
            (raw, rest) = field::split_first(rest);
            let mut field = text::trim(raw).to_vec();
            field.retain(|&byte| byte != JOINT);
            let continuation = entry.apply(&field, rest).map_err(|error| blame(self, error))?;
            if let Some(warning) = entry.warning.take() {
                self.sources[place.0].file.warn(offset, &warning);
            }
            let Some(name) = continuation else { continue };
            let cause = match self.locate(name)? {
                None => "no such entry",
                Some(next) if chain.contains(&next) => "the entries form a loop",
                Some(_) if chain.len() > MAX_LEVELS => "deeper than the limit of 32 levels",
                Some(next) => {
                    self.read(next, entry, chain)?;
                    continue;
                }
            };
            return Err(blame(self, error!(Failed, "tc={}: {}", name, cause)));
        }
        let file = &self.sources[place.0].file;
        let next_line = file.text.get(place.1 + whole.len() + 1..).unwrap_or_default();
        if next_line.starts_with(b" ") && has_value(text::cut(text::cut(next_line, b'\n').0, b':').0) {
            return Err(
                file.blame(place.1 + whole.len(), error!(Failed, "a backslash is missing at the end"))
            );
        }
        chain.pop();
        Ok(())
    }

    /// A hint for a name that no entry has: a colon may be missing after it in the file, or it may be misspelt.
    pub fn advice_on(&mut self, name: &[u8]) -> Option<Vec<u8>> {
        while self.load_next().ok()? {}
        for Source { file, .. } in &self.sources {
            if let Some(line) = file.lines().find(|line| text::parts(line, b" \t;,").next() == Some(name)) {
                let error = error!(Failed, "put a colon after {}, and between its fields", name);
                return Some(file.blame(file.offset(line), error).message.clone());
            }
        }
        let mut known = self.sources.iter().flat_map(|source| entries(&source.file)).flat_map(names);
        let meant = spelling::nearest(name, &mut known)?;
        Some(text!("did you mean {}?", meant))
    }

    /// Appends a text line for each entry: its first name, then its aliases.
    pub fn list(&mut self, listing: &mut Vec<u8>) -> Result {
        while self.load_next()? {}
        self.sources.iter().for_each(|source| source.warn_of_hidden(None));
        for entry in self.sources.iter().flat_map(|source| entries(&source.file)) {
            let mut names = names(entry);
            let Some(first) = names.next() else { continue };
            let (mut line, mut others) = (first.to_vec(), Vec::new());
            names.for_each(|name| text::push_item(&mut others, name));
            text::pad(&mut line, 16);
            append!(&mut line, "entry  {}", others);
            text::push_visible(listing, text::trim(&line));
            listing.push(b'\n');
        }
        Ok(())
    }
}
