//! What may stand in which file, and how large a struct may be.

use super::{Module, modules_of};
use std::collections::BTreeSet;

const MAX_FIELDS: usize = 14;

/// The modules of the program that have any of `texts` in their code.
fn users_of(texts: &[&str]) -> Vec<Module> {
    let modules = modules_of("src").into_iter().chain(modules_of("applets"));
    modules
        .filter(|(_, code)| texts.iter().any(|text| code.contains(text)))
        .map(|(module, _)| module)
        .collect()
}

#[track_caller]
fn assert_only_in(folder: &str, modules: Vec<Module>) {
    assert!(!modules.is_empty(), "the rule looks for a text that is no longer anywhere");
    for module in modules {
        assert!(module.first().is_some_and(|first| first == folder), "{module:?} is outside {folder}");
    }
}

#[test]
fn one_file_asks_for_features_and_none_allows_dead_code() {
    assert_only_in("feature", users_of(&["feature = \""]));
    assert_eq!(users_of(&["dead_code"]), [[""; 0]; 0]);
}

#[test]
fn only_sys_may_be_unsafe() {
    assert_only_in("sys", users_of(&["unsafe"]));
}

#[test]
fn the_large_parts_of_std_are_left_out() {
    assert_eq!(
        users_of(&["std::fs", "std::io", "std::process", "::fmt", "format!", "println!"]),
        [[""; 0]; 0]
    );
}

#[test]
fn the_transfers_have_their_time_constants_in_one_table() {
    let has_constant =
        |code: &str| code.lines().any(|line| line.contains("const ") && line.contains(": Millis"));
    let modules = modules_of("src/transfer").into_iter().filter(|(_, code)| has_constant(code));
    assert_eq!(modules.map(|(module, _)| module).collect::<Vec<_>>(), [["timing"]]);
}

/// The kinds' types are private to `line`, so only their names could give them away.
#[test]
fn only_line_knows_the_kinds_of_line() {
    let users = users_of(&["is_network_name", "(\"tcp:", "(\"telnet:", "(\"rfc2217:", "(\"unix:", "(\"|{"]);
    assert_only_in("line", users);
}

#[test]
fn no_struct_has_more_than_14_fields() {
    for (module, code) in ["src", "applets", "tests", "benches"].into_iter().flat_map(modules_of) {
        let mut lines = code.lines().map(str::trim);
        while let Some(head) =
            lines.find(|line| line.ends_with('{') && line.split(' ').any(|word| word == "struct"))
        {
            let fields = lines.by_ref().take_while(|line| *line != "}").filter(|line| line.contains(": "));
            assert!(fields.count() <= MAX_FIELDS, "{module:?}: {head}");
        }
    }
}

#[test]
fn the_first_file_of_the_session_lists_its_interface() {
    let header = include_str!("../../src/session/mod.rs").lines().filter(|line| line.starts_with("//! | "));
    let listed: BTreeSet<_> = header.flat_map(|row| row.split('`').skip(1).step_by(2)).collect();
    let modules = modules_of("src");
    let blocks = modules.values().flat_map(|code| code.split("\nimpl Session {").skip(1));
    let lines = blocks.flat_map(|block| block.lines().take_while(|line| *line != "}"));
    let names =
        lines.filter_map(|line| line.strip_prefix("    pub fn ").or(line.strip_prefix("    pub(crate) fn ")));
    assert_eq!(names.map(|rest| rest.split('(').next().unwrap()).collect::<BTreeSet<_>>(), listed);
}
