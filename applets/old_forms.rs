//! Words that getopts would misread: the traditional `-9600`, `-tandem` and `-anytilda`, and long options with the
//! wrong number of dashes, such as `-reconnect`.

use crate::options::{Column, Effect, Opt, Table, long_option};
use getopts::HasArg;
use no_frills::error::Result;
use no_frills::settings::Var;
use no_frills::{fail, text};

/// Whether `word` is one of these forms, and so is for `parse` and not for getopts.
pub fn matches(applet_table: &'static Table, word: &[u8]) -> bool {
    let is_old = matches!(word, b"-anytilda" | b"-tandem" | [b'-', b'0'..=b'9', ..]);
    is_old || has_a_dash_too_many(word) || lacks_a_dash(applet_table, word)
}

/// getopts would take `--l` for `-l`.
fn has_a_dash_too_many(word: &[u8]) -> bool {
    matches!(word, [b'-', b'-', _] | [b'-', b'-', _, b'=', ..])
}

/// Whether `word` is a long option with one dash, and not just a cluster of flags. Read as `-r -e -c onnect`,
/// `-reconnect` would dial a number.
fn lacks_a_dash(applet_table: &'static Table, word: &[u8]) -> bool {
    let name = text::cut(word.strip_prefix(b"-").unwrap_or_default(), b'=').0;
    let is_flag = |letter: &u8| {
        applet_table
            .rows()
            .any(|row| row.cell(Column::Letter) == [*letter] && row.meaning().argument == HasArg::No)
    };
    name.len() > 2 && long_option(applet_table, name).is_some() && !name.iter().all(is_flag)
}

/// Returns the effect and the value of a word that `matches` accepted, or a usage error for a misspelt option.
pub fn parse<'a>(applet_table: &'static Table, word: &'a [u8]) -> Result<(Effect, Option<&'a [u8]>)> {
    // Only cu has these two options, so for tip both are None.
    let (xonxoff, unit) = (long_option(applet_table, b"xonxoff"), long_option(applet_table, b"unit"));
    Ok(match word {
        b"-anytilda" => (Effect::Set(Var::Anytilda), None),
        b"-tandem" => (xonxoff.map_or(Effect::Set(Var::Tandem), |meaning| meaning.effect), None),
        _ if has_a_dash_too_many(word) => {
            fail!(Usage, "{}: no such option; see --help", text::cut(word, b'=').0)
        }
        _ if lacks_a_dash(applet_table, word) => {
            fail!(Usage, "{}: a long option starts with two dashes; write -{}", word, word)
        }
        // In cu a single digit, as in `-1`, is the unit. Any other number is a speed.
        [_, _] if unit.is_some() => (Effect::Store(Opt::Unit), word.get(1..)),
        _ => (Effect::Set(Var::Baudrate), word.get(1..)),
    })
}
