//! Directories, and standard input and output as the ends of a transfer.

use crate::rig::*;
use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

const BOTH_WAYS: [(&str, bool); 2] = [("--put", true), ("--take", false)];

fn ends<'a>(is_put: bool, setup: &'a Setup, shell: &'a Shell) -> (&'a Scratch, &'a Scratch) {
    if is_put { (&setup.home, &shell.home) } else { (&shell.home, &setup.home) }
}

#[test]
fn a_directory_makes_the_round_trip_unchanged_and_again() {
    let router = [Shell::ROUTER_TOOLS, &["mkdir", "ln"]].concat();
    for mut shell in [Shell::sh(), Shell::start(&["sh"], Some(&router))] {
        let setup = Setup::cu(&["--recursive", "--put", "tree/", "--take", "tree", "--as", "back"]);
        tree::plant(&setup.home, "tree");
        for _ in 0..2 {
            setup.run_against(&shell).succeeded();
            tree::assert_same(setup.home.join("tree"), shell.home.join("tree"));
            tree::assert_same(setup.home.join("tree"), setup.home.join("back"));
            setup.home.write("tree/deep/new", "new");
        }
        shell.is_as_it_was();
        assert_eq!(shell.home.names(), ["tree"]);
    }
}

#[test]
fn it_needs_recursive_deletes_nothing_and_skips_special_files() {
    for (action, is_put) in BOTH_WAYS {
        let (shell, mut setup) = (Shell::sh(), Setup::cu(&[action, "d", "--as", "e"]));
        let (from, to) = ends(is_put, &setup, &shell);
        fs::set_permissions(from.write("d/program", "new"), fs::Permissions::from_mode(0o6777)).unwrap();
        rustix::fs::mkfifoat(rustix::fs::CWD, from.join("d/pipe"), 0o600.into()).unwrap();
        to.write("e/other", "kept");
        setup.run_against(&shell).failed("Is a directory; to copy it, use --recursive");
        setup = setup.arg("--recursive");
        let (outcome, to) = (setup.run_against(&shell), ends(is_put, &setup, &shell).1);
        assert!(
            outcome.succeeded().is_empty() && outcome.errors.contains("pipe: a special file"),
            "{outcome:?}"
        );
        let modes: Vec<_> = tree::survey(to.join("e"))
            .into_iter()
            .skip(1)
            .map(|(path, (mode, _))| (path, mode & 0o7022))
            .collect();
        assert_eq!(modes, [("other".into(), 0), ("program".into(), 0)]);
    }
}

#[test]
fn no_link_in_the_target_is_followed() {
    for (action, is_put) in BOTH_WAYS {
        for (name, link) in [("d/sub/file", "d/sub"), ("d/file", "d/file")] {
            let (shell, setup) = (Shell::sh(), Setup::cu(&[action, "d", "--recursive"]));
            let (from, to) = ends(is_put, &setup, &shell);
            from.write(name, "new");
            to.write("outside/file", "old");
            fs::create_dir(to.join("d")).unwrap();
            symlink(if link == name { "../outside/file" } else { "../outside" }, to.join(link)).unwrap();
            setup.run_against(&shell).failed("so it is not replaced");
            assert_eq!(to.read("outside/file"), b"old");
        }
    }
}

#[test]
fn a_far_end_that_lies_cannot_lead_a_take_outside() {
    let lie = |names: &str| {
        format!(r#"printf() {{ case $2 in x) command printf '{names}';; *) command printf "$@";; esac; }}"#)
    };
    for (names, cause) in
        [(r"../escape\0", "a slash"), (r"/tmp/escape\0", "a slash"), (r"..\0.\0", "does not list all")]
    {
        let (mut shell, setup) = (Shell::sh(), Setup::cu(&["--take", "d", "--recursive"]));
        shell.home.write("d/x", "x");
        shell.home.write("escape", "x");
        shell.run(&lie(names));
        setup.run_against(&shell).failed(cause);
        assert!(!setup.home.join("escape").exists());
    }
}

#[test]
fn a_tree_that_is_too_deep_is_refused() {
    for (action, is_put) in BOTH_WAYS {
        let (shell, setup) = (Shell::sh(), Setup::cu(&[action, "d", "--recursive"]));
        let (from, to) = ends(is_put, &setup, &shell);
        from.write("d/".repeat(65) + "file", "deep");
        setup.run_against(&shell).failed("limit of 64 levels");
        assert!(!is_put || to.names().is_empty());
    }
}

#[test]
fn standard_input_and_output_are_streams() {
    let (shell, files, data) = (Shell::sh(), Scratch::new(), Random(1).bytes(150_000));
    let words =
        ["--put", "/dev/stdin", "--as", "file", "--take", "file", "--as", "/dev/stdout", "--imap=igncr"];
    let setup = Setup::cu(&words).piped_input().output_to(fs::File::create(files.join("out")).unwrap());
    let _wire = Wire::clean(&setup.line.master, &shell.console.master);
    let mut cu = setup.start();
    cu.keyboard.send(&data);
    cu.keyboard.close();
    cu.exits(0);
    assert!(shell.home.read("file") == data && files.read("out") == data);
}

#[test]
fn an_input_that_stands_still_leaves_the_old_file() {
    let (mut shell, setup) =
        (Shell::sh(), Setup::cu(&["--put", "/dev/stdin", "--as", "file", "--timeout=2"]).piped_input());
    shell.home.write("file", "old");
    let wire = Wire::clean(&setup.line.master, &shell.console.master);
    let mut cu = setup.start();
    cu.keyboard.send(Random(1).bytes(100_000));
    cu.exits(1);
    cu.screen.see("stood still for 2 s");
    drop(wire);
    shell.is_as_it_was();
    assert_eq!((shell.home.names(), shell.home.read("file")), (vec!["file".into()], b"old".into()));
}

#[test]
fn a_dash_is_a_files_name() {
    let shell = Shell::sh();
    Setup::cu(&["--put", "-"]).run_against(&shell).failed("/dev/stdin");
    Setup::cu(&["--put", "-"]).file("-", "dash").run_against(&shell).succeeded();
    assert_eq!(shell.home.read("-"), b"dash");
}
