//! Which module may import which.

use super::{Module, modules_of};
use std::collections::{BTreeMap, BTreeSet};

type Graph = BTreeMap<Module, BTreeSet<Module>>;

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

/// The row of each of the library's modules in the table of layers, counted from the top.
fn layers() -> BTreeMap<String, usize> {
    let table = include_str!("../../docs/design.md").split("| Module | Job |").nth(1).unwrap();
    let rows = table.lines().skip(2).take_while(|line| line.starts_with('|'));
    let names_in = |row: &'static str| row.split('|').nth(1).unwrap().split('`').skip(1).step_by(2);
    rows.enumerate().flat_map(|(at, row)| names_in(row).map(move |name| (name.into(), at))).collect()
}

#[test]
fn each_module_imports_only_from_its_own_row_of_the_design_and_those_below() {
    let (modules, layers) = (modules_of("src"), layers());
    let names: BTreeSet<_> = modules.keys().filter_map(|module| module.first()).collect();
    assert_eq!(names, layers.keys().collect(), "the table in docs/design.md must list each module of src/");
    let [_, folders] = imports(&modules);
    for (from, imported) in folders.iter().filter(|(from, _)| from.len() == 1) {
        for to in imported {
            assert!(
                layers[&to[0]] >= layers[&from[0]],
                "{from:?} imports {to:?}, which is in a higher layer"
            );
        }
    }
}
