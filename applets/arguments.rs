//! From a command line to a request. getopts does the parsing.

use crate::Applet;
use crate::mistakes::no_such_option;
use crate::options::{COMMON, Column, Effect, Note, Opt};
use crate::request::Request;
use getopts::{Fail, HasArg, Occur};
use no_frills::error::{Error, Kind as ErrorKind, Result};
use no_frills::settings::{Kind, Var};
use no_frills::{error, fail, text};

/// getopts would take a classic word, such as `-9600` or `-tandem`, for a cluster of letters. So each
/// becomes the value of a long option with this name, which no command line can spell: see `widen`.
const CLASSIC: &str = "\u{100}";
const CLASSIC_PREFIX: &str = "--\u{100}=";

/// An option as getopts has been told of it.
struct Declared {
    name: String,
    argument: HasArg,
    /// None for `CLASSIC`, whose effect depends on its value.
    effect: Option<Effect>,
}

pub fn parse(applet: &Applet, arguments: &[Vec<u8>]) -> Result<Request> {
    let own = applet.options;
    let declared = declare(own, arguments);
    let mut parser = getopts::Options::new();
    for option in &declared {
        let (letter, long) = if option.name.len() == 1 { (&*option.name, "") } else { ("", &*option.name) };
        parser.opt(letter, long, "", "", option.argument, Occur::Multi);
    }
    let is_special = |word: &[u8]| is_classic(word) || lacks_a_dash(own, word);
    let words = arguments.iter().map(|word| widen(if is_special(word) { CLASSIC_PREFIX } else { "" }, word));
    let matches = parser.parse(words).map_err(|failure| explain(applet, failure, arguments))?;

    // getopts groups the options by name, but actions must keep their order.
    let mut given: Vec<(usize, Option<Effect>, Option<Vec<u8>>)> = Vec::new();
    for option in &declared {
        let values = matches.opt_strs_pos(&option.name);
        for position in matches.opt_positions(&option.name) {
            let value = values.iter().find(|value| value.0 == position).map(|value| narrow(&value.1));
            let place = given.partition_point(|other| other.0 <= position);
            given.insert(place, (position, option.effect, value));
        }
    }
    let mut request = Request::default();
    for (_, effect, value) in given {
        let (effect, value) = match effect {
            Some(effect) => (effect, value),
            None => classic_effect(own, &value.unwrap_or_default())?,
        };
        if let (Effect::Set(Var::Record), Some(file)) = (effect, &value) {
            check_record_name(own, file, arguments)?;
        }
        request.apply(effect, value).map_err(|error| error.as_kind(ErrorKind::Usage))?;
    }
    if let [_, extra, ..] = &matches.free[..] {
        let extra = narrow(extra);
        let advice = match text::number(&extra) {
            Some(speed) => text!("a speed is written with a dash, as in -{}", speed),
            None => text!("{}", request.advice_on_a_copy().unwrap_or("see --help")),
        };
        fail!(Usage, "{}: one operand too many; {}", extra, advice);
    }
    request.operand = matches.free.first().map(|operand| narrow(operand));
    Ok(request)
}

/// In `--record --timestamp`, the file's name was forgotten. After an equals sign, any name is meant.
fn check_record_name(own: &[Opt], file: &[u8], arguments: &[Vec<u8>]) -> Result {
    let is_option = file.strip_prefix(b"--").is_some_and(|name| long_option(own, name).is_some());
    if is_option && !arguments.iter().any(|word| text::cut(word, b'=').1 == file) {
        fail!(Usage, "--record needs a file's name, and {} is an option; write --record=FILE", file);
    }
    Ok(())
}

/// Every letter, and those long options that some word names. There are more than a hundred long
/// options, and getopts' tables for all of them would outweigh the rest of the program's memory.
fn declare(own: &[Opt], arguments: &[Vec<u8>]) -> Vec<Declared> {
    let mut declared = vec![Declared { name: CLASSIC.into(), argument: HasArg::Yes, effect: None }];
    let mut add = |name: &[u8], (argument, effect)| {
        let name = widen("", name);
        if !name.is_empty() && declared.iter().all(|option| option.name != name) {
            declared.push(Declared { name, argument, effect: Some(effect) });
        }
    };
    own.iter().for_each(|row| add(row.cell(Column::Letter), meaning(row)));
    for word in arguments {
        let name = text::cut(word.strip_prefix(b"--").unwrap_or_default(), b'=').0;
        long_option(own, name).into_iter().for_each(|found| add(name, found));
    }
    declared
}

