//! A local command as the line. It runs on a raw pseudo-terminal, since programs such as `virsh console` want one.

use super::transport::{Loss, Transport};
use crate::error::{About, Result};
use crate::settings::{Settings, Var};
use crate::sys::process::{Child, Placement, State};
use crate::sys::{self, Fd, Handle, STDIN, fs, tty};
use crate::{fail, text};
use std::cell::RefCell;

pub struct Command {
    // Fields drop in this order, so the command sees its terminal hang up before it is killed.
    master: Fd,
    child: RefCell<Child>,
    slave_path: Vec<u8>,
}

impl Command {
    pub fn start(command: &[u8], settings: &Settings) -> Result<Command> {
        if settings.on(Var::Restricted) {
            fail!(Failed, "|{}: a command is not allowed as the line in restricted mode", command);
        }
        if text::trim(command).is_empty() {
            fail!(Failed, "|: a command must follow the bar");
        }
        let master = fs::open(b"/dev/ptmx", libc::O_RDWR).about(b"/dev/ptmx")?;
        let slave_path = master.unlock_pty().about(b"/dev/ptmx")?;
        let slave = open_raw(&slave_path).about(&slave_path)?;
        let words = [settings.text(Var::Shell), b"-c", command];
        let child = Child::spawn_with(&words, [*slave; 3], Placement::OwnTerminal, &[]).about(b"fork")?;
        Ok(Command { master, child: RefCell::new(child), slave_path })
    }
}

fn open_raw(path: &[u8]) -> sys::Result<Fd> {
    let slave = fs::open(path, libc::O_RDWR)?;
    slave.set_blocking(true);
    slave.set_window_size(STDIN.window_size().unwrap_or_default());
    let mut modes = slave.modes()?;
    (modes.c_iflag, modes.c_oflag, modes.c_lflag) = (0, 0, 0);
    (modes.c_cc[libc::VMIN], modes.c_cc[libc::VTIME]) = (1, 0);
    slave.set_modes(&modes).map(|()| slave)
}

impl Transport for Command {
    fn handle(&self) -> Handle {
        *self.master
    }

    /// The bytes that the command has yet to read. The slave is opened anew each time: if we kept it open, the
    /// master would not hang up when the command ends.
    fn unsent(&self) -> usize {
        let unread = fs::open(&self.slave_path, libc::O_RDONLY).and_then(|slave| {
            // The poll makes the kernel move buffered bytes to the slave's input queue, where FIONREAD counts them.
            slave.ready(libc::POLLIN, 0);
            slave.ask(tty::UNREAD_BYTES)
        });
        unread.unwrap_or(0) as usize
    }

    fn loss(&self) -> Loss {
        let mut child = self.child.borrow_mut();
        child.await_end(200);
        Loss::Because(match child.state {
            State::Exited(status) => text!("the command has ended with status {}", u32::from(status)),
            _ => text!("the command has ended"),
        })
    }
}
