//! A shell script that plays a machine's console, on a pseudo-terminal of its own.

use super::{Pty, Scratch, on_terminal, wait_until};
use rustix::process::{Pid, Signal, kill_process_group};
use std::process::Child;

pub struct Board {
    pub console: Pty,
    /// Its current directory and `HOME`.
    pub home: Scratch,
    child: Child,
}

impl Board {
    /// Runs `script` under the words of `wrapper`, until it has made the file `ready`. Nothing is read.
    pub fn start(wrapper: &[&str], script: &str) -> Board {
        let (console, home) = (Pty::cooked(), Scratch::new());
        let mut command = on_terminal(&console.slave);
        command.env_clear().env("PATH", std::env::var_os("PATH").unwrap_or_default());
        command.env("HOME", home.path()).current_dir(home.path());
        let child = command.args(wrapper).args(["sh", "-c", script]).spawn().unwrap();
        let mut board = Board { console, home, child };
        wait_until("the board is ready", || {
            let has_ended = board.child.try_wait().unwrap().is_some();
            assert!(!has_ended, "{}", board.console.master.rest().escape_ascii());
            board.home.join("ready").exists()
        });
        board
    }

    /// The lines of one of its files. A missing file has none.
    pub fn lines(&self, name: &str) -> Vec<String> {
        let bytes = std::fs::read(self.home.join(name)).unwrap_or_default();
        String::from_utf8_lossy(&bytes).lines().map(String::from).collect()
    }
}

impl Drop for Board {
    fn drop(&mut self) {
        let _ = kill_process_group(Pid::from_child(&self.child), Signal::KILL);
        let _ = self.child.wait();
    }
}
