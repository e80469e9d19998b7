//! A serial program between two pseudo-terminals, and what /proc knows about it.

use crate::rig::*;
use rustix::process::{Pid, Signal, kill_process_group};
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Child;
use std::time::Duration;

/// Two `cat`s: what moving the bytes costs with no program around it.
pub const FLOOR: &str = "exec 3<>$LINE; cat <&3 & exec cat >&3";
pub const TAYLOR_CU: &str = "exec /usr/bin/cu --nostop -s 115200 -l $LINE";

/// The command that runs a build of no-frills as cu.
pub fn ours(binary: &std::ffi::OsStr, options: &str) -> String {
    format!("exec {} cu -l $LINE {options}", binary.to_string_lossy())
}

pub struct Contender {
    pub line: Pty,
    pub terminal: Pty,
    pub home: Scratch,
    child: Child,
}

impl Contender {
    /// Runs a shell command that has the line's path in `$LINE`. One that names `$PORT` gets a socket there instead.
    pub fn launch(command: &str) -> Contender {
        let (mut line, terminal, home, server) = (Pty::raw(), Pty::raw(), Scratch::new(), Server::new());
        // Taylor cu opens the line as user uucp.
        line.slave.set_permissions(fs::Permissions::from_mode(0o666)).unwrap();
        let mut launcher = on_terminal(&terminal.slave);
        launcher.args(["sh", "-c", command]).env("LINE", &line.path).current_dir(home.path());
        let child = launcher.env("PORT", server.port.to_string()).spawn().unwrap();
        if command.contains("$PORT") {
            line.master = server.accept();
        }
        Contender { child, line, terminal, home }
    }

    /// Launches, and waits until it relays and has said all that it has to say.
    pub fn start(command: &str) -> Contender {
        let mut contender = Contender::launch(command);
        wait_until(command, || {
            contender.line.master.send("@");
            contender.terminal.master.rest().contains(&b'@')
        });
        while !contender.terminal.master.some(Duration::from_millis(150)).is_empty() {}
        contender
    }

    /// Its own, and those of its children.
    pub fn pids(&self) -> Vec<u32> {
        let pid = self.child.id();
        let children = fs::read_to_string(format!("/proc/{pid}/task/{pid}/children")).unwrap_or_default();
        children.split_whitespace().map(|child| child.parse().unwrap()).chain([pid]).collect()
    }

    /// Adds up, over all threads, the first number after `label` in a file of /proc.
    fn total(&self, file: &str, label: &str) -> f64 {
        let threads = self
            .pids()
            .into_iter()
            .filter_map(|pid| fs::read_dir(format!("/proc/{pid}/task")).ok())
            .flatten();
        threads.map(|thread| figure(&thread.unwrap().path().join(file), label)).sum()
    }

    pub fn cpu_millis(&self) -> f64 {
        self.total("schedstat", "") / 1e6
    }

    pub fn wake_ups(&self) -> f64 {
        self.total("status", "\nvoluntary_ctxt_switches:")
    }

    /// In KB. `label` is a line of smaps, such as `Rss:` or `Anonymous:`.
    pub fn memory(&self, label: &str) -> f64 {
        self.pids().iter().map(|pid| figure(format!("/proc/{pid}/smaps_rollup").as_ref(), label)).sum()
    }
}

fn figure(file: &std::path::Path, label: &str) -> f64 {
    let text = fs::read_to_string(file).unwrap_or_default();
    text.split_once(label).and_then(|(_, rest)| rest.split_whitespace().next()?.parse().ok()).unwrap_or(0.0)
}

impl Drop for Contender {
    fn drop(&mut self) {
        let group = Pid::from_child(&self.child);
        let _ = kill_process_group(group, Signal::TERM);
        for _ in 0..300 {
            self.terminal.master.rest();
            if self.child.try_wait().unwrap().is_some() {
                break;
            }
            std::thread::sleep(Duration::from_millis(10));
        }
        let _ = kill_process_group(group, Signal::KILL);
        let _ = self.child.wait();
        // A peer that had to be killed leaves its lock, which would keep the next one off this pty's number.
        let _ = fs::remove_file(self.line.path.replace("/dev/pts/", "/var/lock/LCK.."));
    }
}
