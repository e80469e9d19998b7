//! Copies that could lose a file of the user's, or end with status 0 although something is missing.

use crate::rig::trips::{BOTH_WAYS, ends};
use crate::rig::*;
use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::path::Path;

#[test]
fn a_link_that_is_unchanged_is_not_touched_even_if_it_is_the_boards_ln() {
    let mut shell = Shell::start(&["sh"], Some(&[Shell::ROUTER_TOOLS, &["mkdir", "readlink"]].concat()));
    let setup = Setup::cu(&["--recursive", "--put", "bin"]);
    for home in [&setup.home, &shell.home] {
        let program = home.write("bin/busybox", "#!/bin/sh\nPATH=/usr/bin:/bin exec ln \"$@\"\n");
        fs::set_permissions(program, Permissions::from_mode(0o755)).unwrap();
        symlink("busybox", home.join("bin/ln")).unwrap();
    }
    // The second name keeps the inode's number from being used again.
    fs::hard_link(shell.home.join("bin/ln"), shell.home.join("twin")).unwrap();
    shell.run("PATH=$PATH:$PWD/bin");
    setup.run_against(&shell).succeeded();
    assert_eq!(fs::symlink_metadata(shell.home.join("bin/ln")).unwrap().nlink(), 2);
}

#[test]
fn the_old_link_stays_if_ln_fails() {
    let tools = Tools::new().wrap("ln", "exit 1");
    let (shell, setup) = (tools.first(&["sh"]), Setup::cu(&["--recursive", "--put", "d"]));
    for (home, text) in [(&setup.home, "new"), (&shell.home, "old")] {
        fs::create_dir(home.join("d")).unwrap();
        symlink(text, home.join("d/link")).unwrap();
    }
    assert_eq!(setup.run_against(&shell).status, Some(1));
    assert_eq!(fs::read_link(shell.home.join("d/link")).unwrap(), Path::new("old"));
}

#[test]
fn a_backup_outlasts_a_file_of_its_name_in_the_same_tree() {
    let mut shell = Shell::sh();
    shell.home.write("etc/a", "far a");
    shell.home.write("etc/a~", "far a~");
    shell.run("mkdir here; cd here");
    let setup = Setup::cu(&["--recursive"]).file("etc/a", "ours").file("here/file", "");
    let mut cu = setup.under(&["env", "-C", "here"]).connect();
    let _wire = cu.attach(&shell);
    cu.keyboard.send("~t../etc\r");
    let said = cu.screen.see("transferred");
    assert_eq!([cu.home.read("etc/a"), cu.home.read("etc/a~")], [&b"far a"[..], b"far a~"]);
    let backup = tree::survey(cu.home.join("etc")).into_iter().find(|(_, (_, bytes))| bytes == b"ours");
    assert!(said.contains(backup.expect("the old file is lost").0.to_str().unwrap()), "{said}");
}

#[test]
fn partial_spares_a_part_that_the_same_run_copies() {
    for (action, is_put) in BOTH_WAYS {
        for [first, second] in [["disk.part", "disk"], ["disk", "disk.part"]] {
            let (shell, setup) = (Shell::sh(), Setup::cu(&["--partial", action, first, action, second]));
            let (from, to) = ends(is_put, &setup, &shell);
            from.write("disk", Random(1).bytes(20_000));
            from.write("disk.part", Random(2).bytes(20_000));
            setup.run_against(&shell).succeeded();
            assert_eq!(to.names(), ["disk", "disk.part"], "{action} {first}");
            assert!([first, second].iter().all(|name| to.read(name) == from.read(name)), "{action} {first}");
        }
    }
}

#[test]
fn partial_spares_an_old_part_that_the_same_run_would_have_copied_later() {
    for (action, is_put) in BOTH_WAYS {
        let words = ["--partial", action, "disk", "--run", "false", action, "disk.part"];
        let (shell, setup) = (Shell::sh(), Setup::cu(&words));
        let (from, to) = ends(is_put, &setup, &shell);
        from.write("disk", Random(1).bytes(20_000));
        from.write("disk.part", "new");
        to.write("disk.part", "old");
        assert_eq!(setup.run_against(&shell).status, Some(1));
        assert!(to.read("disk") == from.read("disk"));
        assert_eq!(fs::read(to.join("disk.part")).ok(), Some(b"old".into()), "{action}");
    }
}

/// Does `act` once, when `count` bytes have passed.
fn after(mut count: usize, act: impl FnOnce() + Send + 'static) -> Tamper {
    let mut act = Some(act);
    Box::new(move |bytes| {
        count = count.saturating_sub(bytes.len());
        if let Some(act) = act.take_if(|_| count == 0) {
            act();
        }
    })
}

