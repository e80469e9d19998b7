//! Builds the script from the options that are actions, such as `--send` and `--put`, and checks their order.
//! `src/script.rs` runs it.
//!
//! An action has three forms: its row in `options::COMMON`, whose effect is `Act(Step::...)`; that `Step`, which
//! says only which option was given; and the `Action` that `Actions::add` makes of the step and its parsed value.
//!
//! # Adding an action
//!
//! 1. In `options.rs`, add a `Step` and a row, and do the other steps at the head of that file.
//! 2. In `src/script.rs`, add an `Action`, and do the other steps at the head of that file.
//! 3. In `Actions::add`, add the arm that makes the `Action`. Name the step in `may_be_empty` if it takes no value
//!    or an empty one, and in the arm that returns early if its feature is not built.
//! 4. If it must come before or after another action, say so in `check_order`.

use crate::options::Step;
use no_frills::error::{Kind, Result};
use no_frills::feature::Feature;
use no_frills::notation;
use no_frills::plan::Action;
use no_frills::settings::{self, Settings};
use no_frills::transfer::{self, Job, Protocol};
use no_frills::{error, fail, text, warn};

#[derive(Default)]
pub struct Actions {
    pub list: Vec<Action>,
}

impl Actions {
    /// Adds the action for one option, or modifies the last action. `value` is empty if the option takes none.
    pub fn add(&mut self, step: Step, value: &[u8]) -> Result {
        let may_be_empty = matches!(
            step,
            Step::Send
                | Step::Expect
                | Step::Break
                | Step::SetWords
                | Step::Uboot
                | Step::Finally
                | Step::Query
        );
        if value.is_empty() && !may_be_empty {
            fail!(Usage, "an action needs a text, a name or a command, and this one is empty");
        }
        self.check_order(Some(step))?;
        // Without --as, a copy goes into the current directory: a take of /etc/passwd must not replace ours.
        let (name, base) = (value.to_vec(), default_name(value).to_vec());
        let action = match step {
            // `arguments::parse` has already refused an option whose feature is not built. Returning early here
            // lets the compiler drop its arm below.
            Step::Send | Step::Expect | Step::Break | Step::SetWords if !Feature::Actions.is_built() => {
                return Ok(());
            }
            Step::Or
            | Step::Sleep
            | Step::Repeat
            | Step::FailOn
            | Step::On
            | Step::Reply
            | Step::Finally
            | Step::Query
                if !Feature::Scripts.is_built() =>
            {
                return Ok(());
            }
            Step::Login | Step::Attach | Step::Capture | Step::Pipe | Step::Blocks(_)
                if !Feature::Transfer.is_built() =>
            {
                return Ok(());
            }
            Step::SendHex if !Feature::Hex.is_built() => return Ok(()),
            Step::Send => Action::Send(notation::decode_keys(value)),
            Step::SendHex => {
                Action::Send(notation::decode_hex(value).map_err(|error| error.as_kind(Kind::Usage))?)
            }
            Step::Query => Action::Query(name),
            Step::Expect => Action::Expect(text::decode(value)),
            Step::Break => Action::Break,
            Step::SetWords => check_set_words(value).map(|()| Action::Set(name))?,
            Step::Exec => Action::Exec(name),
            Step::Login => Action::Transfer(Job::Login(name)),
            Step::Run => Action::Transfer(Job::Run(name)),
            Step::Attach => Action::Attach(name),
            Step::Capture => Action::Transfer(Job::Capture(name)),
            Step::Pipe if self.list.iter().any(|action| matches!(action, Action::Transfer(Job::Pipe(_)))) => {
                fail!(Usage, "--pipe: there is one standard input, so only one command can have it")
            }
            Step::Pipe => Action::Transfer(Job::Pipe(name)),
            Step::Put => Action::Transfer(Job::Put { local: name, remote: base }),
            Step::Take => Action::Transfer(Job::Take { remote: name, local: text!("./{}", base) }),
            Step::Or => Action::Or(text::decode(value)),
            Step::Sleep => Action::Sleep(parse_seconds(value)?),
            Step::Repeat => Action::Repeat(text::decode(value)),
            Step::FailOn => Action::FailOn(text::decode(value)),
            Step::On => Action::On { text: text::decode(value), reply: Vec::new() },
            Step::Reply => {
                if let Some(Action::On { reply, .. }) = self.list.last_mut() {
                    *reply = text::decode(value);
                }
                return Ok(());
            }
            Step::Uboot => Action::Uboot,
            Step::Finally => Action::Finally,
            Step::As => return self.set_destination(name),
            // Several `--ymodem` in a row make one batch.
            Step::Blocks(protocol) => match (protocol, self.list.last_mut()) {
                (Protocol::Ymodem, Some(Action::Transfer(Job::Blocks(Protocol::Ymodem, batch)))) => {
                    batch.push(name);
                    return Ok(());
                }
                _ => Action::Transfer(Job::Blocks(protocol, vec![name])),
            },
        };
        self.list.push(action);
        Ok(())
    }

