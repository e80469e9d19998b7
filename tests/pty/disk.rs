//! Flushing, stale files, and writing in place.

use crate::rig::*;
use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt};

/// A shell with all tools, of which each of `scripts` replaces one. `$real` is the one that it replaces.
fn shell_with(scripts: &[(&str, &str)]) -> (Shell, Scratch) {
    let (mut shell, tools) = (Shell::sh(), Scratch::new());
    for (name, script) in scripts {
        let text = format!("#!/bin/sh\nreal=$(PATH=${{PATH#*:}}; command -v {name})\n{script}\n");
        fs::set_permissions(tools.write(name, text), Permissions::from_mode(0o755)).unwrap();
    }
    shell.run(&format!("export LOG={0}/log PATH={0}:$PATH", tools.path().display()));
    (shell, tools)
}

#[test]
fn the_data_is_flushed_before_the_rename_and_the_directory_after_it() {
    let flush = r#"[ -d "$1" ] && echo directory >>$LOG || echo "file of $(wc -c <"$1")" >>$LOG"#;
    let (shell, tools) =
        shell_with(&[("fsync", flush), ("mv", r#"[ $# = 0 ] || echo mv >>$LOG; exec $real "$@""#)]);
    let outcome = Setup::cu(&["--put", "file"]).file("file", "data").run_against(&shell);
    assert!(outcome.succeeded().is_empty() && !outcome.errors.contains("sync"), "{outcome:?}");
    assert_eq!(String::from_utf8(tools.read("log")).unwrap(), "file of 4\nmv\ndirectory\n");
}

#[test]
fn a_far_end_that_cannot_flush_gets_one_warning() {
    let shell = Shell::start(&["sh"], Some(Shell::ROUTER_TOOLS));
    let outcome = Setup::cu(&["--put", "a", "--put", "b"]).file("a", "a").file("b", "b").run_against(&shell);
    assert!(
        outcome.succeeded().is_empty() && outcome.errors.matches("no sync or fsync").count() == 1,
        "{outcome:?}"
    );
}

#[test]
fn a_stale_file_does_not_hide_that_warning() {
    let (shell, folder) = (Shell::start(&["sh"], Some(Shell::ROUTER_TOOLS)), Scratch::new());
    // A file that is there already is flushed in the same request that looks for stale files.
    let contents = "same\n".repeat(4000);
    let target = folder.write("a", &contents).display().to_string();
    folder.write(".no-frills.N00000000.p", "");
    let outcome = Setup::cu(&["--put", "a", "--as", &target]).file("a", &contents).run_against(&shell);
    assert!(outcome.succeeded().is_empty() && outcome.errors.contains("no sync or fsync"), "{outcome:?}");
}

/// Starts a transfer of a large file between these two folders, and returns once it has its temporary file.
fn under_way(action: &str, from: &Scratch, to: &Scratch) -> (Rig, Wire, Shell) {
    from.write("file", Random(1).bytes(1_000_000));
    let [source, target] = [from, to].map(|folder| folder.join("file").display().to_string());
    let (shell, cu) = (Shell::sh(), Setup::cu(&[action, &source, "--as", &target]).start());
    let wire = Wire::new(&cu.line, &shell.console.master, Some(115_200), Box::new(|_| {}), Box::new(|_| {}));
    wait_until("the data goes", || wire.sent().max(wire.received()) > 8000);
    assert!(!to.names().is_empty());
    (cu, wire, shell)
}

#[test]
fn the_next_transfer_removes_what_a_killed_one_left_and_spares_the_rest() {
    for action in ["--put", "--take"] {
        let (from, to, small) = (Scratch::new(), Scratch::new(), Scratch::new());
        let [source, target] =
            [small.write("file", "new"), to.join("file")].map(|path| path.display().to_string());
        let next =
            || Setup::cu(&[action, &source, "--as", &target]).run_against(&Shell::sh()).succeeded().len();
        let (mut cu, wire, shell) = under_way(action, &from, &to);
        let running = to.names();
        to.write("file.part", "kept");
        next();
        assert_eq!(to.names(), [&running[..], &["file".into(), "file.part".into()]].concat(), "{action}");

        cu.child.kill().unwrap();
        cu.child.wait().unwrap();
        drop(wire);
        shell.kill_the_job();
        assert!(to.names().len() > 2, "{action}");
        next();
        assert_eq!(to.names(), ["file", "file.part"], "{action}");
    }
}

#[test]
fn no_backup_is_overwritten() {
    let (shell, mut cu, elsewhere) = (Shell::sh(), Rig::cu(&[]), Scratch::new());
    std::os::unix::fs::symlink(elsewhere.path(), cu.home.join("etc")).unwrap();
    elsewhere.write("hosts", "own");
    let _wire = cu.attach(&shell);
    for contents in ["one", "two"] {
        shell.home.write("etc/hosts", contents);
        cu.keyboard.send("~tetc/hosts\r");
        cu.screen.see("transferred");
    }
    assert_eq!(["hosts~", "hosts~2", "hosts"].map(|name| elsewhere.read(name)), [b"own", b"one", b"two"]);
}

#[test]
fn a_missing_local_directory_is_named() {
    let (shell, mut cu) = (Shell::sh(), Rig::cu(&[]));
    shell.home.write("logs/x", "x");
    let _wire = cu.attach(&shell);
    cu.keyboard.send("~tlogs/x\r");
    cu.screen.see("the local directory logs/ is missing");
    cu.screen.see("~t FROM TO");
}

#[test]
fn df_is_not_believed_on_a_file_system_that_may_compress() {
    let (shell, _tools) = shell_with(&[(
        "df",
        "echo Filesystem 1024-blocks Used Available Capacity Mounted on; echo x 9 8 1 90% /proc",
    )]);
    Setup::cu(&["--put", "file"]).file("file", &"x".repeat(50_000)).run_against(&shell).succeeded();
}

#[test]
fn in_place_keeps_the_inode_sends_only_what_differs_and_gives_the_new_length() {
    best_of_three(|| {
        let (mut shell, data) = (Shell::sh(), Random(1).bytes(150_001));
        let mut changed = data.clone();
        changed[70_000] ^= 1;
        let setup = Setup::cu(&["--inplace", "--put", "file"]);
        let mut inodes = Vec::new();
        for (contents, most) in [(&data[..], 170_000), (&changed, 12_000), (&data[..5000], 8000), (b"", 8000)]
        {
            setup.home.write("file", contents);
            let wire = Wire::clean(&setup.line.master, &shell.console.master);
            setup.run().succeeded();
            assert!(shell.home.read("file") == contents);
            below(wire.sent(), most)?;
            inodes.push(fs::metadata(shell.home.join("file")).unwrap().ino());
        }
        assert_eq!(inodes, [inodes[0]; 4]);
        shell.is_as_it_was();
        assert_eq!(shell.home.names(), ["file"]);
        Ok(())
    });
}

#[test]
fn in_place_writes_again_what_reads_back_wrong_and_gives_up_on_a_faulty_disk() {
    let spoil = r#"printf X | dd of="$1" bs=1 seek=5000 conv=notrunc"#;
    for (script, works) in [(format!("[ -e $LOG ] || {spoil}; echo >>$LOG"), true), (spoil.into(), false)] {
        let (shell, _tools) = shell_with(&[("fsync", &script)]);
        shell.home.write("file", "old");
        let text = "0123456789".repeat(2000);
        let outcome = Setup::cu(&["--inplace", "--put", "file"]).file("file", &text).run_against(&shell);
        if works {
            assert!(outcome.succeeded().is_empty() && shell.home.read("file") == text.as_bytes());
        } else {
            outcome.failed("read back differs");
        }
    }
}

#[test]
fn a_file_of_the_kernel_points_to_inplace_and_is_written_once() {
    let shell = Shell::sh();
    let target = format!("/proc/{}/oom_score_adj", shell.id());
    let setup = Setup::cu(&["--put", "value", "--as", &target]).file("value", "0321\n");
    setup.run_against(&shell).failed("--inplace");
    setup.arg("--inplace").run_against(&shell).succeeded();
    assert_eq!((fs::read_to_string(target).unwrap().as_str(), shell.home.names().len()), ("209\n", 0));
}

#[test]
fn in_place_is_refused_for_trees_and_character_devices() {
    let shell = Shell::sh();
    let put =
        |words| Setup::cu(&["--inplace", "--put", "file"]).args(words).file("file", "x").run_against(&shell);
    put(&["--recursive"]).failed("cannot go with recursive");
    put(&["--as", "/dev/null"]).failed("neither a regular file nor a disk");
    assert_eq!(shell.home.names(), [""; 0]);
}
