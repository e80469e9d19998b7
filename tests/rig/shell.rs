//! A real interactive shell on a pseudo-terminal: the far end's console.

use super::{Pty, Scratch, on_terminal};
use std::path::PathBuf;
use std::process::{Child, Command};

pub const PROMPT: &str = "board$ ";

pub struct Shell {
    pub name: String,
    pub console: Pty,
    /// Its current directory, `HOME` and `TMPDIR`.
    pub home: Scratch,
    child: Child,
    launcher: Command,
    tools: Option<Scratch>,
    /// The terminal's settings, as a command finds them.
    modes: String,
}

#[track_caller]
pub fn locate(name: &str) -> PathBuf {
    let search = std::env::var_os("PATH").unwrap_or_default();
    let mut places = std::env::split_paths(&search).map(|folder| folder.join(name));
    places.find(|path| path.is_file()).unwrap_or_else(|| panic!("{name} is not installed"))
}

impl Shell {
    /// What a stock OpenWrt can be counted on to have.
    pub const ROUTER_TOOLS: &[&str] =
        &["cat", "dd", "head", "tail", "md5sum", "wc", "mv", "cp", "rm", "chmod", "ls"];
    pub const BARE_TOOLS: &[&str] = &["stty", "cat", "echo"];

    pub fn sh() -> Shell {
        Shell::start(&["sh"], None)
    }

    /// Starts `command` with only `tools` in its `PATH`, or with all of this machine's.
    /// Its first prompt has been read.
    pub fn start(command: &[&str], tools: Option<&[&str]>) -> Shell {
        let (console, home, folder) = (Pty::cooked(), Scratch::new(), Scratch::new());
        for tool in tools.unwrap_or_default() {
            std::os::unix::fs::symlink(locate(tool), folder.join(tool)).unwrap();
        }
        let search = match tools {
            Some(_) => folder.path().into(),
            None => std::env::var_os("PATH").unwrap_or_default(),
        };
        let mut launcher = on_terminal(&console.slave);
        launcher.arg(locate("env")).arg("-i").arg(format!("PATH={}", search.to_string_lossy()));
        launcher.args(["HOME", "TMPDIR"].map(|name| format!("{name}={}", home.path().display())));
        launcher.args([&format!("PS1={PROMPT}"), "TERM=xterm", "HISTFILE=/dev/null", "LANG=C.UTF-8"]);
        launcher.arg(locate(command[0])).args(&command[1..]).arg("-i").current_dir(home.path());
        let mut shell = Shell {
            name: command[0].into(),
            child: launcher.spawn().unwrap(),
            launcher,
            console,
            home,
            tools: tools.map(|_| folder),
            modes: String::new(),
        };
        // For root, these ignore a prompt that has no #.
        if ["mksh", "lksh", "posh", "yash"].contains(&command[0]) {
            shell.console.master.send(format!("PS1='{}'' '\r", PROMPT.trim_end()));
        }
        shell.console.master.see(PROMPT);
        shell.run("true");
        shell
    }

    /// Kills the shell and all that it has started, as a reset does, and gives the terminal these settings.
    pub fn kill(&mut self, modes: &rustix::termios::Termios) {
        use rustix::process::{Pid, Signal, kill_process_group};
        // Stopped, the shell cannot take the terminal back or start another job.
        let shell = Pid::from_child(&self.child);
        let _ = kill_process_group(shell, Signal::STOP);
        if let Ok(job) = rustix::termios::tcgetpgrp(self.console.master.file()) {
            let _ = kill_process_group(job, Signal::KILL);
        }
        let _ = self.child.kill();
        let _ = self.child.wait();
        self.console.change(|now| *now = modes.clone());
    }

    /// Starts it again after `kill`.
    pub fn respawn(&mut self) {
        self.child = self.launcher.spawn().unwrap();
    }

    /// Types Return, and then ^D until the shell has read all that was typed, and has ended.
    pub fn finish(&mut self) {
        super::wait_until("the shell has ended", || {
            self.console.master.offer(b"\x11\n\x04", std::time::Duration::ZERO);
            self.console.master.rest();
            self.child.try_wait().unwrap().is_some()
        });
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// Kills the job that has the terminal, so that it cannot clean up, and waits until the shell has it back.
    pub fn kill_the_job(&self) {
        let foreground = || rustix::termios::tcgetpgrp(self.console.master.file()).unwrap();
        let job = foreground();
        rustix::process::kill_process_group(job, rustix::process::Signal::KILL).unwrap();
        super::wait_until("the job is gone", || foreground() != job);
    }

    pub fn has(&self, tool: &str) -> bool {
        self.tools.as_ref().is_none_or(|folder| folder.join(tool).exists())
    }

    /// Runs a command at its prompt. The settings that it leaves are the ones to be kept from then on.
    #[track_caller]
    pub fn run(&mut self, command: &str) {
        self.console.master.rest();
        // ksh93 reads with its line editor if standard error is a terminal.
        self.console.master.send(format!("{command}; echo $((6 * 7)); read -r line 2>&-\r"));
        self.console.master.see("42\r\n");
        self.modes = format!("{:?}", rustix::termios::tcgetattr(&self.console.slave).unwrap());
        self.console.master.send("\r");
        self.console.master.see(PROMPT);
    }

    /// It is at its prompt, with the settings that it had.
    #[track_caller]
    pub fn is_as_it_was(&mut self) {
        let before = self.modes.clone();
        self.run("true");
        assert_eq!(self.modes, before);
    }
}

impl Drop for Shell {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
