//! Waiting for a device, and outlasting its loss.

use crate::rig::*;
use rustix::process::Signal;
use std::os::unix::fs::symlink;
use std::os::unix::process::ExitStatusExt;

/// A new node, behind the link `board`.
pub fn plug_in(home: &Scratch) -> Pty {
    let board = Pty::raw();
    symlink(&board.path, home.join("board")).unwrap();
    board
}

pub fn unplug(home: &Scratch, board: Pty) {
    // The link first, as another test may be given the same pty next.
    std::fs::remove_file(home.join("board")).unwrap();
    drop(board);
}

pub fn awaiting(options: &[&str]) -> Setup {
    Setup::new(&["cu", "-l", "./board", "--reconnect"]).args(options)
}

#[test]
fn a_device_may_come_late_go_and_return_as_another_node() {
    let mut cu = awaiting(&["--record=log"]).start();
    cu.screen.see("[waiting for ./board]");
    for (round, speed) in [(1, 9600), (2, 57600), (3, 300)] {
        cu.set(&format!("baudrate={speed}"));
        cu.keyboard.send("early\r");
        let mut board = plug_in(&cu.home);
        cu.screen.see("[connected]");
        board.master.expect("early\r");
        board.master.send(format!("boot {round}\n"));
        cu.screen.see(format!("boot {round}"));
        assert_eq!(rustix::termios::tcgetattr(&board.slave).unwrap().output_speed(), speed);
        assert_eq!(cu.locks.names(), [board.path.replace("/dev/pts/", "LCK..")]);
        let path = board.path.clone();
        unplug(&cu.home, board);
        cu.screen.see("[waiting for ./board]");
        let mut open = std::fs::read_dir(format!("/proc/{}/fd", cu.child.id())).unwrap();
        assert!(
            open.all(|fd| std::fs::read_link(fd.unwrap().path())
                .unwrap()
                .to_str()
                .unwrap()
                .split(' ')
                .next()
                != Some(&path))
        );
    }
    cu.keyboard.send("~.");
    cu.exits(0);
    assert_eq!(cu.home.read("log"), b"boot 1\nboot 2\nboot 3\n");
}

#[test]
fn a_device_that_is_not_ours_yet_is_tried_again() {
    use std::os::unix::fs::PermissionsExt;
    let setup = awaiting(&[]).unprivileged();
    let board = plug_in(&setup.home);
    board.slave.set_permissions(std::fs::Permissions::from_mode(0o000)).unwrap();
    let mut cu = setup.start();
    cu.screen.see("permission denied");
    cu.screen.see("[waiting for");
    board.slave.set_permissions(std::fs::Permissions::from_mode(0o600)).unwrap();
    assert!(!cu.screen.see("[connected]").contains("permission denied"));
}

#[test]
fn what_waiting_cannot_mend_ends_it() {
    let holder = Rig::cu(&[]);
    Setup::new(&["cu", "--reconnect", "-l", &holder.line_path]).run().refused(3, &["in use"]);
    Setup::new(&["cu", "--reconnect", "-l", "/dev/null"]).run().refused(1, &["not a terminal"]);
    awaiting(&["--timeout=1", "--send=x"]).run().failed("still missing after 1 s");
}

#[test]
fn an_expect_outlasts_a_reboot_but_a_transfer_does_not() {
    let setup = awaiting(&["--expect", "up", "--xmodem", "file"]).file("file", "");
    let board = plug_in(&setup.home);
    let mut cu = setup.start();
    cu.screen.see("[connected]");
    unplug(&cu.home, board);
    cu.screen.see("[waiting");
    let mut board = plug_in(&cu.home);
    board.master.send("up C");
    board.master.expect("\x04");
    unplug(&cu.home, board);
    cu.exits(1);
    cu.screen.see("line lost");
}

#[test]
fn an_unattended_logger_logs_on() {
    let setup = awaiting(&["--stay", "--timestamp", "--record=boot.log"]).under(&[
        "sh",
        "-c",
        "trap '' HUP; exec \"$@\" </dev/null >/dev/null",
        "sh",
    ]);
    let mut cu = setup.piped_input().start();
    for round in 1..=2 {
        cu.screen.see("[waiting");
        let board = plug_in(&cu.home);
        cu.screen.see("[connected]");
        cu.signal(rustix::process::Signal::HUP);
        board.master.send("up\r\n");
        wait_until("it is logged", || cu.home.read("boot.log").len() == round * "[00:00:00.000] up\n".len());
        unplug(&cu.home, board);
    }
}

