//! What put and take do to modes, links and old files.

use crate::rig::*;
use std::fs::{self, Permissions};
use std::io::Write;
use std::os::unix::fs::{PermissionsExt, symlink};

#[test]
fn a_new_copy_is_never_more_open_than_its_source() {
    let no_chmod = ["cat", "dd", "md5sum", "mv", "rm", "ls"];
    for (tools, modes) in [(None, &[0o600, 0o400, 0o640, 0o4750][..]), (Some(&no_chmod[..]), &[0o600])] {
        let shell = Shell::start(&["sh"], tools);
        for (&mode, name) in modes.iter().zip(["a", "b", "c", "d"]) {
            // Twice, as a read-only copy must not be in the way of the next.
            let setup = Setup::cu(&["--put", name, "--take", name, "--as", "back"].repeat(2)).unprivileged();
            fs::set_permissions(setup.home.write(name, "secret"), Permissions::from_mode(mode)).unwrap();
            setup.run_against(&shell).succeeded();
            for copy in [shell.home.join(name), setup.home.join("back")] {
                assert_eq!(fs::metadata(copy).unwrap().permissions().mode() & 0o7777, mode & 0o777);
            }
        }
    }
}

#[test]
fn a_take_with_no_local_name_keeps_an_old_file_that_is_outside_the_current_directory() {
    let (shell, mut cu, elsewhere) = (Shell::sh(), Rig::cu(&[]), Scratch::new());
    // The same names lead to one file here and to another there.
    shell.home.write("etc/hosts", "new");
    shell.home.write("sub/hosts", "new");
    symlink(elsewhere.path(), cu.home.join("etc")).unwrap();
    elsewhere.write("hosts", "old");
    cu.home.write("sub/hosts", "old");
    let _wire = cu.attach(&shell);
    cu.keyboard.send("~%take etc/hosts\r");
    cu.screen.see("is kept as etc/hosts~");
    cu.screen.see("transferred");
    cu.keyboard.send("~%take sub/hosts\r~%take sub/hosts etc/hosts\r");
    let shown = cu.screen.see("transferred") + &cu.screen.see("transferred");
    assert!(!shown.contains("kept") && !cu.home.join("sub/hosts~").exists(), "{shown}");
    assert_eq!(
        [elsewhere.read("hosts"), elsewhere.read("hosts~"), cu.home.read("sub/hosts")],
        [b"new", b"old", b"new"]
    );
}

#[test]
fn a_link_gets_a_warning_that_names_the_real_target() {
    for action in ["--put", "--take"] {
        let (shell, setup) = (Shell::sh(), Setup::cu(&[action, "ls"]));
        let (from, to) =
            if action == "--put" { (&setup.home, &shell.home) } else { (&shell.home, &setup.home) };
        from.write("ls", "new");
        to.write("busybox", "old");
        symlink("busybox", to.join("ls")).unwrap();
        let outcome = setup.run_against(&shell);
        assert!(outcome.succeeded().is_empty() && outcome.errors.contains("/busybox\n"), "{outcome:?}");
    }
}

#[test]
fn a_log_that_outgrows_the_wire_is_taken_to_its_first_size() {
    let (shell, setup, data) = (Shell::sh(), Setup::cu(&["--take", "log"]), Random(1).bytes(100_001));
    let mut log = fs::File::options().append(true).open(shell.home.write("log", &data)).unwrap();
    let mut has_begun = false;
    let grow: Tamper = Box::new(move |bytes| {
        has_begun |= find(bytes, " goN").is_some();
        log.write_all(&vec![0; 2 * bytes.len() * usize::from(has_begun)]).unwrap();
    });
    let _wire = Wire::new(&setup.line.master, &shell.console.master, None, Box::new(|_| {}), grow);
    setup.run().succeeded();
    assert!(setup.home.read("log") == data);
}

#[test]
fn a_size_that_ls_gives_wrongly_does_not_cut_a_take_short() {
    let (mut shell, setup, data) = (Shell::sh(), Setup::cu(&["--take", "file"]), Random(1).bytes(100_000));
    shell.home.write("file", &data);
    shell.run("export BLOCK_SIZE=1024");
    setup.run_against(&shell).succeeded();
    assert!(setup.home.read("file") == data);
}

#[test]
fn a_file_of_the_kernel_is_taken_although_tmpdir_takes_no_files() {
    let (mut shell, setup) = (Shell::sh(), Setup::cu(&["--take", "/proc/uptime"]));
    shell.run("TMPDIR=/proc");
    setup.run_against(&shell).succeeded();
    assert!(setup.home.read("uptime").ends_with(b"\n"));
}

#[test]
fn a_sum_that_is_wrong_or_missing_is_named() {
    for (tools, warning) in [
        (&[("md5sum", "echo 00000000000000000000000000000000")][..], "md5sum gives wrong sums"),
        (&[("md5sum", "false"), ("cksum", "false")], "no md5sum or cksum that works"),
    ] {
        let mut shell = Shell::sh();
        for (name, command) in tools {
            shell.home.write(format!("bin/{name}"), format!("#!/bin/sh\n{command}"));
        }
        shell.run("chmod +x bin/*; PATH=$PWD/bin:$PATH");
        let outcome = Setup::cu(&["--put", "file"]).file("file", "data").run_against(&shell);
        assert!(outcome.succeeded().is_empty() && outcome.errors.contains(warning), "{outcome:?}");
    }
}
