//! Minifies the far end's programs, the `.sh` files under `src/transfer/shell`, and the console's probe, so that
//! their comments, layout and long names cost nothing on the wire. `agent/script.rs` there includes the functions,
//! and `src/fragment.rs` the fragments.
//!
//! A file holds comments and these definitions:
//!
//! - A function starts with `name() {` and ends with `}`, each on a line of its own and not indented.
//! - A fragment is text for Rust code, which gets it as `shell!(NAME)`. It is written as a function with an
//!   upper-case name, or as one line `: NAME words`. Each `@PLACEHOLDER@` in it becomes a `{}` for `text!`. A
//!   line that only names a function becomes its body, and that function is then in no request.
//!
//! Functions, and the lower-case variables that a `$` expands, are renamed wherever they stand as a word
//! outside quotation marks. `_name` becomes `_n`: such variables live in the user's own shell. Two comments are
//! directives:
//!
//! - `# Short name _x: _one _two` makes several names one variable.
//! - `# Cargo feature: name` leaves the file's functions out of a build without that feature.
//!
//! Only a plain subset of shell is accepted, and anything else fails the build:
//!
//! - A comment has a line of its own, and a pattern of `case` has its first command on the same line.
//! - A quotation ends on the line where it starts. There are no here-documents or backquotes, and a backslash
//!   stands only between single quotes.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::PathBuf;
use std::{env, fs};

const LETTERS: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
const FOLDER: &str = "src/transfer/shell";
const CONSOLE_PROBE: &str = "src/console/keys/probe.sh";

pub struct Minified {
    pub functions: Vec<Function>,
    pub fragments: Vec<Fragment>,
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

pub struct Fragment {
    pub name: String,
    /// On one line, with a `{}` for each placeholder.
    pub body: String,
    /// The names of the functions whose bodies were put in.
    pub inlined: Vec<String>,
}

fn main() {
    println!("cargo::rerun-if-changed={FOLDER}");
    println!("cargo::rerun-if-changed={CONSOLE_PROBE}");
    let Minified { functions, fragments, .. } =
        minify(&sources()).unwrap_or_else(|fault| panic!("{FOLDER}: {fault}"));

    let left_out: String = files().filter(|file| !is_built(file)).collect();
    let (mut variants, mut rows, mut calls) = (String::new(), String::new(), Vec::new());
    for (index, function) in functions.iter().enumerate() {
        let is_inlined = fragments.iter().any(|fragment| fragment.inlined.contains(&function.name));
        if !is_inlined {
            write!(variants, "{} = {index}, ", function.name).unwrap();
        }
        if !is_inlined && !left_out.contains(&format!("\n{}() {{", function.name)) {
            write!(rows, "{} {}", function_name(index), function.body).unwrap();
            calls.extend(&function.calls);
        }
        rows.push('\n');
        calls.push(u8::MAX);
    }
    let mut rules = String::new();
    for Fragment { name, body, .. } in fragments {
        write!(rules, "({name}) => {{ {body:?} }}; ").unwrap();
    }
    let code = format!(
        "#[allow(dead_code, non_camel_case_types)] #[derive(Clone, Copy)] pub enum Function {{ {variants} }}\n\
         const ROWS: &str = {rows:?};\n\
         const CALLS: &[u8] = &{calls:?};\n"
    );
    let out = env::var("OUT_DIR").unwrap();
    fs::write(format!("{out}/functions.rs"), code).unwrap();
    fs::write(
        format!("{out}/fragments.rs"),
        format!("macro_rules! shell {{ {rules} }} pub(crate) use shell;\n"),
    )
    .unwrap();
}

/// All the `.sh` files, one after another.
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
    let mut paths: Vec<_> = entries(FOLDER.into()).flat_map(entries).chain(entries(FOLDER.into())).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "sh"));
    paths.push(CONSOLE_PROBE.into());
    // The first functions get the shortest names, so those that every put needs come first.
    paths.sort_by_key(|path| (path.parent().is_some_and(|folder| folder.ends_with("command")), path.clone()));
    let mut files: Vec<_> = paths.into_iter().map(|path| fs::read_to_string(path).unwrap()).collect();
    files.sort_by_key(|file| feature(file).is_some());
    files.into_iter()
}

