//! What a command line asks for.

use crate::options::{Effect, NOTES, Note};
use no_frills::error::Result;
use no_frills::plan::Action;
use no_frills::settings::{Kind, Settings, Var};
use no_frills::transfer::{Job, Protocol};
use no_frills::{fail, text};

#[derive(Default)]
pub struct Request {
    /// Only what the command line chose.
    pub settings: Settings,
    pub operand: Option<Vec<u8>>,
    pub actions: Vec<Action>,
    notes: [Option<Vec<u8>>; NOTES],
}

impl Request {
    pub fn value(&self, note: Note) -> Option<&[u8]> {
        self.notes[note as usize].as_deref()
    }

    pub fn has(&self, note: Note) -> bool {
        self.value(note).is_some()
    }

    /// The speed, if one was given.
    pub fn speed(&self) -> Option<u32> {
        (self.settings.is_chosen(Var::Baudrate) && !self.settings.keeps_speed())
            .then(|| self.settings.number(Var::Baudrate))
    }

    /// For a stray operand, since `~p` and `~t` take a second name and `--put` and `--take` do not.
    pub fn advice_on_a_copy(&self) -> Option<&'static str> {
        let is_copy =
            |action: &Action| matches!(action, Action::Transfer(Job::Put { .. } | Job::Take { .. }));
        self.actions.iter().any(is_copy).then_some("to name a copy, write --as NAME")
    }

    pub fn apply(&mut self, effect: Effect, value: Option<Vec<u8>>) -> Result {
        let settings = &mut self.settings;
        let given = value.as_deref().unwrap_or_default();
        match effect {
            Effect::Set(var) if value.is_none() => settings.switch(var, true)?,
            // The shell has dealt with a path's backslashes.
            Effect::Set(var) if var.kind() == Kind::Path => {
                settings.set_exactly(var, given)?;
                if var == Var::Record {
                    settings.set_flag(Var::Script, true);
                }
            }
            Effect::Set(var) => settings.set(var, given)?,
            Effect::Off(Var::Record) => settings.set_flag(Var::Script, false),
            Effect::Off(var) => settings.switch(var, false)?,
            Effect::SetBoth(one, other, on) => {
                [one, other].iter().for_each(|&var| settings.set_flag(var, on))
            }
            Effect::ToTerminal => {
                settings.set(Var::Imap, b"crcrlf").and(settings.set(Var::Omap, b"crcrlf"))?
            }
            Effect::Note(note) => {
                self.notes[note as usize] = Some(given.to_vec());
                self.follow_parity_letters(note)?;
            }
            Effect::Send => self.actions.push(Action::Send(text::decode(given))),
            Effect::Expect => self.actions.push(Action::Expect(text::decode(given))),
            Effect::Break => self.actions.push(Action::Break),
            Effect::Exec if !given.is_empty() => self.actions.push(Action::Exec(given.to_vec())),
            Effect::SetWords => {
                // A mistake is found before the line is opened. Words that only show something are left for later.
                let mut trial = Settings::default();
                let changes =
                    |word: &&[u8]| *word != b"all" && (word.contains(&b'=') || !word.ends_with(b"?"));
                text::words(given).filter(changes).try_for_each(|word| trial.obey(word))?;
                self.actions.push(Action::Set(given.to_vec()));
            }
            _ => self.add_transfer(effect, given)?,
        }
        Ok(())
    }

    fn follow_parity_letters(&mut self, note: Note) -> Result {
        let parity: &[u8] = match note {
            Note::Even | Note::Odd if self.has(Note::Even) && self.has(Note::Odd) => b"mark",
            Note::Even => b"even",
            Note::Odd => b"odd",
            _ => return Ok(()),
        };
        self.settings.set(Var::Parity, parity)
    }

    fn add_transfer(&mut self, effect: Effect, given: &[u8]) -> Result {
        // Without --as, a copy goes into the current directory: a take of /etc/passwd must not replace ours.
        let (name, base) = (given.to_vec(), default_name(given).to_vec());
        let last = match self.actions.last_mut() {
            Some(Action::Transfer(job)) => Some(job),
            _ => None,
        };
        let job = match (effect, last) {
            _ if given.is_empty() => fail!(Usage, "an action needs a name or command, and this one is empty"),
            (Effect::As, Some(Job::Put { remote: to, .. } | Job::Take { local: to, .. })) => {
                *to = name;
                return Ok(());
            }
            (Effect::As, _) => fail!(Usage, "--as {}: it must follow --put or --take", given),
            (Effect::Blocks(Protocol::Ymodem), Some(Job::Blocks(Protocol::Ymodem, batch))) => {
                batch.push(name);
                return Ok(());
            }
            (Effect::Blocks(protocol), _) => Job::Blocks(protocol, vec![name]),
            (Effect::Put, _) => Job::Put { local: name, remote: base },
            (Effect::Take, _) => Job::Take { remote: name, local: text!("./{}", base) },
            (Effect::Login, _) => Job::Login(name),
            (Effect::Capture, _) => Job::Capture(name),
            _ => Job::Run(name),
        };
        self.actions.push(Action::Transfer(job));
        Ok(())
    }
}

/// The last name in a path. A directory may be written with a slash at its end, or as `..` or `/`.
fn default_name(given: &[u8]) -> &[u8] {
    text::parts(given, b"/").last().filter(|&name| name != b"..").unwrap_or(b".")
}
