//! Words with one dash that are no cluster of letters: `-9600`, `-tandem`, and slips such as `-reconnect`.

use crate::options::{Column, Effect, Note, Table, long_option};
use getopts::HasArg;
use no_frills::error::Result;
use no_frills::settings::Var;
use no_frills::{fail, text};

/// Whether getopts would misread this word. `own` is the applet's table.
pub fn is_one(own: &'static Table, word: &[u8]) -> bool {
    let is_old = matches!(word, b"-anytilda" | b"-tandem" | [b'-', b'0'..=b'9', ..]);
    is_old || has_a_dash_too_many(word) || lacks_a_dash(own, word)
}

/// getopts would take `--l` for `-l`.
fn has_a_dash_too_many(word: &[u8]) -> bool {
    matches!(word, [b'-', b'-', _] | [b'-', b'-', _, b'=', ..])
}

/// Whether it is a long option with one dash. As a cluster of letters, `-reconnect` would dial "onnect".
fn lacks_a_dash(own: &'static Table, word: &[u8]) -> bool {
    let name = text::cut(word.strip_prefix(b"-").unwrap_or_default(), b'=').0;
    let is_flag = |letter: &u8| {
        own.rows().any(|row| row.cell(Column::Letter) == [*letter] && row.meaning().argument == HasArg::No)
    };
    name.len() > 2 && long_option(own, name).is_some() && !name.iter().all(is_flag)
}

/// What such a word does, and with which value.
pub fn read<'a>(own: &'static Table, word: &'a [u8]) -> Result<(Effect, Option<&'a [u8]>)> {
    // Only cu has these two.
    let (xonxoff, unit) = (long_option(own, b"xonxoff"), long_option(own, b"unit"));
    Ok(match word {
        b"-anytilda" => (Effect::Set(Var::Anytilda), None),
        b"-tandem" => (xonxoff.map_or(Effect::Set(Var::Tandem), |meaning| meaning.effect), None),
        _ if has_a_dash_too_many(word) => {
            fail!(Usage, "{}: no such option; see --help", text::cut(word, b'=').0)
        }
        _ if lacks_a_dash(own, word) => {
            fail!(Usage, "{}: a long option starts with two dashes; write -{}", word, word)
        }
        [_, _] if unit.is_some() => (Effect::Note(Note::Unit), word.get(1..)),
        _ => (Effect::Set(Var::Baudrate), word.get(1..)),
    })
}
