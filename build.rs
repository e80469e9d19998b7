//! Squeezes the far end's programs, `src/transfer/shell/*/*.sh`, so that the wire pays nothing for their
//! comments, layout and long names. `agent/script.rs` there includes the result.
//!
//! Only a plain subset of shell is accepted, and anything else fails the build:
//!
//! - A file holds comments and functions. A function starts with `name() {` and ends with `}`, each
//!   on a line of its own and not indented. A comment has a line of its own.
//! - A quotation ends on the line where it starts. There are no here-documents or backquotes, and a
//!   backslash stands only between single quotes.
//! - A pattern of `case` has its first command on the same line.
//! - The functions, and the lower-case variables that a `$` expands, are renamed wherever they stand as a
//!   word outside quotation marks. `_name` becomes `_n`: such variables live in the user's own shell.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::PathBuf;
use std::{env, fs};

const LETTERS: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
const FOLDER: &str = "src/transfer/shell";

pub struct Squeezed {
    pub functions: Vec<Function>,
    /// Each variable's name, and what it has become.
    pub variables: Vec<(String, String)>,
}

pub struct Function {
    pub name: String,
    /// On one line.
    pub body: String,
    /// The numbers of the functions that the body names.
    pub calls: Vec<u8>,
}

fn main() {
    println!("cargo::rerun-if-changed={FOLDER}");
    let Squeezed { functions, variables } =
        squeeze(&sources()).unwrap_or_else(|fault| panic!("{FOLDER}: {fault}"));

    let left_out: String = files().filter(|file| !is_built(file)).collect();
    let (mut variants, mut rows, mut calls) = (String::new(), String::new(), Vec::new());
    for (index, function) in functions.iter().enumerate() {
        write!(variants, "{}, ", function.name).unwrap();
        if !left_out.contains(&format!("\n{}() {{", function.name)) {
            write!(rows, "{} {}", function_name(index), function.body).unwrap();
            calls.extend(&function.calls);
        }
        rows.push('\n');
        calls.push(u8::MAX);
    }
    let mut rules = String::new();
    for (name, short) in variables {
        write!(rules, "({name}) => {{ {short:?} }}; ").unwrap();
    }
    let code = format!(
        "#[allow(dead_code, non_camel_case_types)] #[derive(Clone, Copy)] pub enum Function {{ {variants} }}\n\
         macro_rules! variable {{ {rules} }} pub(crate) use variable;\n\
         const ROWS: &str = {rows:?};\n\
         const CALLS: &[u8] = &{calls:?};\n"
    );
    fs::write(env::var("OUT_DIR").unwrap() + "/functions.rs", code).unwrap();
}

/// All the programs, one after another.
pub fn sources() -> String {
    files().collect()
}

/// A file may say which Cargo feature it serves. The linker cannot drop a part of one string.
fn feature(file: &str) -> Option<&str> {
    file.lines().find_map(|line| line.strip_prefix("# Cargo feature: "))
}

fn is_built(file: &str) -> bool {
    feature(file).is_none_or(|name| env::var_os(format!("CARGO_FEATURE_{}", name.to_uppercase())).is_some())
}

fn files() -> impl Iterator<Item = String> {
    let entries =
        |folder: PathBuf| fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> = entries(FOLDER.into()).flat_map(entries).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "sh"));
    // The first get the shortest names, so those come first that each put needs.
    paths.sort_by_key(|path| (path.parent().is_some_and(|folder| folder.ends_with("command")), path.clone()));
    let mut files: Vec<_> = paths.into_iter().map(|path| fs::read_to_string(path).unwrap()).collect();
    files.sort_by_key(|file| feature(file).is_some());
    files.into_iter()
}

pub fn squeeze(source: &str) -> Result<Squeezed, String> {
    let definitions = split(source)?;
    if definitions.len() > 255 {
        return Err("more than 255 functions".into());
    }
    let mut names = variable_names(definitions.iter().flat_map(|definition| &definition.1))?;
    let variables = names.iter().map(|(name, short)| (name.to_string(), short.clone())).collect();
    for (index, (name, _)) in definitions.iter().enumerate() {
        if names.insert(name, function_name(index)).is_some() {
            return Err(format!("{name} names two things"));
        }
    }
    let mut functions = Vec::new();
    for (name, lines) in &definitions {
        let (mut body, mut renamed) = (String::new(), Vec::new());
        for line in lines {
            let line =
                squeeze_line(line, &names, &mut renamed).map_err(|fault| format!("{fault}: {line}"))?;
            if line == "esac" && body.ends_with(";;") {
                body.pop();
            }
            body += separator(&body, &line);
            body += &line;
        }
        let called = definitions.iter().enumerate().filter(|(_, other)| renamed.contains(&other.0));
        functions.push(Function {
            name: name.to_string(),
            body,
            calls: called.map(|(at, _)| at as u8).collect(),
        });
    }
    Ok(Squeezed { functions, variables })
}

