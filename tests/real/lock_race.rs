//! Races for the lock file. The test is the other program, which takes no flock, and strace holds
//! the binary back at the worst moment.

use crate::rig::*;
use std::fs;
use std::path::{Path, PathBuf};

/// Above any that Linux hands out.
const DEAD: &str = "   4194400\n";
/// Every call that could take a file away.
const REMOVALS: &str = "unlink,unlinkat,rename,renameat,renameat2";

fn our_lock() -> String {
    format!("{:10}\n", std::process::id())
}

fn lock_path(setup: &Setup) -> PathBuf {
    setup.locks.join(setup.line.path.replace("/dev/pts/", "LCK.."))
}

fn replace(lock: &Path) {
    fs::remove_file(lock).unwrap();
    fs::write(lock, our_lock()).unwrap();
}

/// The binary finds a stale lock file. `rival` runs while it is held at the start of its first removal.
fn start_race(rival: impl FnOnce(&Path)) -> (Rig, PathBuf) {
    let setup = Setup::cu(&["--linger=0"]).piped_input();
    let lock = lock_path(&setup);
    fs::write(&lock, DEAD).unwrap();
    let (trace, delay) = (format!("trace={REMOVALS}"), format!("inject={REMOVALS}:delay_enter=2s:when=1"));
    let mut cu = setup.under(&["strace", "-o", "trace", "-e", &trace, "-e", &delay]).start();
    cu.keyboard.close();
    wait_until("it is held", || fs::read(cu.home.join("trace")).is_ok_and(|trace| trace.contains(&b'(')));
    rival(&lock);
    (cu, lock)
}

#[track_caller]
fn has_lost(mut cu: Rig, lock: &Path) {
    assert_eq!(cu.wait().code(), Some(3));
    cu.screen.see(format!("in use by pid {} ", std::process::id()));
    assert_eq!((fs::read_to_string(lock).unwrap(), cu.locks.names().len()), (our_lock(), 1));
}

#[test]
fn a_stale_lock_file_that_was_replaced_meanwhile_stays() {
    let (cu, lock) = start_race(replace);
    has_lost(cu, &lock);
}

/// As Taylor's cu does it.
#[test]
fn a_stale_lock_file_that_was_rewritten_meanwhile_stays() {
    let (cu, lock) = start_race(|lock| fs::write(lock, our_lock()).unwrap());
    has_lost(cu, &lock);
}

#[test]
fn a_stale_lock_file_that_was_removed_meanwhile_is_no_obstacle() {
    let (mut cu, _) = start_race(|lock| fs::remove_file(lock).unwrap());
    cu.exits(0);
}

#[test]
fn an_empty_lock_file_gets_time_to_be_written() {
    // The first poll is the wait for that. Without one it is the connection's, which is too late.
    let setup = Setup::cu(&["--linger=0"]).piped_input();
    let lock = lock_path(&setup);
    let file = fs::File::create(&lock).unwrap();
    // It stays new, however slow the start is.
    file.set_modified(std::time::SystemTime::now() + PATIENCE).unwrap();
    let strace = ["strace", "-o", "trace", "-e", "trace=poll", "-e", "inject=poll:delay_enter=2s:when=1"];
    let mut cu = setup.under(&strace).start();
    cu.keyboard.close();
    wait_until("it waits", || fs::read(cu.home.join("trace")).is_ok_and(|trace| trace.contains(&b'(')));
    std::io::Write::write_all(&mut &file, our_lock().as_bytes()).unwrap();
    has_lost(cu, &lock);
}

#[test]
fn a_lock_file_that_has_replaced_ours_outlasts_us() {
    let setup = Setup::cu(&[]);
    let lock = lock_path(&setup);
    let mut cu = setup.connect();
    replace(&lock);
    cu.keyboard.send("~.");
    assert_eq!(cu.wait().code(), Some(0));
    assert_eq!(fs::read_to_string(&lock).unwrap(), our_lock());
}