fn meaning(row: &Opt) -> (HasArg, Effect) {
    (if row.cell(Column::Placeholder).is_empty() { HasArg::No } else { HasArg::Yes }, row.effect)
}

/// A long option is a row of the tables, a variable, or `no-` and a variable.
fn long_option(own: &[Opt], name: &[u8]) -> Option<(HasArg, Effect)> {
    if let Some(row) = own.iter().chain(COMMON).find(|row| !name.is_empty() && row.cell(Column::Long) == name)
    {
        return Some(meaning(row));
    }
    if let Some(var) = name.strip_prefix(b"no-").and_then(Var::named) {
        return Some((HasArg::No, Effect::Off(var)));
    }
    // People who type --log mean the record, and not the call log.
    let var = Var::named(name).filter(|&var| var != Var::Log)?;
    Some((if var.kind() == Kind::Flag { HasArg::Maybe } else { HasArg::Yes }, Effect::Set(var)))
}

fn is_classic(word: &[u8]) -> bool {
    // The last pattern is no option at all, but getopts would take `--l` for `-l`.
    matches!(
        word,
        b"-anytilda" | b"-tandem" | [b'-', b'0'..=b'9', ..] | [b'-', b'-', _] | [b'-', b'-', _, b'=', ..]
    )
}

/// Whether it is a long option with one dash. As a cluster of letters, `-reconnect` would dial "onnect".
fn lacks_a_dash(own: &[Opt], word: &[u8]) -> bool {
    let name = text::cut(word.strip_prefix(b"-").unwrap_or_default(), b'=').0;
    let is_flag = |letter: &u8| {
        own.iter().any(|row| row.cell(Column::Letter) == [*letter] && meaning(row).0 == HasArg::No)
    };
    name.len() > 2 && long_option(own, name).is_some() && !name.iter().all(is_flag)
}

fn classic_effect(own: &[Opt], word: &[u8]) -> Result<(Effect, Option<Vec<u8>>)> {
    let cu_option = |name: &[u8]| long_option(own, name).map(|found| found.1);
    Ok(match word {
        b"-anytilda" => (Effect::Set(Var::Anytilda), None),
        b"-tandem" => (cu_option(b"xonxoff").unwrap_or(Effect::Set(Var::Tandem)), None),
        [b'-', b'-', ..] => fail!(Usage, "{}: no such option; see --help", text::cut(word, b'=').0),
        _ if lacks_a_dash(own, word) => {
            fail!(Usage, "{}: a long option starts with two dashes; write -{}", word, word)
        }
        [_, digit] if cu_option(b"unit").is_some() => (Effect::Note(Note::Unit), Some(vec![*digit])),
        _ => (Effect::Set(Var::Baudrate), word.get(1..).map(<[u8]>::to_vec)),
    })
}

fn explain(applet: &Applet, failure: Fail, arguments: &[Vec<u8>]) -> Error {
    match failure {
        Fail::UnexpectedArgument(name) => error!(Usage, "--{} takes no value", name),
        Fail::UnrecognizedOption(name) => no_such_option(applet, &narrow(&name), arguments),
        // No option is required, and each may be repeated, so only the last word can be at fault.
        _ => error!(Usage, "{} needs a value; see --help", arguments.last().map_or(&[][..], |last| last)),
    }
}

/// getopts takes only UTF-8, so each byte travels through it as the character of that number.
fn widen(prefix: &str, bytes: &[u8]) -> String {
    let mut characters = String::from(prefix);
    bytes.iter().for_each(|&byte| characters.push(byte.into()));
    characters
}

/// The bytes that were typed. A word that only looked classic, as in `--send -1`, loses its prefix.
fn narrow(characters: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    let characters = characters.strip_prefix(CLASSIC_PREFIX).unwrap_or(characters);
    characters.chars().for_each(|character| bytes.push(character as u8));
    bytes
}