#[test]
fn any_device_of_a_list_is_awaited_even_after_a_change_of_directory() {
    let mut tip = Setup::new(&["tip", "b"]).file("remote", "b:dv=./other,./board:dc:reconnect:").start();
    tip.screen.see("[waiting");
    tip.keyboard.send("~c/\r~#");
    tip.screen.see("not connected");
    let _board = plug_in(&tip.home);
    tip.screen.see("[connected]");
}

#[test]
fn nothing_of_a_broken_transfer_reaches_the_board_that_returns() {
    let setup = awaiting(&[]).file("file", "data");
    let mut board = plug_in(&setup.home);
    let mut cu = setup.connect();
    cu.keyboard.send("~pfile\r");
    board.master.until("\r");
    unplug(&cu.home, board);
    cu.screen.see("line lost");
    let mut board = plug_in(&cu.home);
    board.master.send("booting");
    cu.screen.see("booting");
    cu.keyboard.send("key");
    board.master.expect("key");
}

#[test]
fn a_new_boot_starts_a_fresh_stamped_line_and_the_record_marks_the_gap() {
    let setup = awaiting(&["--timestamp", "--record=log"]);
    let board = plug_in(&setup.home);
    let mut cu = setup.connect();
    board.master.send("half a li\x1b[");
    cu.screen.see("half a li\x1b[");
    unplug(&cu.home, board);
    cu.screen.see("[waiting");
    let board = plug_in(&cu.home);
    cu.screen.see("Connected. [connected]\r\n");
    board.master.send("U-Boot\n");
    assert_eq!(cu.screen.see("] U-Boot").len(), "[00:00:00.000".len());
    cu.leave();
    let log = String::from_utf8(cu.home.read("log")).unwrap();
    let unstamped: Vec<_> = log.lines().map(|line| line.split_once("] ").unwrap().1).collect();
    assert_eq!(unstamped, ["half a li", "[line lost]", "U-Boot"]);
}

#[test]
fn an_interrupt_while_waiting_is_not_kept_for_the_board() {
    let mut cu = awaiting(&[]).start();
    cu.screen.see("lists the escapes]");
    cu.keyboard.send("reboot\x03");
    cu.screen.see("^C is not sent to a line that is missing; Enter ~. leaves");
    cu.keyboard.send("\r~\x03later");
    cu.screen.see("^C is not sent");
    let mut board = plug_in(&cu.home);
    cu.screen.see("[connected]");
    cu.keyboard.send("\x03");
    board.master.expect("later\x03");
}

/// Plays a U-Boot whose only receiver is Kermit, until that has started.
fn serve_until_kermit(console: &mut End) {
    let mut command = String::new();
    loop {
        let output = match (console.take(1)[0], command.split(' ').next().unwrap()) {
            (b'\r', "loadb") => return console.send("\r\n## Ready for binary (kermit) download\r\n"),
            (b'\r', "crc32") => "\r\nCRC32 for 00001000 ... 00001003 ==> 00000000".into(),
            (b'\r', name) => format!("\r\nUnknown command '{name}' - try 'help'"),
            (0x03, _) => "<INTERRUPT>".into(),
            (..b' ', _) => continue,
            (key, _) => {
                command.push(key.into());
                console.send([key]);
                continue;
            }
        };
        command.clear();
        console.send(format!("{output}\r\n=> "));
    }
}

#[test]
fn a_hangup_still_ends_it_after_a_transfer_has_lost_the_line() {
    let setup = awaiting(&[]).file("image", "data");
    let mut board = plug_in(&setup.home);
    let mut cu = setup.start();
    cu.screen.see("[connected]");
    cu.keyboard.send("~pimage 0x1000\r");
    serve_until_kermit(&mut board.master);
    // Each of Kermit's packets starts with ^A.
    board.master.until([0x01]);
    unplug(&cu.home, board);
    cu.screen.see("line lost");
    cu.signal(Signal::HUP);
    assert_eq!(cu.wait().signal(), Some(Signal::HUP.as_raw()));
}
