//! Far ends with a profile of their own, or an old shell.

use crate::rig::*;
use std::sync::{Arc, Mutex};

#[test]
fn functions_with_the_names_of_tools_count_only_for_the_users_commands() {
    for command in [&["sh"][..], &["bash", "--norc"]] {
        let (mut shell, data) = (Shell::start(command, None), Random(1).bytes(5000));
        shell.home.write("file", "old");
        shell.run(
            r#"rm() { command rm "$@" -i; }; mv() { command mv "$@" -i; }; cat() { command cat -n "$@"; }"#,
        );
        shell.run("md5sum() { echo sum; }; dd() { echo no; }; ls() { echo mine; }");
        let setup =
            Setup::cu(&["--put", "file", "--take", "file", "--as", "back", "--run", "ls", "--capture", "ls"]);
        setup.home.write("file", &data);
        let outcome = setup.run_against(&shell);
        assert_eq!(outcome.succeeded(), "mine\nmine\n");
        assert!(setup.home.read("back") == data && !outcome.errors.contains("cksum"), "{outcome:?}");
        assert_eq!(shell.home.names(), ["file"]);
    }
}

#[test]
fn a_function_that_stands_in_for_a_missing_tool_is_used() {
    let mut shell = Shell::start(&["sh"], Some(&["cat", "dd", "mv", "rm", "ls"]));
    shell.run("md5sum() { /usr/bin/md5sum; }");
    let outcome = Setup::cu(&["--put", "file"]).file("file", "data").run_against(&shell);
    assert!(outcome.succeeded().is_empty() && outcome.errors.contains("md5sum"), "{outcome:?}");
    assert_eq!(shell.home.read("file"), b"data");
}

/// BusyBox's ash up to 1.28 misreads `"${line#'#)'}"`.
#[test]
fn a_printable_put_quotes_no_pattern_within_quotes() {
    let (shell, sent) = (Shell::sh(), Arc::new(Mutex::new(Vec::new())));
    let (setup, copy) = (Setup::cu(&["--printable", "--put", "file"]).file("file", "data"), sent.clone());
    let note: Tamper = Box::new(move |bytes| copy.lock().unwrap().extend_from_slice(bytes));
    let _wire = Wire::new(&setup.line.master, &shell.console.master, None, note, Box::new(|_| {}));
    setup.run().succeeded();
    let sent = String::from_utf8_lossy(&sent.lock().unwrap()).into_owned();
    for expansion in sent.split("\"${").skip(1).filter_map(|rest| rest.split('}').next()) {
        assert!(!expansion.contains('\''), "{expansion}");
    }
}

#[test]
fn hush_is_refused_by_name_but_not_a_shell_that_it_has_started() {
    let (mut shell, setup) =
        (Shell::start(&["bash", "--norc"], None), Setup::cu(&["--put", "file"]).file("file", "data"));
    shell.run("export HUSH_VERSION=1.36.1");
    setup.run_against(&shell).succeeded();
    shell.run("readonly HUSH_VERSION");
    setup.run_against(&shell).failed("the far shell is hush");
    shell.is_as_it_was();
}

#[test]
fn a_far_end_without_cat_is_told_so_and_can_still_take_and_run() {
    let tools = ["dd", "mv", "rm", "ls", "md5sum", "stty", "head", "tr", "chmod", "mkdir", "gzip"];
    let mut shell = Shell::start(&["sh"], Some(&tools));
    shell.home.write("old", "data".repeat(9999));
    for words in [&["--put", "dir/file"][..], &["--recursive", "--put", "dir"], &["--capture", "ls"]] {
        Setup::cu(words).file("dir/file", "data").run_against(&shell).failed("the far end has no cat");
    }
    let take = Setup::cu(&["--take", "old"]);
    take.run_against(&shell).succeeded();
    assert_eq!(take.home.read("old"), b"data".repeat(9999));
    assert_eq!(Setup::cu(&["--run", "ls"]).run_against(&shell).succeeded(), "old\n");
    shell.is_as_it_was();
}

/// bash draws its prompt again for our ^L, but not what stood before it in the line.
#[test]
fn a_prompt_after_output_without_a_line_end_is_a_prompt() {
    let shell = Shell::start(&["bash", "--norc"], None);
    let setup = Setup::cu(&["--timeout=10", "--send", r"printf abc\r", "--run", "echo $((6 * 7))"]);
    assert!(setup.run_against(&shell).succeeded().ends_with("42\n"));
}
