//! A wrapper around the getopts crate, which accepts arguments that are not UTF-8 and keeps the options in their
//! order.

use getopts::{Fail, HasArg, Occur};

/// A word that getopts must not split into letters, such as `-9600`, is passed as the value of a long option with
/// this name. No command line can spell the name, since `widen` makes only characters below U+0100.
const WHOLE: &str = "\u{100}";
const WHOLE_PREFIX: &str = "--\u{100}=";

/// An option that the parser is to accept.
pub struct Declared<'a> {
    /// A letter or a long name, without dashes.
    pub name: &'a [u8],
    pub argument: HasArg,
}

/// An option that was found on the command line.
pub struct Given {
    position: usize,
    /// Its index among the declared options. None for a word that `is_whole` picked; `value` is then that word.
    pub option: Option<usize>,
    pub value: Option<Vec<u8>>,
}

pub enum ParseError {
    Unknown(Vec<u8>),
    UnwantedValue(Vec<u8>),
    /// The last word is an option that needs a value. getopts has no other failure here, since no option is
    /// required and each may be repeated.
    MissingValue,
}

/// Returns the options in the order given, and the operands.
/// A word for which `is_whole` holds is not taken apart, unless it is the value of the option before it.
pub fn parse(
    declared: &[Declared],
    arguments: &[Vec<u8>],
    is_whole: &dyn Fn(&[u8]) -> bool,
) -> Result<(Vec<Given>, Vec<Vec<u8>>), ParseError> {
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
        Fail::UnrecognizedOption(name) => ParseError::Unknown(narrow(&name)),
        Fail::UnexpectedArgument(name) => ParseError::UnwantedValue(narrow(&name)),
        _ => ParseError::MissingValue,
    })?;

    // getopts groups the options by name, so sort them back by position. Index 0 of `names` is `WHOLE`.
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

/// Returns `prefix` and then `bytes` read as Latin-1, since getopts takes only UTF-8.
fn widen(prefix: &str, bytes: &[u8]) -> String {
    let mut characters = String::from(prefix);
    bytes.iter().for_each(|&byte| characters.push(byte.into()));
    characters
}

/// Undoes `widen`. It also strips `WHOLE_PREFIX` from a word that turned out to be a value, as in `--send -1`.
fn narrow(characters: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    let characters = characters.strip_prefix(WHOLE_PREFIX).unwrap_or(characters);
    characters.chars().for_each(|character| bytes.push(character as u8));
    bytes
}
