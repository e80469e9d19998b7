//! Parses a command line into a `Request`, and reports usage errors.

use crate::applet::Applet;
use crate::getopt::{self, Declared, Given, ParseError};
use crate::mistakes::no_such_option;
use crate::old_forms;
use crate::options::{Column, Effect, Meaning, Opt, Step, Table, long_option};
use crate::request::Request;
use no_frills::error::{Error, Kind, Result};
use no_frills::feature::Feature;
use no_frills::settings::Var;
use no_frills::sys::fs;
use no_frills::{error, fail, text};

pub fn parse(applet: &Applet, arguments: &[Vec<u8>]) -> Result<Request> {
    let applet_table = applet.options;
    let (declared, meanings) = declare(applet_table, arguments);
    let (options, mut operands) =
        getopt::parse(&declared, arguments, &|word| old_forms::matches(applet_table, word))
            .map_err(|failure| usage_error(applet, failure, arguments))?;
    let mut request = Request::default();
    for Given { option, value, .. } in &options {
        let (effect, value) = match *option {
            None => old_forms::parse(applet_table, value.as_deref().unwrap_or_default())?,
            Some(index) => {
                let name = declared[index].name;
                meanings[index].feature.require(&text!(
                    "{}{}",
                    if name.len() == 1 { "-" } else { "--" },
                    name
                ))?;
                (meanings[index].effect, value.as_deref())
            }
        };
        // Catch a forgotten file name, which makes the next option the value. A put of a file that exists is let
        // through.
        match (effect, value) {
            (Effect::Set(Var::Record), Some(file)) => {
                check_file_name(applet_table, "record", file, arguments)?
            }
            (Effect::Act(Step::Put), Some(file)) if Feature::Copy.is_built() && fs::status(file).is_err() => {
                check_file_name(applet_table, "put", file, arguments)?
            }
            _ => {}
        }
        request.apply(effect, value).map_err(|error| error.as_kind(Kind::Usage))?;
    }
    if let [_, extra, ..] = &operands[..] {
        let advice = match text::number(extra) {
            Some(speed) => text!("a speed is written with a dash, as in -{}", speed),
            None => text!("{}", request.stray_operand_advice().unwrap_or("see --help")),
        };
        fail!(Usage, "{}: one operand too many; {}", extra, advice);
    }
    request.actions.check(request.has(Opt::Stay)).map_err(|error| error.as_kind(Kind::Usage))?;
    request.operand = operands.pop();
    let names_a_line = request.operand.as_ref().is_some_and(|operand| operand != b"dir")
        || [Opt::Line, Opt::Port, Opt::System, Opt::Phone].iter().any(|&opt| request.has(opt));
    if Feature::Ports.is_built() && request.has(Opt::Newest) && names_a_line {
        fail!(Usage, "--newest picks the line, so name no line, system or number");
    }
    Ok(request)
}

/// Returns the options to declare to getopts, and at the same indices their meanings. All the applet's letters are
/// declared, but only the long options that occur in `arguments`, as a hundred would cost much memory.
fn declare<'a>(applet_table: &'static Table, arguments: &'a [Vec<u8>]) -> (Vec<Declared<'a>>, Vec<Meaning>) {
    let (mut declared, mut meanings) = (Vec::<Declared>::new(), Vec::new());
    let mut add = |name: &'a [u8], meaning: Meaning| {
        if !name.is_empty() && declared.iter().all(|option| option.name != name) {
            declared.push(Declared { name, argument: meaning.argument });
            meanings.push(meaning);
        }
    };
    for row in applet_table.rows() {
        add(row.cell(Column::Letter), row.meaning());
    }
    for word in arguments {
        let name = text::cut(word.strip_prefix(b"--").unwrap_or_default(), b'=').0;
        if let Some(meaning) = long_option(applet_table, name) {
            add(name, meaning);
        }
    }
    (declared, meanings)
}

/// Refuses a file name that is a long option: in `--record --timestamp`, the name was forgotten.
/// `--record=--timestamp` is accepted.
fn check_file_name(applet_table: &'static Table, option: &str, file: &[u8], arguments: &[Vec<u8>]) -> Result {
    let is_option = file.strip_prefix(b"--").is_some_and(|name| long_option(applet_table, name).is_some());
    if is_option && !arguments.iter().any(|word| text::cut(word, b'=').1 == file) {
        fail!(Usage, "--{} needs a file's name, and {} is an option; write --{}=FILE", option, file, option);
    }
    Ok(())
}

fn usage_error(applet: &Applet, failure: ParseError, arguments: &[Vec<u8>]) -> Error {
    match failure {
        ParseError::Unknown(name) => no_such_option(applet, &name, arguments),
        ParseError::UnwantedValue(name) => error!(Usage, "--{} takes no value", name),
        ParseError::MissingValue => {
            error!(Usage, "{} needs a value; see --help", arguments.last().map_or(&[][..], |last| last))
        }
    }
}
