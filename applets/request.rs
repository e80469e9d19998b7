//! What a command line asks for.

use crate::options::{Effect, NOTES, Note, Step};
use no_frills::error::Result;
use no_frills::feature::Feature;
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
            Effect::Act(step) if Feature::has_any_action() => self.add_step(step, given)?,
            Effect::Act(_) => return Err(Feature::Actions.absence(given)),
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

    fn add_step(&mut self, step: Step, given: &[u8]) -> Result {
        let may_be_empty = matches!(step, Step::Send | Step::Expect | Step::Break | Step::SetWords);
        if given.is_empty() && !may_be_empty {
            fail!(Usage, "an action needs a name or command, and this one is empty");
        }
        // Without --as, a copy goes into the current directory: a take of /etc/passwd must not replace ours.
        let (name, base) = (given.to_vec(), default_name(given).to_vec());
        let action = match step {
            Step::Send => Action::Send(text::decode(given)),
            Step::Expect => Action::Expect(text::decode(given)),
            Step::Break => Action::Break,
            Step::SetWords => check_words(given).map(|()| Action::Set(name))?,
            Step::Exec => Action::Exec(name),
            Step::Login => Action::Transfer(Job::Login(name)),
            Step::Run => Action::Transfer(Job::Run(name)),
            Step::Capture => Action::Transfer(Job::Capture(name)),
            Step::Put => Action::Transfer(Job::Put { local: name, remote: base }),
            Step::Take => Action::Transfer(Job::Take { remote: name, local: text!("./{}", base) }),
            Step::As => return self.name_the_copy(name),
            Step::Blocks(protocol) => match (protocol, self.actions.last_mut()) {
                (Protocol::Ymodem, Some(Action::Transfer(Job::Blocks(Protocol::Ymodem, batch)))) => {
                    batch.push(name);
                    return Ok(());
                }
                _ => Action::Transfer(Job::Blocks(protocol, vec![name])),
            },
        };
        self.actions.push(action);
        Ok(())
    }

    fn name_the_copy(&mut self, name: Vec<u8>) -> Result {
        match self.actions.last_mut() {
            Some(Action::Transfer(Job::Put { remote: to, .. } | Job::Take { local: to, .. })) => *to = name,
            _ => fail!(Usage, "--as {}: it must follow --put or --take", name),
        }
        Ok(())
    }
}

/// Finds a mistake before the line is opened. Words that only show something are left for later.
fn check_words(words: &[u8]) -> Result {
    let mut trial = Settings::default();
    let changes = |word: &&[u8]| *word != b"all" && (word.contains(&b'=') || !word.ends_with(b"?"));
    text::words(words).filter(changes).try_for_each(|word| trial.obey(word))
}

/// The last name in a path. A directory may be written with a slash at its end, or as `..` or `/`.
fn default_name(given: &[u8]) -> &[u8] {
    text::parts(given, b"/").last().filter(|&name| name != b"..").unwrap_or(b".")
}
