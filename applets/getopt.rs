//! getopts, made to take any bytes and to keep the options in their order.

use getopts::{Fail, HasArg, Occur};

/// A word that getopts must not look into becomes the value of a long option with this name.
/// No command line can spell it, since `widen` makes only characters below U+0100.
const WHOLE: &str = "\u{100}";
const WHOLE_PREFIX: &str = "--\u{100}=";

pub struct Declared<'a> {
    /// A letter or a long name, without dashes.
    pub name: &'a [u8],
    pub argument: HasArg,
}

pub struct Given {
    position: usize,
    /// Its index among the declared options. None for a word that was to be left whole, which is the value.
    pub option: Option<usize>,
    pub value: Option<Vec<u8>>,
}

pub enum Fault {
    Unknown(Vec<u8>),
    UnwantedValue(Vec<u8>),
    /// No option is required, and each may be repeated, so this is about the last word.
    MissingValue,
}

/// Returns the options in the order given, and the operands.
/// A word for which `is_whole` holds is not taken apart, unless it is the value of the option before it.
pub fn parse(
    declared: &[Declared],
    arguments: &[Vec<u8>],
    is_whole: &dyn Fn(&[u8]) -> bool,
) -> Result<(Vec<Given>, Vec<Vec<u8>>), Fault> {
    let mut parser = getopts::Options::new();
    parser.opt("", WHOLE, "", "", HasArg::Yes, Occur::Multi);
    let mut names = vec![widen(WHOLE, b"")];
    for option in declared {
        let name = widen("", option.name);
        let (letter, long) = if name.len() == 1 { (&*name, "") } else { ("", &*name) };
        parser.opt(letter, long, "", "", option.argument, Occur::Multi);
        names.push(name);
    }
    let words = arguments.iter().map(|word| widen(if is_whole(word) { WHOLE_PREFIX } else { "" }, word));
    let matches = parser.parse(words).map_err(|failure| match failure {
        Fail::UnrecognizedOption(name) => Fault::Unknown(narrow(&name)),
        Fail::UnexpectedArgument(name) => Fault::UnwantedValue(narrow(&name)),
        _ => Fault::MissingValue,
    })?;

    // getopts groups the options by name, and tells each one's position.
    let mut given = Vec::new();
    for (index, name) in names.iter().enumerate() {
        let values = matches.opt_strs_pos(name);
        for position in matches.opt_positions(name) {
            let value = values.iter().find(|value| value.0 == position).map(|value| narrow(&value.1));
            let place = given.partition_point(|other: &Given| other.position <= position);
            given.insert(place, Given { position, option: index.checked_sub(1), value });
        }
    }
    let mut operands = Vec::new();
    matches.free.iter().for_each(|operand| operands.push(narrow(operand)));
    Ok((given, operands))
}

/// getopts takes only UTF-8, so each byte travels through it as the character of that number.
fn widen(prefix: &str, bytes: &[u8]) -> String {
    let mut characters = String::from(prefix);
    bytes.iter().for_each(|&byte| characters.push(byte.into()));
    characters
}

/// The bytes that were typed. A word that was a value after all, as in `--send -1`, loses its prefix.
fn narrow(characters: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    let characters = characters.strip_prefix(WHOLE_PREFIX).unwrap_or(characters);
    characters.chars().for_each(|character| bytes.push(character as u8));
    bytes
}