    /// Fails unless `next` may follow the last action. None stands for the end of the command line.
    fn check_order(&self, next: Option<Step>) -> Result {
        if !Feature::Scripts.is_built() {
            return Ok(());
        }
        match (self.list.last(), next) {
            (Some(Action::On { reply, .. }), Some(Step::Reply)) if reply.is_empty() => Ok(()),
            (Some(Action::On { reply, text }), _) if reply.is_empty() => {
                fail!(Usage, "--on {}: --reply must follow it", text)
            }
            (Some(Action::Repeat(_)), Some(Step::Expect | Step::Uboot)) => Ok(()),
            (Some(Action::Repeat(_)), _) => fail!(Usage, "--repeat: --expect or --uboot must follow it"),
            (Some(Action::Expect(_) | Action::Or(_)), Some(Step::Or)) => Ok(()),
            (Some(Action::Finally), None) => fail!(Usage, "--finally: an action must follow it"),
            (_, Some(Step::Or)) => fail!(Usage, "--or: it must follow --expect"),
            (_, Some(Step::Reply)) => fail!(Usage, "--reply: it must follow --on"),
            _ => Ok(()),
        }
    }

    /// Finds the mistakes that only the whole list shows. `stays` is whether `--stay` was given.
    pub fn check(&self, stays: bool) -> Result {
        self.check_order(None)?;
        let mut is_at_uboot = false;
        for action in self.list.iter().filter(|_| Feature::Uboot.is_built()) {
            match action {
                Action::Uboot => is_at_uboot = true,
                Action::Transfer(Job::Login(_)) => is_at_uboot = false,
                Action::Transfer(job) if is_at_uboot => transfer::check_for_uboot(job)?,
                Action::Attach(_) if is_at_uboot => {
                    fail!(Usage, "--attach needs a shell; at U-Boot's prompt, use --send and --stay")
                }
                _ => {}
            }
        }
        // The line is still read after the last action with `--stay`, and while we linger after a final `--send`.
        let reads_on =
            stays || matches!(self.list.iter().rfind(|action| !action.is_rule()), Some(Action::Send(_)));
        if Feature::Scripts.is_built() && self.list.last().is_some_and(Action::is_rule) && !reads_on {
            warn!("--fail-on and --on count only for the actions after them, and there are none");
        }
        Ok(())
    }

    /// `--as`: replaces the destination of the put or take before it.
    fn set_destination(&mut self, name: Vec<u8>) -> Result {
        match self.list.last_mut() {
            Some(Action::Transfer(Job::Put { remote: to, .. } | Job::Take { local: to, .. })) => *to = name,
            _ => fail!(Usage, "--as {}: it must follow --put or --take", name),
        }
        Ok(())
    }
}

/// Tries the words of `--set` on scratch settings, to find a mistake before the line is opened. It skips those that
/// only print a value: `all` and `NAME?`.
fn check_set_words(words: &[u8]) -> Result {
    let mut scratch = Settings::default();
    let changes = |word: &&Vec<u8>| *word != b"all" && (word.contains(&b'=') || !word.ends_with(b"?"));
    settings::split(words, false)?.iter().filter(changes).try_for_each(|word| scratch.obey(word))
}

/// The destination of a copy without `--as`: the path's last component, ignoring a trailing slash. For `..` and `/`
/// it is `.`.
fn default_name(value: &[u8]) -> &[u8] {
    text::parts(value, b"/").last().filter(|&name| name != b"..").unwrap_or(b".")
}

/// Parses seconds that may have a fraction: `1.5` gives 1500. Digits after the third decimal are ignored.
fn parse_seconds(seconds: &[u8]) -> Result<u64> {
    let (whole, fraction) = text::cut(seconds, b'.');
    let digits = text!("{}{}000", whole, fraction);
    let is_number = seconds != b"." && digits.iter().all(u8::is_ascii_digit);
    text::decimal(&digits[..whole.len() + 3])
        .filter(|_| is_number)
        .ok_or_else(|| error!(Usage, "--sleep {}: expected seconds, such as 2 or 0.5", seconds))
}
