//! Running a local command in a POSIX session of its own, where stdin is a terminal but not our controlling one.
//!
//! Without a session that controls the terminal, ^C signals no one. The command cannot lead the session itself:
//! when a leader exits, the kernel hangs up any terminal but a pty, and our own descriptors would die with it. So a
//! process between us and the command is the leader, and gives up the terminal (TIOCNOTTY) before it exits.

use super::{STDIN, children, signal, tty};
use std::ffi::c_int;

/// The signal that asks the leader to kill the command. SIGKILL would end the leader alone, and hang up the
/// terminal.
pub(super) const KILL_COMMAND: c_int = libc::SIGUSR1;

/// Call this in a child that leads no process group. That child becomes the leader and never returns. The call
/// returns in a grandchild, which is in the foreground and is to run the command.
pub(super) fn start_session() {
    let _blocked = signal::Blocked::all();
    // SAFETY: takes no pointers, and there is only one thread.
    let command = unsafe {
        libc::setsid();
        // With the argument 0 this fails if the terminal is another session's. The command then runs without one.
        libc::ioctl(STDIN.0, libc::TIOCSCTTY as _, 0);
        let command = children::fork();
        if command < 0 {
            exit_like(libc::W_EXITCODE(127, 0));
        }
        // Both sides do it, so neither has to wait for the other.
        libc::setpgid(command, command);
        command
    };
    if command > 0 {
        // The line and the command's pipes must close when their users close them.
        super::fd::close_all_but_standard();
        exit_like(supervise(command));
    }
    take_foreground();
}

/// Whether stdin is a terminal that no session controls. The only test is to have a child try TIOCSCTTY.
pub(crate) fn is_terminal_unowned() -> bool {
    if !STDIN.is_terminal() || STDIN.ask(tty::FOREGROUND_GROUP).is_ok() {
        return false;
    }
    let (_blocked, mut status) = (signal::Blocked::all(), -1);
    // SAFETY: there is only one thread, and waitpid writes one int.
    unsafe {
        let child = children::fork();
        if child == 0 {
            libc::setsid();
            exit_like(libc::W_EXITCODE(libc::ioctl(STDIN.0, libc::TIOCSCTTY as _, 0) & 1, 0));
        }
        child > 0 && libc::waitpid(child, &mut status, 0) == child && status == 0
    }
}

fn take_foreground() {
    // SAFETY: takes no arguments.
    let _ = STDIN.tell(tty::SET_FOREGROUND_GROUP, unsafe { libc::getpid() });
}

/// Passes signals on to the command's group until the command ends, and returns its status.
fn supervise(command: libc::pid_t) -> c_int {
    let mut is_hung_up = false;
    loop {
        match signal::next_blocked() {
            libc::SIGCHLD => match children::poll_status(command) {
                None => continue,
                // The command has stopped, and no shell is there to continue it, so that is done below.
                Some(status) if libc::WIFSTOPPED(status) => {}
                Some(status) => {
                    if is_hung_up {
                        signal::send(-command, libc::SIGKILL);
                    }
                    return status;
                }
            },
            KILL_COMMAND => _ = signal::send(-command, libc::SIGKILL),
            other => {
                is_hung_up |= other == libc::SIGHUP;
                signal::send(-command, other);
            }
        }
        signal::send(-command, libc::SIGCONT);
    }
}

/// Gives up the terminal, and then exits or dies of a signal as the wait status `status` says.
fn exit_like(status: c_int) -> ! {
    // TIOCNOTTY sends SIGHUP to the foreground group, where the command may have left something running.
    take_foreground();
    // SAFETY: takes no pointers. No destructor may run, since the locks are the main process's.
    unsafe {
        libc::ioctl(STDIN.0, libc::TIOCNOTTY as _, 0);
        if libc::WIFSIGNALED(status) {
            // Our core file would replace the command's.
            libc::syscall(libc::SYS_prctl, libc::PR_SET_DUMPABLE, 0 as libc::c_ulong);
            signal::die_at_once_of(libc::WTERMSIG(status));
        }
        libc::_exit(libc::WEXITSTATUS(status))
    }
}
