//! Several files at once: patterns and `--exclude`.

use crate::rig::trips::{BOTH_WAYS, ends};
use crate::rig::*;
use std::fs;

/// The files below `home`, sorted. Each must hold the last part of its name.
fn files(home: &Scratch) -> Vec<String> {
    let found = tree::survey(home.path()).into_iter().filter(|(_, (mode, _))| mode >> 12 == 0o10);
    let names = found.map(|(path, (_, contents))| {
        assert_eq!(contents, path.file_name().unwrap().as_encoded_bytes(), "{path:?}");
        path.to_str().unwrap().to_string()
    });
    names.collect()
}

fn plant(home: &Scratch, names: &[&str]) {
    names.iter().for_each(|name| _ = home.write(name, name.rsplit('/').next().unwrap()));
}

/// Copies each way from a source with `names`, to an end that has an empty directory `into`.
/// `words` follow the action. Just the files `wanted` must arrive, and nothing may run.
#[track_caller]
fn copy(names: &[&str], words: &[&str], wanted: &[&str]) -> [Outcome; 2] {
    BOTH_WAYS.map(|(action, is_put)| {
        let (shell, setup) = (Shell::sh(), Setup::cu(&[action]).args(words));
        let (from, to) = ends(is_put, &setup, &shell);
        plant(from, names);
        fs::create_dir(to.join("into")).unwrap();
        let outcome = setup.run_against(&shell);
        assert_eq!(files(to), wanted, "{action} {words:?}: {outcome:?}");
        assert_eq!(files(from).len(), names.len(), "{action} {words:?}");
        outcome
    })
}

#[track_caller]
fn copies(names: &[&str], words: &[&str], wanted: &[&str]) {
    copy(names, words, wanted).iter().for_each(|outcome| _ = outcome.succeeded());
}

#[test]
fn stars_question_marks_and_brackets_match() {
    let names = ["d/a.ko", "d/bb.ko", "d/c.ko", "d/x.ko", "d/a.ko.txt", "d/sub/e.ko", "f.ko"];
    copies(&names, &["d/*.ko"], &["a.ko", "bb.ko", "c.ko", "x.ko"]);
    copies(&names, &["d/?.ko"], &["a.ko", "c.ko", "x.ko"]);
    copies(&names, &["d/[a-c].ko"], &["a.ko", "c.ko"]);
    copies(&names, &["d/[!x]*o"], &["a.ko", "bb.ko", "c.ko"]);
    copies(&names, &["*.ko"], &["f.ko"]);
}

#[test]
fn a_leading_dot_is_matched_only_by_a_dot() {
    let names = ["d/.a", "d/ba", "outside"];
    for pattern in ["d/*", "d/?a", "d/[!x]a"] {
        copies(&names, &[pattern], &["ba"]);
    }
    copies(&names, &["d/.*", "--recursive"], &[".a"]);
}

#[test]
fn a_file_of_that_very_name_goes_alone() {
    let names = ["d/[ab]*", "d/a", "d/b"];
    copies(&names, &["d/[ab]*"], &["[ab]*"]);
    copies(&names, &["d/[ab]*", "--as", "into"], &["into/[ab]*"]);
}

#[test]
fn only_the_last_part_is_a_pattern() {
    copies(&["d*/a", "d1/b"], &["d*/?"], &["a"]);
    for outcome in copy(&["d1/a"], &["d*/a"], &[]) {
        assert_eq!(outcome.status, Some(1), "{outcome:?}");
    }
}

#[test]
fn the_target_is_a_directory_that_exists() {
    copies(&["d/a", "d/b"], &["d/*", "--as", "into"], &["into/a", "into/b"]);
    for names in [&["d/a"][..], &["d/a", "d/b"]] {
        copy(names, &["d/*", "--as", "missing"], &[])
            .iter()
            .for_each(|outcome| outcome.failed("not a directory"));
    }
    for (action, is_put) in BOTH_WAYS {
        let (shell, setup) = (Shell::sh(), Setup::cu(&[action, "d/*", "--as", "file"]));
        let (from, to) = ends(is_put, &setup, &shell);
        plant(from, &["d/a"]);
        plant(to, &["file"]);
        setup.run_against(&shell).failed("not a directory");
        assert_eq!(files(to), ["file"]);
    }
}

