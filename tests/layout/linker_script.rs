//! packaging/seldom-run.ld picks functions by their mangled names. A pattern that matches nothing is no error to
//! the linker, so after a rename that code would be back in memory, and nothing else would tell.

use super::{Module, modules_of};

/// The names in a part of a mangled symbol, where each follows its length: `4line3dns` gives `line` and `dns`.
fn demangle(mut rest: &str) -> Module {
    let mut names = Vec::new();
    while !rest.is_empty() {
        let digits = rest.find(|character: char| !character.is_ascii_digit()).unwrap();
        let length: usize = rest[..digits].parse().unwrap_or_else(|_| panic!("a wrong length before {rest}"));
        let (name, more) =
            rest[digits..].split_at_checked(length).unwrap_or_else(|| panic!("{rest} is too short"));
        names.push(name.into());
        rest = more;
    }
    names
}

#[test]
fn each_pattern_of_the_linker_script_names_code_that_is_there() {
    assert_eq!(env!("CARGO_PKG_NAME"), "no-frills", "each pattern has the crate's name");
    // The library and the binary have one name, so a pattern may mean either.
    let modules: Vec<_> = modules_of("src").into_iter().chain(modules_of("applets")).collect();
    let patterns: Vec<_> =
        include_str!("../../packaging/seldom-run.ld").lines().filter(|line| line.contains("*(")).collect();
    assert!(!patterns.is_empty());
    for pattern in patterns {
        let names = pattern.split_once("9no_frills").unwrap().1.trim_end_matches(')');
        let (module, method) = names.split_once('*').unwrap();
        let module = demangle(module);
        let found = modules.iter().find(|(path, _)| *path == module);
        let (_, code) = found.unwrap_or_else(|| panic!("seldom-run.ld names {module:?}, which is no module"));
        if let [owner, function] = &demangle(method)[..] {
            let is_there =
                code.contains(&format!("struct {owner} ")) && code.contains(&format!("fn {function}("));
            assert!(is_there, "seldom-run.ld names {owner}::{function}, which is not in {module:?}");
        }
    }
}