pub fn minify(source: &str) -> Result<Minified, String> {
    let (templates, definitions): (Vec<_>, Vec<_>) = split(source)?
        .into_iter()
        .partition(|(name, _)| name.starts_with(|first: char| first.is_ascii_uppercase()));
    if definitions.len() > 255 {
        return Err("more than 255 functions".into());
    }
    let mut names = variable_names(source, &definitions, &templates)?;
    let variables = names.iter().map(|(name, short)| (name.to_string(), short.clone())).collect();
    for (index, (name, _)) in definitions.iter().enumerate() {
        if names.insert(name, function_name(index)).is_some() {
            return Err(format!("{name} names two things"));
        }
    }
    let mut functions = Vec::new();
    for (name, lines) in &definitions {
        let mut renamed = Vec::new();
        let body = minify_body(lines, &names, &[], &mut renamed)?;
        let called = definitions.iter().enumerate().filter(|(_, other)| renamed.contains(&other.0));
        functions.push(Function {
            name: name.to_string(),
            body,
            calls: called.map(|(at, _)| at as u8).collect(),
        });
    }
    let mut fragments = Vec::new();
    for (name, lines) in &templates {
        let mut renamed = Vec::new();
        let body = minify_body(lines, &names, &functions, &mut renamed)?;
        if let Some(called) = functions.iter().find(|function| renamed.contains(&&*function.name)) {
            return Err(format!("{name} calls {}, which may not be defined", called.name));
        }
        let mut inlined: Vec<_> = functions.iter().map(|function| function.name.clone()).collect();
        inlined.retain(|name| lines.contains(&name.as_str()));
        fragments.push(Fragment { name: name.to_string(), body: with_placeholders(&body), inlined });
    }
    Ok(Minified { functions, fragments, variables })
}

/// Joins `lines` into one. A line that is the name of one of `inlinable` becomes its body.
fn minify_body<'a>(
    lines: &[&'a str],
    names: &BTreeMap<&str, String>,
    inlinable: &[Function],
    renamed: &mut Vec<&'a str>,
) -> Result<String, String> {
    let mut body = String::new();
    for line in lines {
        let line = match inlinable.iter().find(|function| function.name == *line) {
            Some(function) if function.calls.is_empty() => function.body.clone(),
            _ => minify_line(line, names, renamed).map_err(|fault| format!("{fault}: {line}"))?,
        };
        if line == "esac" && body.ends_with(";;") {
            body.pop();
        }
        body += separator(&body, &line);
        body += &line;
    }
    Ok(body)
}

/// Turns each `@NAME@` into `{}`.
fn with_placeholders(body: &str) -> String {
    let is_placeholder =
        |name: &&str| !name.is_empty() && *name == leading_name(name) && *name == name.to_uppercase();
    body.split('@')
        .filter(is_placeholder)
        .fold(body.into(), |body: String, name| body.replace(&format!("@{name}@"), "{}"))
}

/// The name of a function or fragment, and its lines without comments and indentation.
type Definition<'a> = (&'a str, Vec<&'a str>);

fn split(source: &str) -> Result<Vec<Definition<'_>>, String> {
    let (mut definitions, mut open) = (Vec::new(), None);
    for line in source.lines().filter(|line| !line.trim().is_empty() && !line.trim().starts_with('#')) {
        match (&mut open, line.strip_suffix("() {")) {
            (None, Some(name)) if name.chars().all(is_in_name) => open = Some((name, Vec::new())),
            (None, None) if line.starts_with(": ") => {
                definitions.extend(line[2..].split_once(' ').map(|(name, words)| (name, vec![words])))
            }
            (Some(_), None) if line == "}" => definitions.extend(open.take()),
            (Some((_, lines)), None) if line.starts_with('\t') => lines.push(line.trim()),
            _ => return Err(format!("not a plain function: {line}")),
        }
    }
    open.map_or(Ok(definitions), |(name, _)| Err(format!("{name} has no end")))
}

/// A short name for each variable. Those that the functions use most get the shortest.
fn variable_names<'a>(
    source: &'a str,
    functions: &[Definition<'a>],
    fragments: &[Definition<'a>],
) -> Result<BTreeMap<&'a str, String>, String> {
    let mut uses = BTreeMap::new();
    for (definitions, weight) in [(functions, 1), (fragments, 0)] {
        let lines = definitions.iter().flat_map(|definition| &definition.1);
        for expansion in lines.flat_map(|line| line.split('$').skip(1)) {
            let name = leading_name(expansion.trim_start_matches(['{', '#']));
            if name.starts_with(|first: char| first.is_ascii_lowercase() || first == '_') {
                *uses.entry(name).or_insert(0) += weight;
            }
        }
    }
    let mut names = BTreeMap::new();
    for (short, aliases) in
        source.lines().filter_map(|line| line.strip_prefix("# Short name ")?.split_once(": "))
    {
        names.extend(aliases.split(' ').map(|alias| (alias, short.to_string())));
    }
    uses.retain(|name, _| !names.contains_key(name));
    let mut by_use: Vec<_> = uses.keys().copied().collect();
    by_use.sort_by_key(|name| (name.starts_with('_'), -uses[name]));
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

fn minify_line<'a>(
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
            ' ' if quote.is_none() && !needs_space(&line, rest) => {}
            _ => line.push(character),
        }
    }
    match quote {
        Some(_) => Err("a quotation without an end"),
        None if line.len() > 1 && line.ends_with(')') && !line.contains('(') => Err("a pattern alone"),
        None => Ok(line),
    }
}

fn needs_space(before: &str, after: &str) -> bool {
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
