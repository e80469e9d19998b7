//! As much of the shell's grammar as our own lines need, and as tells what a damaged one does.

use super::programs::{Function, PROGRAMS};

pub type List = Vec<(When, Command)>;

#[derive(Clone, Copy, PartialEq)]
pub enum When {
    Always,
    AfterSuccess,
    AfterFailure,
}

pub enum Command {
    /// Its words, with their quotes.
    Simple(Vec<String>),
    Group(List),
    Subshell(List),
    Definition(&'static Function),
    /// The commands of a function, sent without a definition.
    Body(&'static Function),
}

pub enum Fault {
    /// A prompt asks for more.
    Unfinished,
    Wrong,
}

pub fn parse(script: &str) -> Result<List, Fault> {
    Parser(script).list(None)
}

/// What is left to read.
struct Parser<'a>(&'a str);

impl Parser<'_> {
    fn skip(&mut self, token: &str) -> bool {
        self.0 = self.0.trim_start_matches([' ', '\t']);
        self.0.strip_prefix(token).map(|rest| self.0 = rest).is_some()
    }

    fn list(&mut self, closer: Option<&str>) -> Result<List, Fault> {
        let (mut list, mut when) = (List::new(), When::Always);
        loop {
            if self.skip("#") {
                self.0 = self.0.split_once('\n').map_or("", |(_, rest)| rest);
            } else if self.0.is_empty() {
                return if closer.is_none() && when == When::Always {
                    Ok(list)
                } else {
                    Err(Fault::Unfinished)
                };
            } else if let Some(found) = [")", "}"].into_iter().find(|token| self.skip(token)) {
                return if closer == Some(found) { Ok(list) } else { Err(Fault::Wrong) };
            } else if !self.skip("\n") {
                list.push((when, self.command()?));
                // A pipeline is run as a list. Only damage makes one.
                when = match ["&&", "||", ";", "&", "|"].into_iter().find(|token| self.skip(token)) {
                    Some("&&") => When::AfterSuccess,
                    Some("||") => When::AfterFailure,
                    None if self.0.starts_with('(') => return Err(Fault::Wrong),
                    _ => When::Always,
                };
            }
        }
    }

    /// The function that has the longest `text` among those that are next.
    fn known(&mut self, text: fn(&Function) -> &str) -> Option<&'static Function> {
        let is_next = |function: &&Function| {
            let rest = self.0.strip_prefix(text(function));
            rest.is_some_and(|rest| rest.is_empty() || rest.starts_with([';', ')', '\n']))
        };
        let function =
            PROGRAMS.functions.iter().filter(is_next).max_by_key(|function| text(function).len())?;
        self.0 = &self.0[text(function).len()..];
        Some(function)
    }

    fn command(&mut self) -> Result<Command, Fault> {
        if let Some(function) = self.known(|function| &function.definition) {
            return Ok(Command::Definition(function));
        }
        if let Some(function) = self.known(|function| &function.body) {
            return Ok(Command::Body(function));
        }
        if self.skip("(") {
            return self.list(Some(")")).map(Command::Subshell);
        }
        if self.skip("{ ") {
            return self.list(Some("}")).map(Command::Group);
        }
        let mut words = Vec::new();
        while let Some(word) = self.word()? {
            words.push(word);
        }
        if words.is_empty() { Err(Fault::Wrong) } else { Ok(Command::Simple(words)) }
    }

    fn word(&mut self) -> Result<Option<String>, Fault> {
        self.skip("");
        let (mut word, mut closers, mut is_escaped) = (String::new(), Vec::new(), false);
        for character in self.0.chars() {
            match (character, closers.last()) {
                _ if std::mem::take(&mut is_escaped) => {}
                (_, Some(&closer)) if closer == character => drop(closers.pop()),
                (_, Some('\'')) => {}
                ('\\', _) => is_escaped = true,
                ('(', _) if word.ends_with('$') => closers.push(')'),
                ('\'' | '"' | '`', None | Some(')')) => closers.push(character),
                ('&' | '|', None) if word.ends_with('>') => {}
                ('#', None) if word.is_empty() => break,
                (' ' | '\t' | '\n' | ';' | '&' | '|' | '(' | ')', None) => break,
                _ => {}
            }
            word.push(character);
        }
        if !closers.is_empty() {
            return Err(Fault::Unfinished);
        }
        self.0 = &self.0[word.len()..];
        Ok(Some(word).filter(|word| !word.is_empty()))
    }
}
