//! `~/.tiprc`, which sets variables in the syntax of `~s`.

use super::file::File;
use crate::error::Error;
use crate::settings::{self, Settings, Var};
use crate::user::report;
use crate::{say, text, warn};

/// Reads and applies `~/.tiprc`. Nothing in the file stops tip: a bad word is a warning. With `shows_lines`, each
/// text line is printed as it is read.
pub fn read(settings: &mut Settings, shows_lines: bool) {
    if settings.text(Var::Home).is_empty() {
        return;
    }
    match File::load(&text!("{}/.tiprc", settings.text(Var::Home)), false) {
        Ok(file) => apply(&file, settings, shows_lines),
        Err(error) => report::error(&error),
    }
}

pub fn apply(file: &File, settings: &mut Settings, shows_lines: bool) {
    let (mut number, mut counted) = (1, 0);
    for line in file.lines() {
        number += file.line_ends(counted, file.offset(line));
        counted = file.offset(line);
        if shows_lines {
            say!("{}", line);
        }
        let blame = |error: Error| warn!("{}:{}: {}", file.path, number, error.message);
        for word in settings::split(line, true).map_err(blame).unwrap_or_default() {
            settings.obey(&word).unwrap_or_else(blame);
        }
    }
}
