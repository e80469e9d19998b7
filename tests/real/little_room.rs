//! Far ends with file systems that are nearly full, each in a mount namespace of its own.

use crate::rig::*;
use std::fs;
use std::path::PathBuf;

/// A shell in a /tmp of its own, which has plenty of room. /tmp/small holds `kib`.
/// Returns the path by which we reach that /tmp too.
fn shell_with(command: &[&str], kib: usize) -> (Shell, PathBuf) {
    let mut shell = Shell::start(&[&["unshare", "-rm"], command].concat(), None);
    shell.run("mount -t tmpfs none /tmp && cd /tmp && mkdir small && HOME=/tmp TMPDIR=/tmp");
    shell.run(&format!("mount -t tmpfs -o size={kib}k none small"));
    let tmp = PathBuf::from(format!("/proc/{}/root/tmp", shell.id()));
    let room = rustix::fs::statvfs(tmp.join("small")).unwrap();
    assert_eq!(room.f_blocks * room.f_frsize, kib as u64 * 1024);
    (shell, tmp)
}

#[test]
fn inplace_is_neither_advised_nor_begun_where_the_file_cannot_fit() {
    let ((shell, tmp), old) = (shell_with(&["dash"], 20 + 28), Random(1).bytes(20_000));
    fs::write(tmp.join("small/file"), &old).unwrap();
    for option in ["--verbose", "--inplace"] {
        let setup = Setup::cu(&["--put", "file", "--as", "small/file", option]);
        setup.home.write("file", Random(2).bytes(100_000));
        let outcome = setup.run_against(&shell);
        assert!(outcome.status == Some(1) && !outcome.errors.contains("--inplace"), "{outcome:?}");
        assert!(fs::read(tmp.join("small/file")).unwrap() == old, "{option}");
    }
}

#[test]
fn small_files_are_updated_with_any_room_that_holds_a_few() {
    for command in [&["dash"][..], &["bash", "--norc"]] {
        for free in [12, 24, 40, 60] {
            let (shell, tmp) = shell_with(command, 20 * 4 + free);
            let setup = Setup::cu(&["--recursive", "--put", "d", "--as", "small/d"]);
            fs::create_dir(tmp.join("small/d")).unwrap();
            for number in 0..20 {
                fs::write(tmp.join(format!("small/d/{number}")), Random(number).bytes(4000)).unwrap();
                setup.home.write(format!("d/{number}"), Random(100 + number).bytes(4000));
            }
            println!("{command:?} with {free} KiB");
            setup.run_against(&shell).succeeded();
            tree::assert_same(setup.home.join("d"), tmp.join("small/d"));
        }
    }
}

#[test]
fn a_tmpdir_with_little_room_is_passed_over() {
    let ((mut shell, tmp), data) = (shell_with(&["dash"], 8), Random(1).bytes(100_000));
    shell.run("TMPDIR=/tmp/small; mkdir d");
    let lines: String = (1..=20_000).map(|number| format!("{number}\n")).collect();
    assert!(Setup::cu(&["--capture", "seq 20000"]).run_against(&shell).succeeded() == lines);

    let setup = Setup::cu(&["--recursive", "--take", "d"]);
    for number in 0..300 {
        fs::write(tmp.join(format!("d/{number:040}")), Random(number).bytes(300)).unwrap();
    }
    setup.run_against(&shell).succeeded();
    tree::assert_same(tmp.join("d"), setup.home.join("d"));

    let setup = Setup::cu(&["--inplace", "--put", "file"]);
    setup.home.write("file", &data);
    setup.run_against(&shell).succeeded();
    assert!(fs::read(tmp.join("file")).unwrap() == data);
}
