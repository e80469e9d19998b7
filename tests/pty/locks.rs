//! The three locks.

use crate::rig::*;
use rustix::fs::{FlockOperation, flock};
use rustix::process::Signal;
use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};

fn lock_name(line: &str) -> String {
    line.replace("/dev/pts/", "LCK..")
}

/// Above any that Linux hands out.
const DEAD_PID: u32 = 4_194_400;

#[test]
fn the_lock_file_holds_the_pid() {
    let cu = Rig::cu(&[]);
    assert_eq!(cu.locks.read(lock_name(&cu.line_path)), format!("{:10}\n", cu.child.id()).as_bytes());
}

#[test]
fn a_second_program_is_refused_through_a_link_and_changes_nothing() {
    let mut first = Rig::cu(&["-s", "9600"]);
    let second = Setup::new(&["cu", "-l", "./link", "-s", "300"]);
    symlink(&first.line_path, second.home.join("link")).unwrap();
    second.run().refused(3, &["in use", &format!("pid {} (", first.child.id())]);
    assert_eq!(first.line_modes().output_speed(), 9600);
    assert_eq!(first.locks.names().len(), 1);
    first.nothing_was_sent();
}

#[test]
fn each_kind_of_lock_is_heeded_alone() {
    each_kind_of_lock_gives("in use by pid ");
}

#[test]
fn each_kind_of_lock_is_heeded_where_its_holder_is_not_looked_for() {
    each_kind_of_lock_gives("in use by ");
}

fn each_kind_of_lock_gives(message: &str) {
    let us = std::process::id();
    let holds: [&dyn Fn(&Setup); 4] = [
        &|setup| flock(&setup.line.slave, FlockOperation::LockExclusive).unwrap(),
        &|setup| rustix::termios::ioctl_tiocexcl(&setup.line.slave).unwrap(),
        &|setup| drop(setup.locks.write(lock_name(&setup.line.path), format!("{us:10}\n"))),
        &|setup| {
            let is_big_endian = binary().to_string_lossy().ends_with("-mips");
            let pid = if is_big_endian { us.to_be_bytes() } else { us.to_ne_bytes() };
            setup.locks.write(lock_name(&setup.line.path), pid);
        },
    ];
    for hold in holds {
        let setup = Setup::cu(&[]);
        hold(&setup);
        let before = setup.locks.names();
        setup.run().refused(3, &[message]);
        assert_eq!(setup.locks.names(), before);
    }
}

#[test]
fn a_dead_or_garbled_lock_file_does_not_count() {
    for contents in [&format!("{DEAD_PID:10}\n"), "", "junk\n", "         0\n", "        -1\n"] {
        let setup = Setup::cu(&[]);
        setup.locks.write(lock_name(&setup.line.path), contents);
        setup.connect().leave();
    }
}

#[test]
fn a_missing_or_read_only_lock_directory_is_no_error() {
    Setup::cu(&[]).env("LOCKDIR", "/nowhere").connect().leave();

    let setup = Setup::cu(&["--linger=0"]).unprivileged();
    setup.locks.write(lock_name(&setup.line.path), format!("{DEAD_PID:10}\n"));
    fs::set_permissions(setup.locks.path(), Permissions::from_mode(0o555)).unwrap();
    let outcome = setup.run();
    fs::set_permissions(setup.locks.path(), Permissions::from_mode(0o755)).unwrap();
    assert_eq!((outcome.status, outcome.errors.as_str()), (Some(0), "[connected]\n[EOT]\n"));
}

#[test]
fn a_planted_link_or_fifo_harms_nothing() {
    for target in ["precious", "absent", ""] {
        let setup = Setup::cu(&[]).file("precious", "1\n");
        let lock = setup.locks.join(lock_name(&setup.line.path));
        match target {
            "" => rustix::fs::mkfifoat(rustix::fs::CWD, &lock, 0o666.into()).unwrap(),
            _ => symlink(setup.home.join(target), &lock).unwrap(),
        }
        let mut cu = setup.connect();
        cu.leave();
        assert_eq!((cu.home.names(), cu.home.read("precious")), (vec!["precious".into()], b"1\n".into()));
    }
}

#[test]
fn a_killed_holder_keeps_only_those_out_whom_the_kernel_does() {
    let mut first = Rig::cu(&[]);
    first.signal(Signal::KILL);
    first.wait();
    let locks = first.locks.path().to_str().unwrap();
    let open = || Setup::new(&["cu", "-l", &first.line_path, "--linger=0"]).env("LOCKDIR", locks).run();
    let mut second = open();
    if rustix::process::geteuid().is_root() {
        // Another test's child holds this line too between its fork and its exec, and is rightly heeded.
        wait_until("nobody else holds the line", || {
            if second.status == Some(3) {
                println!("{second:?}");
                second = open();
            }
            second.status != Some(3)
        });
        assert_eq!(second.status, Some(0));
        assert!(second.errors.contains("a program that is gone"), "{second:?}");
    } else {
        second.refused(3, &["in use"]);
    }
}

#[test]
fn a_lock_file_that_may_not_be_read_is_left_alone() {
    let setup = Setup::cu(&["--linger=0"]).unprivileged();
    let lock = setup.locks.write(lock_name(&setup.line.path), "1\n");
    fs::set_permissions(&lock, Permissions::from_mode(0o000)).unwrap();
    setup.run().succeeded();
    assert!(lock.exists());
}

#[test]
fn a_stale_lock_file_does_not_hide_a_newer_exclusive_holder() {
    let setup = Setup::cu(&["--linger=0"]);
    setup.locks.write(lock_name(&setup.line.path), format!("{DEAD_PID:10}\n"));
    let mut holder = std::process::Command::new("sleep")
        .arg("60")
        .stdin(setup.line.slave.try_clone().unwrap())
        .spawn()
        .unwrap();
    rustix::termios::ioctl_tiocexcl(&setup.line.slave).unwrap();
    let outcome = setup.run();
    holder.kill().and_then(|()| holder.wait()).unwrap();
    outcome.refused(3, &["in use by "]);
}
