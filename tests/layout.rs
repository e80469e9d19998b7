//! The rules for the source itself, which `make lint` holds.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// A module's path from the root of its crate.
type Module = Vec<String>;
type Graph = BTreeMap<Module, BTreeSet<Module>>;

/// Each module's code, without its comments and tests.
fn read_modules(folder: &Path, parent: &[String], modules: &mut BTreeMap<Module, String>) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let stem = path.file_stem().unwrap().to_str().unwrap();
        let is_root = ["mod", "lib", "main"].contains(&stem);
        let module = if is_root { parent.to_vec() } else { [parent, &[stem.into()]].concat() };
        if path.is_dir() {
            read_modules(&path, &module, modules);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let source = std::fs::read_to_string(&path).unwrap();
            let code = source.split("#[cfg(test)]").next().unwrap().lines();
            modules.insert(
                module,
                code.filter(|line| !line.trim().starts_with("//")).collect::<Vec<_>>().join("\n"),
            );
        }
    }
}

fn modules_of(folder: &str) -> BTreeMap<Module, String> {
    let mut modules = BTreeMap::new();
    read_modules(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder), &[], &mut modules);
    modules
}

/// Every path in some code. `a::{b, c::d}` gives `a::b` and `a::c::d`.
fn paths_in(code: &str) -> Vec<Module> {
    let (mut paths, mut prefixes, mut path) = (Vec::new(), Vec::<Module>::new(), Module::new());
    let is_in_name = |character: char| character.is_alphanumeric() || "_$".contains(character);
    let mut rest = code;
    while let Some(character) = rest.chars().next() {
        let name = &rest[..rest.find(|character| !is_in_name(character)).unwrap_or(rest.len())];
        rest = &rest[name.len().max(character.len_utf8())..];
        if name.is_empty() {
            prefixes.truncate(prefixes.len().saturating_sub(usize::from(character == '}')));
            continue;
        }
        path.push(name.into());
        if let Some(group) = rest.strip_prefix("::{") {
            prefixes.push(std::mem::take(&mut path));
            rest = group;
        } else if let Some(more) = rest.strip_prefix("::") {
            rest = more;
        } else {
            paths.push([prefixes.concat(), std::mem::take(&mut path)].concat());
        }
    }
    paths.retain(|path| path.len() > 1);
    paths
}

/// The module that `path` leads into, as seen from `from`.
fn resolve(from: &Module, path: &[String], modules: &BTreeMap<Module, String>) -> Option<Module> {
    let supers = path.iter().take_while(|name| *name == "super").count();
    let (mut module, names) = match path[0].as_str() {
        "crate" => (Vec::new(), &path[1..]),
        _ => (from[..from.len() - supers].to_vec(), &path[supers..]),
    };
    for name in names {
        let child = [&module[..], std::slice::from_ref(name)].concat();
        if !modules.contains_key(&child) {
            // The library's root has only macros and one name that it passes on.
            let passed_on = passed_on(&modules[&module]).into_iter().find(|path| path.last() == Some(name));
            return match passed_on {
                Some(path) if module != *from => resolve(&module, &path, modules),
                _ => (module != *from && (!module.is_empty() || name.starts_with(char::is_uppercase)))
                    .then_some(module),
            };
        }
        module = child;
    }
    Some(module)
}

fn is_passing_on(statement: &str) -> bool {
    let words = statement.split_whitespace().filter(|word| *word != "#[doc(hidden)]");
    let words: Vec<_> = words.take(2).collect();
    matches!(words[..], [visibility, "use"] if visibility.starts_with("pub"))
}

fn passed_on(code: &str) -> Vec<Module> {
    code.split(';').filter(|statement| is_passing_on(statement)).flat_map(paths_in).collect()
}

/// Who imports whom: among the files, and among the files and folders that share a folder.
fn imports(modules: &BTreeMap<Module, String>) -> [Graph; 2] {
    let (mut files, mut folders) = (Graph::new(), Graph::new());
    for (from, code) in modules {
        let statements = code.split(';').filter(|statement| !is_passing_on(statement));
        for to in statements.flat_map(paths_in).filter_map(|path| resolve(from, &path, modules)) {
            let shared = from.iter().zip(&to).take_while(|(one, other)| one == other).count();
            if shared < from.len().min(to.len()) {
                folders.entry(from[..=shared].to_vec()).or_default().insert(to[..=shared].to_vec());
            }
            if to != *from {
                files.entry(from.clone()).or_default().insert(to);
            }
        }
    }
    [files, folders]
}

fn find_circle(
    graph: &Graph,
    trail: &mut Vec<Module>,
    cleared: &mut BTreeSet<Module>,
    module: &Module,
) -> Option<String> {
    if let Some(start) = trail.iter().position(|earlier| earlier == module) {
        return Some(
            trail[start..]
                .iter()
                .chain([module])
                .map(|module| module.join("::"))
                .collect::<Vec<_>>()
                .join(" > "),
        );
    }
    if !cleared.insert(module.clone()) {
        return None;
    }
    trail.push(module.clone());
    let circle =
        graph.get(module).into_iter().flatten().find_map(|next| find_circle(graph, trail, cleared, next));
    trail.pop();
    circle
}

fn circles(modules: &BTreeMap<Module, String>) -> Vec<String> {
    let mut found = Vec::new();
    for graph in imports(modules) {
        let mut cleared = BTreeSet::new();
        found.extend(
            graph.keys().filter_map(|module| find_circle(&graph, &mut Vec::new(), &mut cleared, module)),
        );
    }
    found
}

#[test]
fn no_modules_import_each_other_in_a_circle() {
    for folder in ["src", "applets"] {
        assert_eq!(circles(&modules_of(folder)), [""; 0], "in {folder}");
    }
}

#[test]
fn a_circle_of_files_or_of_folders_is_found() {
    let with = |module: &str, line: &str| {
        let mut modules = modules_of("src");
        modules
            .get_mut(&module.split("::").map(String::from).collect::<Vec<_>>())
            .unwrap()
            .insert_str(0, line);
        circles(&modules)
    };
    assert!(with("line::transport", "use super::{name, socket::Socket};")[0].contains("line::socket"));
    assert!(with("queue", "use crate::Link;")[0].contains("compat"));
    assert!(with("user::sink", "use crate::screen::hex::Hex;")[0].contains("user"));
}

#[test]
fn one_file_asks_for_features_and_none_allows_dead_code() {
    for (module, code) in modules_of("src").into_iter().chain(modules_of("applets")) {
        assert!(module == ["feature"] || !code.contains("feature = \""), "{module:?}");
        assert!(!code.contains("dead_code"), "{module:?}");
    }
}

#[test]
fn the_first_file_of_the_session_lists_its_interface() {
    let header = include_str!("../src/session/mod.rs").lines().filter(|line| line.starts_with("//! | "));
    let listed: BTreeSet<_> = header.flat_map(|row| row.split('`').skip(1).step_by(2)).collect();
    let modules = modules_of("src");
    let blocks = modules.values().flat_map(|code| code.split("\nimpl Session {").skip(1));
    let lines = blocks.flat_map(|block| block.lines().take_while(|line| *line != "}"));
    let names =
        lines.filter_map(|line| line.strip_prefix("    pub fn ").or(line.strip_prefix("    pub(crate) fn ")));
    assert_eq!(names.map(|rest| rest.split('(').next().unwrap()).collect::<BTreeSet<_>>(), listed);
}
