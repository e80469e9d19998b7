//! Shell text belongs in the `.sh` files, where shellcheck sees it and `build.rs` minifies it.

use super::modules_of;

/// What no message has, but nearly any command line does.
const SHELL_SYNTAX: [&str; 8] = ["${", "\"$", "$_", "$(", "&&", "||", ">&-", "<&"];

/// The contents of each string literal, with `\"` as `"`.
fn literals(code: &str) -> Vec<String> {
    let code = code.replace("'\"'", "").replace("\\\\", "").replace("\\\"", "\u{1}");
    code.split('"').skip(1).step_by(2).map(|literal| literal.replace('\u{1}', "\"")).collect()
}

fn is_shell_text(literal: &str) -> bool {
    let has_syntax = literal.starts_with('$') || SHELL_SYNTAX.iter().any(|syntax| literal.contains(syntax));
    // Without a letter it is a set of characters, or an operator.
    has_syntax && literal.contains(|character: char| character.is_ascii_alphabetic())
}

#[test]
fn no_rust_string_holds_a_command_for_the_far_shell() {
    for (module, code) in ["src/transfer", "src/console"].into_iter().flat_map(modules_of) {
        // The transcripts are tests, and hold what a far end prints.
        if module != ["model", "transcripts"] {
            assert_eq!(
                literals(&code).into_iter().find(|literal| is_shell_text(literal)),
                None,
                "{module:?}"
            );
        }
    }
}

#[test]
fn a_command_among_other_strings_is_found() {
    let code = r#"f('"', "a && b", "$?", "cat \"$file\"") || g("costs $5")"#;
    let found: Vec<_> = literals(code).into_iter().filter(|literal| is_shell_text(literal)).collect();
    assert_eq!(found, ["a && b", "cat \"$file\""]);
}