#[test]
fn the_escapes_use_the_patterns_own_directory_unless_they_are_given_one() {
    for (escape, is_put) in [("~p", true), ("~t", false)] {
        let (shell, mut cu) = (Shell::sh(), Rig::cu(&[]));
        let _wire = cu.attach(&shell);
        let (from, to) = if is_put { (&cu.home, &shell.home) } else { (&shell.home, &cu.home) };
        plant(from, &["d/a.ko", "d/b.ko", "d/c.txt"]);
        ["d", "into"].iter().for_each(|name| fs::create_dir(to.join(name)).unwrap());
        cu.keyboard.send(format!("{escape}d/*.ko\r{escape}d/*.txt into\r~slinger?\r"));
        cu.screen.see("linger=");
        assert_eq!(files(to), ["d/a.ko", "d/b.ko", "into/c.txt"], "{escape}");
    }
}

#[test]
fn no_match_is_a_failure() {
    copy(&["d/a", "d/.b.ko"], &["d/*.ko"], &[]).iter().for_each(|outcome| outcome.failed("no file matches"));
}

#[test]
fn a_directory_that_matches_is_skipped_unless_recursive_is_set() {
    let names = ["d/a", "d/sub/.b", "d/sub/c"];
    for outcome in copy(&names, &["d/*"], &["a"]) {
        assert!(outcome.succeeded().is_empty() && outcome.errors.contains("is skipped"), "{outcome:?}");
    }
    copies(&names, &["d/[as]*", "--recursive"], &["a", "sub/.b", "sub/c"]);
}

#[test]
fn exclude_may_be_repeated_and_holds_at_any_depth() {
    let names = ["d/a.c", "d/a.o", "d/.git/head", "d/sub/b.c", "d/sub/deep/b.o", "d/sub/deep/.git/head"];
    let options = ["--recursive", "--exclude", "*.o", "--exclude=.git"];
    copies(&names, &[&["d"], &options[..]].concat(), &["d/a.c", "d/sub/b.c"]);
    copies(&names, &[&["d/*"], &options[..]].concat(), &["a.c", "sub/b.c"]);
    copies(&names, &["d/a.*", "--exclude", "?.[!c]"], &["a.c"]);
}

#[test]
fn names_and_patterns_stay_text() {
    let names = ["$(touch ran)1", "$(touch ran)`touch ran`", ";touch ran;'\"", "-rf", "line\nbreak"];
    copies(&names, &["$(touch ran)*"], &names[..2]);
    copies(&names, &[";touch ran;'?"], &names[2..3]);
    copies(
        &names,
        &["*", "--exclude", "$(touch ran)*", "--exclude", "`touch ran`"],
        &["-rf", names[2], names[4]],
    );
    copy(&names, &["`touch ran`*"], &[]).iter().for_each(|outcome| outcome.failed("no file matches"));
}

#[test]
fn a_pattern_that_the_shell_has_expanded_gets_the_advice_to_quote_it() {
    for words in [&["--put", "a.ko", "b.ko"][..], &["--put", "a.ko", "b.ko", "c.ko"]] {
        let mut setup = Setup::cu(words).file("a.ko", "").file("b.ko", "").file("c.ko", "");
        let outcome = setup.run();
        assert!(outcome.status != Some(0) && outcome.errors.contains("quote"), "{outcome:?}");
        assert_eq!(setup.line.master.rest(), b"");
    }
}

#[test]
fn so_it_does_where_the_port_is_left_to_be_found() {
    let setup = Setup::new(&["cu", "--put", "a.ko", "b.ko"]).file("a.ko", "");
    setup.run().refused(1, &["b.ko: unknown system", "~/.remote"]);
    setup.file("b.ko", "").run().refused(1, &["quote a pattern"]);
}
