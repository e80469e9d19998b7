//! What a command line asks for.

use crate::actions::Actions;
use crate::options::{Effect, NOTES, Note};
use no_frills::directory::{Target, ports, remote::Remote};
use no_frills::error::Result;
use no_frills::feature::Feature;
use no_frills::plan::Action;
use no_frills::settings::{Kind, Settings, Var};
use no_frills::transfer::Job;
use no_frills::{fail, text};

pub const QUOTING_ADVICE: &str = "put a command of several words in quotes";

#[derive(Default)]
pub struct Request {
    /// Only what the command line chose.
    pub settings: Settings,
    pub operand: Option<Vec<u8>>,
    pub actions: Actions,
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

    pub fn remote(&self) -> Remote {
        Remote::new(&self.settings).telling_of_hidden(self.has(Note::DryRun))
    }

    /// With `~/.remote`, for when nothing else has led to a line.
    pub fn last_remote(&self) -> Remote {
        Remote::with_personal_file(&self.settings).telling_of_hidden(self.has(Note::DryRun))
    }

    /// The USB port to use where no line is named, if there is one.
    pub fn usb_port(&self) -> Option<Target> {
        ports::usb_port(self.has(Note::Newest))
    }

    /// What is left when nothing leads to a line: to wait for a port, or to say `how_to_name` one.
    pub fn without_a_line(&self, how_to_name: &str) -> Result<Target> {
        if self.has(Note::DryRun) {
            return Ok(Target::default());
        }
        let awaited = self.settings.on(Var::Reconnect).then(ports::awaited_usb_port).flatten();
        awaited.ok_or_else(|| ports::no_choice(how_to_name))
    }

    /// For a stray operand, which may have been meant for an action. `~p` and `~t` take a second name.
    pub fn advice_on_an_operand(&self) -> Option<&'static str> {
        self.actions.list.iter().filter(|_| Feature::has_any_action()).find_map(|action| match action {
            Action::Transfer(Job::Put { .. } | Job::Take { .. }) => {
                Some("quote a pattern, or to name a copy, write --as NAME")
            }
            Action::Transfer(Job::Run(command) | Job::Capture(command) | Job::Pipe(command))
            | Action::Exec(command)
            | Action::Attach(command) => (!command.contains(&b' ')).then_some(QUOTING_ADVICE),
            _ => None,
        })
    }

    pub fn apply(&mut self, effect: Effect, value: Option<&[u8]>) -> Result {
        let settings = &mut self.settings;
        let given = value.unwrap_or_default();
        match effect {
            Effect::Set(var) if value.is_none() => settings.switch(var, true)?,
            // The shell has dealt with a path's backslashes.
            Effect::Set(var) if var.kind() == Kind::Path => {
                settings.set_exactly(var, given)?;
                if var == Var::Record {
                    settings.set_flag(Var::Script, true);
                }
            }
            // No name holds a slash, so that can separate the patterns.
            Effect::Set(Var::Exclude) if Feature::Transfer.is_built() => {
                let [pattern] = text::parts(given, b"/").collect::<Vec<_>>()[..] else {
                    fail!(Usage, "--exclude={}: expected a pattern for one name, without a directory", given);
                };
                let earlier = settings.text(Var::Exclude);
                let patterns = text!("{}{}{}", earlier, if earlier.is_empty() { "" } else { "/" }, pattern);
                settings.set_exactly(Var::Exclude, &patterns)?
            }
            Effect::Set(var) => {
                settings.set(var, given)?;
                if var == Var::Timeformat && !settings.is_chosen(Var::Timestamp) {
                    settings.set_flag(Var::Timestamp, true);
                }
            }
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
            Effect::Act(step) if Feature::has_any_action() => self.actions.add(step, given)?,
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
}
