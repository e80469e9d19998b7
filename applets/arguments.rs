//! From a command line to a request.

use crate::applet::Applet;
use crate::getopt::{self, Declared, Fault, Given};
use crate::mistakes::no_such_option;
use crate::old_forms;
use crate::options::{Column, Effect, Meaning, Note, Step, Table, long_option};
use crate::request::Request;
use no_frills::error::{Error, Kind, Result};
use no_frills::feature::Feature;
use no_frills::settings::Var;
use no_frills::sys::fs;
use no_frills::{error, fail, text};

pub fn parse(applet: &Applet, arguments: &[Vec<u8>]) -> Result<Request> {
    let own = applet.options;
    let (declared, meanings) = declare(own, arguments);
    let (options, mut operands) = getopt::parse(&declared, arguments, &|word| old_forms::is_one(own, word))
        .map_err(|fault| explain(applet, fault, arguments))?;
    let mut request = Request::default();
    for Given { option, value, .. } in &options {
        let (effect, value) = match *option {
            None => old_forms::read(own, value.as_deref().unwrap_or_default())?,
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
        match (effect, value) {
            (Effect::Set(Var::Record), Some(file)) => check_file_name(own, "record", file, arguments)?,
            (Effect::Act(Step::Put), Some(file)) if Feature::Copy.is_built() && fs::status(file).is_err() => {
                check_file_name(own, "put", file, arguments)?
            }
            _ => {}
        }
        request.apply(effect, value).map_err(|error| error.as_kind(Kind::Usage))?;
    }
    if let [_, extra, ..] = &operands[..] {
        let advice = match text::number(extra) {
            Some(speed) => text!("a speed is written with a dash, as in -{}", speed),
            None => text!("{}", request.advice_on_an_operand().unwrap_or("see --help")),
        };
        fail!(Usage, "{}: one operand too many; {}", extra, advice);
    }
    request.actions.check(request.has(Note::Stay)).map_err(|error| error.as_kind(Kind::Usage))?;
    request.operand = operands.pop();
    let names_a_line = request.operand.as_ref().is_some_and(|operand| operand != b"dir")
        || [Note::Line, Note::Port, Note::System, Note::Phone].iter().any(|&note| request.has(note));
    if Feature::Ports.is_built() && request.has(Note::Newest) && names_a_line {
        fail!(Usage, "--newest picks the line, so name no line, system or number");
    }
    Ok(request)
}

/// The options to declare to the parser, and beside them their meanings. `own` is the applet's table.
/// Of the long options only those that some word names are declared, as a hundred would cost much memory.
fn declare<'a>(own: &'static Table, arguments: &'a [Vec<u8>]) -> (Vec<Declared<'a>>, Vec<Meaning>) {
    let (mut declared, mut meanings) = (Vec::<Declared>::new(), Vec::new());
    let mut add = |name: &'a [u8], meaning: Meaning| {
        if !name.is_empty() && declared.iter().all(|option| option.name != name) {
            declared.push(Declared { name, argument: meaning.argument });
            meanings.push(meaning);
        }
    };
    for row in own.rows() {
        add(row.cell(Column::Letter), row.meaning());
    }
    for word in arguments {
        let name = text::cut(word.strip_prefix(b"--").unwrap_or_default(), b'=').0;
        if let Some(meaning) = long_option(own, name) {
            add(name, meaning);
        }
    }
    (declared, meanings)
}

/// In `--record --timestamp`, the file's name was forgotten. But `--record=--timestamp` is taken as it is.
fn check_file_name(own: &'static Table, option: &str, file: &[u8], arguments: &[Vec<u8>]) -> Result {
    let is_option = file.strip_prefix(b"--").is_some_and(|name| long_option(own, name).is_some());
    if is_option && !arguments.iter().any(|word| text::cut(word, b'=').1 == file) {
        fail!(Usage, "--{} needs a file's name, and {} is an option; write --{}=FILE", option, file, option);
    }
    Ok(())
}

fn explain(applet: &Applet, fault: Fault, arguments: &[Vec<u8>]) -> Error {
    match fault {
        Fault::Unknown(name) => no_such_option(applet, &name, arguments),
        Fault::UnwantedValue(name) => error!(Usage, "--{} takes no value", name),
        Fault::MissingValue => {
            error!(Usage, "{} needs a value; see --help", arguments.last().map_or(&[][..], |last| last))
        }
    }
}
