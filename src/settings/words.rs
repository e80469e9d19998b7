//! The language of `~s` and `.tiprc`: `name`, `!name`, `name=value`, `name?` and `all`.

use super::{ALL, Kind, Settings, Var, check_quotes};
use crate::error::{Error, Result};
use crate::feature::Feature;
use crate::sys::STDERR;
use crate::user::report;
use crate::{error, fail, say, text};

impl Settings {
    /// Carries out one word: it sets a variable, or prints one or all.
    pub fn obey(&mut self, word: &[u8]) -> Result {
        let find = |name| Var::named(name).ok_or_else(|| no_such_variable(name));
        let (name, value) = text::cut(word, b'=');
        let (var, value, on) = match word {
            b"all" => {
                self.show_all();
                return Ok(());
            }
            _ if name != word => (find(name)?, Some(value), true),
            [name @ .., b'?'] => {
                say!("{}", self.describe(find(name)?));
                return Ok(());
            }
            [b'!', name @ ..] | [b'n', b'o', b'-', name @ ..] => {
                (Var::named(name).ok_or_else(|| no_such_variable(word))?, None, false)
            }
            _ => (find(word)?, None, true),
        };
        let is_protected =
            matches!(var, Var::Divert | Var::Record | Var::Script | Var::Log | Var::Restricted);
        if self.on(Var::Restricted) && is_protected {
            fail!(Failed, "{}: cannot be changed in restricted mode", var.name());
        }
        match value {
            Some(value) => check_quotes(var, value).and_then(|()| self.set(var, value)),
            None => self.switch(var, on),
        }
    }

    /// Prints every variable: in columns on a terminal, and otherwise one to a text line, since scripts read that.
    fn show_all(&self) {
        const COLUMN_WIDTH: usize = 20;
        let width = if Feature::Terminal.is_built() && STDERR.is_terminal() { report::columns() } else { 0 };
        let mut row = Vec::new();
        for &var in ALL.iter().filter(|var| var.feature().is_built()) {
            let (mut word, start) = (Vec::new(), (row.len() + 1).next_multiple_of(COLUMN_WIDTH));
            text::push_visible(&mut word, &self.describe(var));
            if !row.is_empty() && start + word.len() >= width {
                say!("{}", std::mem::take(&mut row));
            }
            if !row.is_empty() {
                text::pad(&mut row, start);
            }
            row.append(&mut word);
        }
        say!("{}", row);
    }

    /// The word that would set the variable to its current value, such as `!hangup` or `baudrate=9600`.
    pub fn describe(&self, var: Var) -> Vec<u8> {
        match (var.kind(), self.text(var)) {
            (Kind::Flag, _) => text!("{}{}", if self.on(var) { "" } else { "!" }, var.name()),
            (Kind::Key | Kind::Maps, []) => text!("{}=none", var.name()),
            (_, value) => text!("{}={}", var.name(), value),
        }
    }
}

fn no_such_variable(name: &[u8]) -> Error {
    let speed =
        text::number(name).filter(|_| Feature::Help.is_built()).map(|speed| text!("baudrate={}", speed));
    match speed.or_else(|| Var::suggestion(name, "!")) {
        Some(meant) => error!(Failed, "{}: no such variable; did you mean {}?", name, meant),
        None => error!(Failed, "{}: no such variable", name),
    }
}
