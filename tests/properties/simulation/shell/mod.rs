//! A login shell, with the functions of the `.sh` files built in.
//!
//! `syntax` parses a line, `words` expands it, and this file runs it. A function is known by its minified
//! body, but its work is done by hand: `functions` has a row for each. A new one needs a row there.

mod agent;
mod decoding;
mod fetch;
mod files;
mod functions;
pub mod machine;
mod programs;
mod prompt;
mod syntax;
mod trees;
mod upload;
mod words;

use super::Micros;
use super::terminal::Modes;
use super::tty::{Interrupted, Tty};
use machine::Machine;
use programs::{Function, PROGRAMS};
pub use prompt::log_in;
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use syntax::{Command, List, When};

/// Why a script ends early.
enum Stop {
    Interrupt,
    Exit,
}

impl From<Interrupted> for Stop {
    fn from(_: Interrupted) -> Stop {
        Stop::Interrupt
    }
}

/// Whether a command has succeeded.
type Status = Result<bool, Stop>;

/// Each character stands for one byte.
fn text_of(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}

fn bytes_of(text: &str) -> Vec<u8> {
    text.chars().map(|character| character as u8).collect()
}

/// A subshell is a clone.
#[derive(Clone, Default)]
struct Shell {
    tty: Rc<Tty>,
    machine: Rc<RefCell<Machine>>,
    /// By their short names.
    variables: BTreeMap<String, String>,
    defined: BTreeSet<&'static str>,
    /// What `set --` has given.
    arguments: Vec<String>,
    /// The script or request at hand, which has come twice alike. There is none at the prompt.
    source: Option<String>,
    /// The function that was called last.
    topic: &'static str,
    /// The `-t` of `$line_reader`.
    read_limit: Option<Micros>,
    saved_modes: Option<Modes>,
}

impl Shell {
    /// By its name in the `.sh` files.
    fn get(&self, name: &str) -> String {
        self.variables.get(PROGRAMS.variable(name)).cloned().unwrap_or_default()
    }

    fn set(&mut self, name: &str, value: impl Into<String>) {
        self.variables.insert(PROGRAMS.variable(name).into(), value.into());
    }

    fn has(&self, tool: &str) -> bool {
        self.machine.borrow().has(tool)
    }

    fn forge(&self, topic: &str, bytes: Vec<u8>) -> Vec<u8> {
        self.machine.borrow_mut().forger.pass(topic, bytes)
    }

    fn forge_text(&self, topic: &str, text: &str) -> String {
        text_of(&self.forge(topic, bytes_of(text)))
    }

    fn echo(&self, text: &str) {
        self.tty.print(bytes_of(&format!("{text}\n")));
    }

    /// At the prompt that is usual. In a script, it is a fault of the library or a gap in this simulation.
    fn cannot_run(&self, what: &str) -> Status {
        match &self.source {
            Some(source) => self.machine.borrow_mut().failures.push((bytes_of(source), what.into())),
            None => self.echo(&format!("sh: {what}")),
        }
        Ok(false)
    }

    /// The shell's `read -r`. Also tells whether the line has its end.
    async fn read_line(&self) -> Result<(String, bool), Interrupted> {
        self.read_whole_line().await.map(|(line, has_end)| (line.trim_matches([' ', '\t']).into(), has_end))
    }

    /// The same with an empty `IFS`.
    async fn read_whole_line(&self) -> Result<(String, bool), Interrupted> {
        let (mut line, deadline) = (Vec::new(), self.tty.after(self.read_limit.unwrap_or(Micros::MAX)));
        loop {
            match self.tty.read(deadline).await? {
                Some(0) => {}
                end @ (None | Some(b'\n')) => {
                    return Ok((text_of(&line), end.is_some()));
                }
                Some(byte) => line.push(byte),
            }
        }
    }

    async fn eval(&mut self, script: &str) -> Status {
        match syntax::parse(script) {
            Ok(list) => self.run_list(&list).await,
            Err(_) => self.cannot_run("syntax error"),
        }
    }

    async fn run_list(&mut self, list: &List) -> Status {
        let mut has_succeeded = true;
        for (when, command) in list {
            if *when == When::Always || has_succeeded == (*when == When::AfterSuccess) {
                has_succeeded = Box::pin(self.run(command)).await?;
            }
        }
        Ok(has_succeeded)
    }

    async fn run(&mut self, command: &Command) -> Status {
        match command {
            Command::Group(list) => self.run_list(list).await,
            Command::Subshell(list) => {
                let ignored = self.tty.ignores_interrupt.get();
                let status = self.clone().run_list(list).await;
                self.tty.ignores_interrupt.set(ignored);
                if matches!(status, Err(Stop::Exit)) { Ok(true) } else { status }
            }
            Command::Definition(function) => {
                self.defined.insert(&function.name);
                Ok(true)
            }
            Command::Body(function) => self.call(function, &self.arguments.clone()).await,
            Command::Simple(written) => {
                let words: Vec<_> =
                    written.iter().filter_map(|word| words::expand(word, &self.variables)).collect();
                match &words[..] {
                    [word] if words::is_assignment(&written[0]) => {
                        let (name, value) = word.split_once('=').unwrap();
                        self.variables.insert(name.into(), value.into());
                        Ok(true)
                    }
                    _ => self.run_words(&words).await,
                }
            }
        }
    }

    /// The function that a word of a request names, if it has been sent.
    fn function(&self, short_name: &str) -> Option<&'static Function> {
        PROGRAMS.named(short_name).filter(|function| self.defined.contains(&*function.name))
    }

    /// A function that `function` needs, itself or by way of others, and that has not been sent.
    fn undefined(&self, function: &Function) -> Option<&'static str> {
        let mut called = function.calls.iter().map(|&number| &PROGRAMS.functions[number]);
        called.find_map(
            |it| if self.defined.contains(&*it.name) { self.undefined(it) } else { Some(&*it.name) },
        )
    }

    async fn call(&mut self, function: &'static Function, arguments: &[String]) -> Status {
        if let Some(missing) = self.undefined(function) {
            return self.cannot_run(&format!("{missing}: not defined"));
        }
        let arguments: Vec<_> = arguments.iter().map(String::as_str).collect();
        self.topic = &function.name;
        Box::pin(functions::call(self, &function.name, &arguments)).await
    }

    async fn run_words(&mut self, words: &[impl AsRef<str>]) -> Status {
        let words: Vec<_> = words.iter().map(AsRef::as_ref).collect();
        let owned = |words: &[&str]| words.iter().map(|&word| word.into()).collect::<Vec<String>>();
        if let Some(function) = words.first().and_then(|name| self.function(name)) {
            return self.call(function, &owned(&words[1..])).await;
        }
        match words[..] {
            ["set", "--", ref arguments @ ..] => self.arguments = owned(arguments),
            [] | [":" | "true" | "set" | "unalias", ..] => {}
            ["echo", ref arguments @ ..] => self.echo(&arguments.join(" ")),
            ["exit", ..] => return Err(Stop::Exit),
            ["stty", ref arguments @ ..] => return self.stty(&arguments.join(" ")),
            [name, ..] => return self.cannot_run(&format!("{name}: not found")),
        }
        Ok(true)
    }

    fn stty(&self, arguments: &str) -> Status {
        match self.tty.modes().after_stty(arguments) {
            _ if !self.has("stty") => return Ok(false),
            Some(modes) => self.tty.set_modes(modes),
            None => return self.cannot_run(&format!("stty: {arguments}")),
        }
        Ok(true)
    }
}
