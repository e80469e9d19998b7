//! Locks, in both directions, against the programs that people have installed.

use crate::rig::*;
use rustix::process::{Pid, Signal, kill_process_group};
use std::os::unix::fs::PermissionsExt;
use std::process::Child;

const PEERS: [&[&str]; 3] = [
    &["/usr/bin/cu", "--nostop", "-s", "9600", "-l"],
    &["picocom", "-b", "9600"],
    &["busybox", "microcom", "-s", "9600"],
];

struct Peer {
    terminal: Pty,
    child: Child,
}

impl Peer {
    fn start(words: &[&str], line: &str) -> Peer {
        // Taylor cu opens the line as user uucp.
        std::fs::set_permissions(line, std::fs::Permissions::from_mode(0o666)).unwrap();
        let terminal = Pty::cooked();
        let child = on_terminal(&terminal.slave).args(words).arg(line).spawn().unwrap();
        Peer { terminal, child }
    }
}

impl Drop for Peer {
    fn drop(&mut self) {
        if self.child.try_wait().unwrap().is_none() {
            let _ = kill_process_group(Pid::from_child(&self.child), Signal::TERM);
            let _ = self.child.wait();
        }
    }
}

fn in_the_shared_lock_directory(setup: Setup) -> Setup {
    setup.env("LOCKDIR", "/var/lock")
}

#[test]
fn our_lock_keeps_each_peer_out() {
    for words in PEERS {
        let mut cu = in_the_shared_lock_directory(Setup::cu(&[])).connect();
        let mut peer = Peer::start(words, &cu.line_path);
        wait_until("the peer gives up", || peer.child.try_wait().unwrap().is_some());
        let complaint = String::from_utf8(peer.terminal.master.rest()).unwrap();
        assert!(
            ["in use", "cannot lock", "can't create", "busy"].iter().any(|word| complaint.contains(word)),
            "{complaint}"
        );
        assert_eq!(cu.line_modes().output_speed(), 115200, "{words:?}");
        cu.nothing_was_sent();
        cu.leave();
    }
}

#[test]
fn each_peers_lock_keeps_us_out() {
    for words in PEERS {
        let setup = in_the_shared_lock_directory(Setup::cu(&[]));
        let mut peer = Peer::start(words, &setup.line.path);
        // Some of them flush the line as they start.
        wait_until("the peer relays", || {
            setup.line.master.send("@");
            peer.terminal.master.rest().contains(&b'@')
        });
        setup.run().refused(3, &["in use by pid "]);
        assert_eq!(rustix::termios::tcgetattr(&setup.line.slave).unwrap().output_speed(), 9600);
    }
}
