//! From a command line to a request, by way of getopts.

use crate::options::{COMMON, Cell, Effect, Opt};
use crate::request::Request;
use getopts::{Fail, HasArg, Occur};
use no_frills::error::{Kind as ErrorKind, Result};
use no_frills::settings::{Kind, Var};
use no_frills::{error, fail, text};

/// An option that the command line uses.
struct Used {
    name: String,
    argument: HasArg,
    effect: Effect,
}

/// The command line as getopts can take it, and the options in it. Declaring only those, out of
/// more than a hundred, keeps getopts' tables from outweighing the rest of the program's memory.
#[derive(Default)]
struct Survey {
    words: Vec<String>,
    used: Vec<Used>,
}

pub fn parse(own: &[Opt], arguments: &[Vec<u8>]) -> Result<Request> {
    let survey = Survey::of(own, arguments)?;
    let mut options = getopts::Options::new();
    for used in &survey.used {
        let (letter, long) = if used.name.len() == 1 { (&*used.name, "") } else { ("", &*used.name) };
        options.opt(letter, long, "", "", used.argument, Occur::Multi);
    }
    let matches = options.parse(&survey.words).map_err(|failure| match failure {
        Fail::UnexpectedArgument(name) => error!(Usage, "--{} takes no value", name),
        // The survey has ruled out all other failures.
        _ => error!(Usage, "{} needs a value; see --help", arguments.last().map_or(&[][..], |last| last)),
    })?;

    let mut given: Vec<(usize, Effect, Option<Vec<u8>>)> = Vec::new();
    for used in &survey.used {
        let values = matches.opt_strs_pos(&used.name);
        for position in matches.opt_positions(&used.name) {
            let value = values.iter().find(|value| value.0 == position).map(|value| narrow(&value.1));
            given.insert(given.partition_point(|other| other.0 <= position), (position, used.effect, value));
        }
    }
    let mut request = Request::default();
    for (_, effect, value) in given {
        request.apply(effect, value).map_err(|error| error.as_kind(ErrorKind::Usage))?;
    }
    if let [_, extra, ..] = &matches.free[..] {
        let hint = if text::number(extra.as_bytes()).is_some() {
            "a speed is written with a dash"
        } else {
            "see --help"
        };
        fail!(Usage, "{}: one operand too many; {}", narrow(extra), hint);
    }
    request.operand = matches.free.first().map(|operand| narrow(operand));
    Ok(request)
}

/// getopts takes only UTF-8, so each byte travels through it as the character of that number.
fn widen(bytes: &[u8]) -> String {
    let mut characters = String::new();
    bytes.iter().for_each(|&byte| characters.push(byte.into()));
    characters
}

fn narrow(characters: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    characters.chars().for_each(|character| bytes.push(character as u8));
    bytes
}

impl Survey {
    fn of(own: &[Opt], arguments: &[Vec<u8>]) -> Result<Survey> {
        let mut survey = Survey::default();
        let (mut is_value, mut options_ended) = (false, false);
        for word in arguments {
            let is_option = !std::mem::take(&mut is_value) && !options_ended;
            let word = if is_option { respell(own, word) } else { word.clone() };
            match &word[..] {
                _ if !is_option => {}
                b"--" => options_ended = true,
                [b'-', b'-', long @ ..] => {
                    let name = text::cut(long, b'=').0;
                    is_value = survey.note(own, Cell::Long, name)? && name == long;
                }
                [b'-', letters @ ..] => {
                    for (at, letter) in letters.iter().enumerate() {
                        if survey.note(own, Cell::Letter, &[*letter])? {
                            is_value = at + 1 == letters.len();
                            break;
                        }
                    }
                }
                _ => {}
            }
            survey.words.push(widen(&word));
        }
        Ok(survey)
    }

    /// Looks an option up, and tells if it needs a value.
    fn note(&mut self, own: &[Opt], cell: Cell, name: &[u8]) -> Result<bool> {
        let is_long = matches!(cell, Cell::Long);
        let row = own.iter().chain(COMMON).find(|row| !name.is_empty() && row.cell(cell) == name);
        let found = match row {
            Some(row) if row.cell(Cell::Placeholder).is_empty() => Some((HasArg::No, row.1)),
            Some(row) => Some((HasArg::Yes, row.1)),
            None if is_long => variable_option(name)?,
            None => None,
        };
        let Some((argument, effect)) = found else {
            fail!(Usage, "{}{}: no such option; see --help", if is_long { "--" } else { "-" }, name);
        };
        let name = widen(name);
        if self.used.iter().all(|used| used.name != name) {
            self.used.push(Used { name, argument, effect });
        }
        Ok(argument == HasArg::Yes)
    }
}

/// Gives long names to the classic options that getopts would take for clusters of letters.
fn respell(own: &[Opt], word: &[u8]) -> Vec<u8> {
    let has = |long: &[u8]| own.iter().any(|option| option.cell(Cell::Long) == long);
    match word {
        b"-anytilda" => text!("--anytilda"),
        b"-tandem" => text!(if has(b"xonxoff") { "--xonxoff" } else { "--tandem" }),
        [b'-', digit @ b'0'..=b'9'] if has(b"unit") => text!("--unit={}", [*digit]),
        [b'-', speed @ ..] if speed.first().is_some_and(u8::is_ascii_digit) => text!("--baudrate={}", speed),
        _ => word.to_vec(),
    }
}

fn variable_option(name: &[u8]) -> Result<Option<(HasArg, Effect)>> {
    if name == b"log" {
        fail!(Usage, "--log: to save what the line sends, use --record=FILE");
    }
    if let Some(var) = name.strip_prefix(b"no-").and_then(Var::named) {
        return Ok(Some((HasArg::No, Effect::Off(var))));
    }
    let argument = |var: Var| if var.kind() == Kind::Flag { HasArg::Maybe } else { HasArg::Yes };
    Ok(Var::named(name).map(|var| (argument(var), Effect::Set(var))))
}