/// Each function's name and lines, without comments and indentation.
fn split(source: &str) -> Result<Vec<(&str, Vec<&str>)>, String> {
    let (mut definitions, mut open) = (Vec::new(), None);
    for line in source.lines().filter(|line| !line.trim().is_empty() && !line.trim().starts_with('#')) {
        match (&mut open, line.strip_suffix("() {")) {
            (None, Some(name)) if name.chars().all(is_in_name) => open = Some((name, Vec::new())),
            (Some(_), None) if line == "}" => definitions.extend(open.take()),
            (Some((_, lines)), None) if line.starts_with('\t') => lines.push(line.trim()),
            _ => return Err(format!("not a plain function: {line}")),
        }
    }
    open.map_or(Ok(definitions), |(name, _)| Err(format!("{name} has no end")))
}

/// A short name for each variable. Those that are used most get the shortest.
fn variable_names<'a>(lines: impl Iterator<Item = &'a &'a str>) -> Result<BTreeMap<&'a str, String>, String> {
    let mut uses = BTreeMap::new();
    for expansion in lines.flat_map(|line| line.split('$').skip(1)) {
        let name = leading_name(expansion.trim_start_matches(['{', '#']));
        if name.starts_with(|first: char| first.is_ascii_lowercase() || first == '_') {
            *uses.entry(name).or_insert(0) += 1;
        }
    }
    let mut by_use: Vec<_> = uses.keys().copied().collect();
    by_use.sort_by_key(|name| (name.starts_with('_'), -uses[name]));
    let mut names = BTreeMap::new();
    for (index, name) in by_use.into_iter().enumerate() {
        let short = if name.starts_with('_') {
            name.chars().take(2).collect()
        } else {
            short_name(&LETTERS[26..], index)
        };
        if names.values().any(|taken| *taken == short) {
            return Err(format!("{name} would become {short}, which is taken"));
        }
        names.insert(name, short);
    }
    Ok(names)
}

/// The alphabet from `first`, and then the same letters with a digit.
/// Each of the letters, and then each with a digit.
fn short_name(letters: &str, index: usize) -> String {
    let (round, at) = (index / letters.len(), index % letters.len());
    if round == 0 { letters[at..=at].into() } else { format!("{}{round}", &letters[at..=at]) }
}

pub fn function_name(index: usize) -> String {
    short_name(LETTERS, index)
}

fn is_in_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

fn leading_name(text: &str) -> &str {
    &text[..text.find(|character| !is_in_name(character)).unwrap_or(text.len())]
}

fn squeeze_line<'a>(
    mut rest: &'a str,
    names: &BTreeMap<&str, String>,
    renamed: &mut Vec<&'a str>,
) -> Result<String, &'static str> {
    if rest.contains('`') || rest.contains("<<") || !rest.is_ascii() {
        return Err("outside the subset");
    }
    let (mut line, mut quote) = (String::new(), None);
    while let Some(character) = rest.chars().next() {
        let name = leading_name(rest);
        rest = &rest[name.len().max(1)..];
        let is_expanded = line.trim_end_matches(['{', '#']).ends_with('$') && quote != Some('\'');
        let is_word = quote.is_none() && !line.ends_with(['-', '/', '.']);
        match character {
            _ if names.contains_key(name) && (is_expanded || is_word) => {
                line += &names[name];
                renamed.push(name);
            }
            _ if !name.is_empty() => line += name,
            '\'' | '"' if quote.is_none_or(|open| open == character) => {
                quote = quote.xor(Some(character));
                line.push(character);
            }
            '\\' if quote != Some('\'') => return Err("a backslash outside single quotes"),
            ' ' if quote.is_none() && rest.starts_with('#') => return Err("a comment after a command"),
            ' ' if quote.is_none() && !needs_blank(&line, rest) => {}
            _ => line.push(character),
        }
    }
    match quote {
        Some(_) => Err("a quotation without an end"),
        None if line.len() > 1 && line.ends_with(')') && !line.contains('(') => Err("a pattern alone"),
        None => Ok(line),
    }
}

fn needs_blank(before: &str, after: &str) -> bool {
    let is_arithmetic = before.matches("$((").count() > before.matches("))").count();
    let last_word = before.rsplit([' ', ';', '&', '|', '(']).next().unwrap_or_default();
    match after.chars().next() {
        _ if is_arithmetic => false,
        Some(';' | '&' | '|') => false,
        // `2 >file` is not `2>file`.
        Some('<' | '>') => last_word.chars().all(|character| character.is_ascii_digit()),
        // The parenthesis of a case pattern ends a word, but that of `$(command)` does not.
        _ if before.ends_with(')') => before.matches(')').count() <= before.matches('(').count(),
        _ => !before.ends_with([';', '&', '|']),
    }
}

/// What stands for the line break between `before` and `line`.
fn separator(before: &str, line: &str) -> &'static str {
    let last_word = before.rsplit([' ', ';', '&', '|', ')']).next().unwrap_or_default();
    match last_word {
        "{" | "then" | "else" | "do" | "in" => " ",
        _ if before.is_empty() || before.ends_with([';', '&', '|', '(']) => "",
        _ if line.starts_with([';', ')']) => "",
        _ => ";",
    }
}