#[test]
fn a_take_fails_if_its_directory_is_renamed_meanwhile() {
    let (shell, setup) = (Shell::sh(), Setup::cu(&["--recursive", "--take", "d"]));
    for number in 0..100 {
        shell.home.write(format!("d/{}/{number}", number / 20), Random(number).bytes(2000));
    }
    let [old, new] = ["d", "e"].map(|name| shell.home.join(name));
    let rename = after(30_000, || fs::rename(old, new).unwrap());
    let _wire = Wire::new(&setup.line.master, &shell.console.master, None, Box::new(|_| {}), rename);
    let outcome = setup.run();
    assert!(outcome.status == Some(1) && shell.home.join("e").exists(), "{outcome:?}");
}

#[test]
fn a_copy_fails_if_its_target_becomes_a_directory_meanwhile() {
    for (action, is_put) in BOTH_WAYS {
        let (shell, setup) = (Shell::sh(), Setup::cu(&[action, "file"]));
        let (from, to) = ends(is_put, &setup, &shell);
        from.write("file", Random(1).bytes(100_000));
        let target = to.join("file");
        let (make, none): (_, Tamper) = (after(30_000, || fs::create_dir(target).unwrap()), Box::new(|_| {}));
        let (outward, inward) = if is_put { (make, none) } else { (none, make) };
        let _wire = Wire::new(&setup.line.master, &shell.console.master, None, outward, inward);
        let outcome = setup.run();
        assert_eq!(outcome.status, Some(1), "{outcome:?}");
        assert_eq!(fs::read_dir(to.join("file")).unwrap().count(), 0, "{action}");
    }
}

#[test]
fn a_flush_that_meets_an_io_error_is_a_failure() {
    // As on a real disk, a sync of everything reports nothing.
    let script = r#"for word; do
        case $PWD/$word in *bad-disk*) echo "sync: error syncing '$word': Input/output error" >&2; exit 1;; esac
    done"#;
    for flushers in [&["sync"][..], &["sync", "fsync"]] {
        let tools = flushers.iter().fold(Tools::new(), |tools, name| tools.wrap(name, script));
        for words in [&["d/file"][..], &["d/file", "--inplace"], &["d", "--recursive"]] {
            let shell = tools.first(&["sh"]);
            shell.home.write("bad-disk/file", "old");
            let setup = Setup::cu(&["--put"]).args(words).args(&["--as", "bad-disk"]).file("d/file", "new");
            let outcome = setup.run_against(&shell);
            assert_eq!(outcome.status, Some(1), "{flushers:?} {words:?}: {outcome:?}");
            assert!(words.contains(&"--inplace") || shell.home.read("bad-disk/file") == b"old", "{words:?}");
        }
    }
}

#[test]
fn set_id_bits_stay_for_the_same_owner_without_chown() {
    let shell = Shell::start(&["sh"], Some(&[Shell::ROUTER_TOOLS, &["mkdir"]].concat()));
    let path = shell.home.write("d/su", "old");
    for (words, contents) in [(&["d/su", "--as", "d/su"][..], "one"), (&["d", "--recursive"], "two")] {
        fs::set_permissions(&path, Permissions::from_mode(0o4755)).unwrap();
        Setup::cu(&["--put"]).args(words).file("d/su", contents).run_against(&shell).succeeded();
        assert_eq!(shell.home.read("d/su"), contents.as_bytes());
        assert_eq!(fs::metadata(&path).unwrap().mode() & 0o7777, 0o4755, "{words:?}");
    }
}

#[test]
fn a_directory_that_gains_files_all_the_time_is_taken() {
    // One comes with each ls, and one with each answer.
    let tools = Tools::new().wrap("ls", r#"true >"$HOME/d/ls-$$"; exec "$real" "$@""#);
    let (shell, setup) = (tools.first(&["sh"]), Setup::cu(&["--recursive", "--take", "d"]));
    (0..10).for_each(|number| _ = shell.home.write(format!("d/{number}"), "old"));
    let (folder, mut count) = (shell.home.join("d"), 0);
    let add: Tamper = Box::new(move |_| {
        count += 1;
        fs::write(folder.join(format!("new-{count}")), "").unwrap();
    });
    let _wire = Wire::new(&setup.line.master, &shell.console.master, None, Box::new(|_| {}), add);
    setup.run().succeeded();
    (0..10).for_each(|number| assert_eq!(setup.home.read(format!("d/{number}")), b"old"));
}

#[test]
fn a_read_only_directory_can_be_taken_twice() {
    let (shell, setup) = (Shell::sh(), Setup::cu(&["--recursive", "--take", "d"]).unprivileged());
    shell.home.write("d/file", Random(1).bytes(20_000));
    let set_mode =
        |home: &Scratch, mode| fs::set_permissions(home.join("d"), Permissions::from_mode(mode)).unwrap();
    set_mode(&shell.home, 0o555);
    for _ in 0..2 {
        setup.run_against(&shell).succeeded();
        tree::assert_same(shell.home.join("d"), setup.home.join("d"));
    }
    [&shell.home, &setup.home].into_iter().for_each(|home| set_mode(home, 0o755));
}
