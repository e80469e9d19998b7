//! Directories, and standard input and output as the ends of a transfer.

use crate::rig::trips::{BOTH_WAYS, ends};
use crate::rig::*;
use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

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

#[test]
fn small_files_travel_together_and_only_those_that_differ() {
    tree_trips::small_files_travel_together(&["sh"]);
}

#[test]
fn a_tree_is_swept_of_litter() {
    for (action, is_put) in BOTH_WAYS {
        let (shell, setup) = (Shell::sh(), Setup::cu(&[action, "d", "--recursive"]));
        let (from, to) = ends(is_put, &setup, &shell);
        from.write("d/sub/file", "new");
        let litter: &[_] = if is_put { &[".p", ".p.t", ".p.d/file"] } else { &["-take"] };
        litter.iter().for_each(|end| _ = to.write(format!("d/sub/.no-frills.N01234567{end}"), "x"));
        setup.run_against(&shell).succeeded();
        tree::assert_same(from.join("d"), to.join("d"));
    }
}

#[test]
fn a_file_named_like_a_partial_one_arrives_too() {
    for (action, is_put) in BOTH_WAYS {
        let (shell, setup) = (Shell::sh(), Setup::cu(&[action, "d", "--recursive", "--partial"]));
        let (from, to) = ends(is_put, &setup, &shell);
        for number in 0..8 {
            from.write(format!("d/{number}"), Random(number).bytes(20_000));
            from.write(format!("d/{number}.part"), "mine");
        }
        setup.run_against(&shell).succeeded();
        tree::assert_same(from.join("d"), to.join("d"));
    }
}

#[test]
fn our_own_temporary_file_is_not_taken() {
    let (shell, setup) = (Shell::sh(), Setup::cu(&["--take", ".", "--as", "d", "--recursive"]));
    shell.home.write("file", "x");
    setup.run_against(&shell).succeeded();
    assert_eq!(fs::read_dir(setup.home.join("d")).unwrap().count(), 1);
}

#[test]
fn what_cannot_be_read_is_named_and_the_rest_is_copied() {
    for (action, is_put) in BOTH_WAYS {
        let shell = match rustix::process::geteuid().is_root() {
            true => Shell::start(&["setpriv", "--bounding-set=-all", "--inh-caps=-all", "sh"], None),
            false => Shell::sh(),
        };
        let setup = Setup::cu(&[action, "d", "--recursive"]).unprivileged();
        let (from, to) = ends(is_put, &setup, &shell);
        for name in ["a", "secret", "shut/file", "sub/file", "z"] {
            from.write(format!("d/{name}"), name);
        }
        for name in ["d/secret", "d/shut"] {
            fs::set_permissions(from.join(name), fs::Permissions::from_mode(0o000)).unwrap();
        }
        let outcome = setup.run_against(&shell);
        fs::set_permissions(from.join("d/shut"), fs::Permissions::from_mode(0o700)).unwrap();
        outcome.failed("d/secret: Permission denied, so it is skipped");
        outcome.failed("d/shut: Permission denied, so it is skipped");
        let copied: Vec<_> = tree::survey(to.join("d")).into_keys().collect();
        assert_eq!(copied, ["", "a", "sub", "sub/file", "z"].map(std::path::PathBuf::from));
    }
}

#[test]
fn a_later_take_does_not_write_through_a_link_that_a_take_has_made() {
    for (remote, local) in [("x", "d/out/x"), ("x", "d/out"), ("x", "d"), ("e", "d/out"), ("x", "own/x")] {
        let words = ["--recursive", "--take", "d", "--run", "true", "--take", remote, "--as", local];
        let (shell, setup) = (Shell::sh(), Setup::cu(&words));
        for name in ["d/file", "e/x", "x"] {
            shell.home.write(name, "new");
        }
        symlink("../outside", shell.home.join("d/out")).unwrap();
        symlink("../outside/x", shell.home.join("d/x")).unwrap();
        symlink("d/out", setup.home.join("own")).unwrap();
        setup.home.write("outside/x", "old");
        setup.run_against(&shell).failed("a link that an earlier take has made");
        assert_eq!(setup.home.read("outside/x"), b"old");
    }
}

#[test]
fn preserve_keeps_times_whatever_the_zones() {
    tree_trips::times_are_preserved(&["sh"]);
}
