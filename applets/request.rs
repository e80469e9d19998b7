//! `Request`: a parsed command line, and the effect that each option has on it.

use crate::actions::Actions;
use crate::options::{Effect, OPT_COUNT, Opt};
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
    /// The variables that the command line set. The applet lays them over those from its configuration files.
    pub settings: Settings,
    pub operand: Option<Vec<u8>>,
    pub actions: Actions,
    /// The value of each `Opt` that was given, which is empty if the option takes none.
    stored: [Option<Vec<u8>>; OPT_COUNT],
}

impl Request {
    pub fn value(&self, opt: Opt) -> Option<&[u8]> {
        self.stored[opt as usize].as_deref()
    }

    pub fn has(&self, opt: Opt) -> bool {
        self.value(opt).is_some()
    }

    /// The speed, if one was given.
    pub fn speed(&self) -> Option<u32> {
        (self.settings.is_chosen(Var::Baudrate) && !self.settings.keeps_speed())
            .then(|| self.settings.number(Var::Baudrate))
    }

    /// The remote(5) files: `$REMOTE` and `/etc/remote`. With `--dry-run`, a lookup warns of duplicate entries.
    pub fn remote(&self) -> Remote {
        Remote::new(&self.settings).telling_of_hidden(self.has(Opt::DryRun))
    }

    /// Like `remote`, but with `~/.remote` too. Search it only after everything else has failed.
    pub fn remote_with_personal(&self) -> Remote {
        Remote::with_personal_file(&self.settings).telling_of_hidden(self.has(Opt::DryRun))
    }

    /// The USB port to use where no line is named, if there is one.
    pub fn usb_port(&self) -> Option<Target> {
        ports::usb_port(self.has(Opt::Newest))
    }

    /// The last resort when nothing names a line. With `--reconnect` and no USB port yet, the target is the first
    /// one to appear. Otherwise this fails, with `how_to_name` as advice, except in a dry run.
    pub fn without_a_line(&self, how_to_name: &str) -> Result<Target> {
        if self.has(Opt::DryRun) {
            return Ok(Target::default());
        }
        let awaited = self.settings.on(Var::Reconnect).then(ports::awaited_usb_port).flatten();
        awaited.ok_or_else(|| ports::no_choice(how_to_name))
    }

    /// Advice for a stray operand that was probably meant for an action: `--run ls /tmp` lacks quotes, and
    /// `--put a b` copies the syntax of `~p`, which takes a second name.
    pub fn stray_operand_advice(&self) -> Option<&'static str> {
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

    /// Carries out one option.
    pub fn apply(&mut self, effect: Effect, value: Option<&[u8]>) -> Result {
        let settings = &mut self.settings;
        let given = value.unwrap_or_default();
        match effect {
            Effect::Set(var) if value.is_none() => settings.switch(var, true)?,
            // A path is not searched for `\n` or `^X`: the shell has already dealt with its backslashes.
            Effect::Set(var) if var.kind() == Kind::Path => {
                settings.set_exactly(var, given)?;
                if var == Var::Record {
                    settings.set_flag(Var::Script, true);
                }
            }
            // Each `--exclude` adds a pattern. A slash separates them, since no file name contains one.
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
            Effect::Store(opt) => {
                self.stored[opt as usize] = Some(given.to_vec());
                self.update_parity(opt)?;
            }
            Effect::Act(step) if Feature::has_any_action() => self.actions.add(step, given)?,
            Effect::Act(_) => return Err(Feature::Actions.absence(given)),
        }
        Ok(())
    }

    /// Sets `parity` after `-e` or `-o`. Both together mean mark parity.
    fn update_parity(&mut self, opt: Opt) -> Result {
        let parity: &[u8] = match opt {
            Opt::Even | Opt::Odd if self.has(Opt::Even) && self.has(Opt::Odd) => b"mark",
            Opt::Even => b"even",
            Opt::Odd => b"odd",
            _ => return Ok(()),
        };
        self.settings.set(Var::Parity, parity)
    }
}
