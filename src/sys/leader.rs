//! A session for one command, where the terminal is our input but not our controlling terminal.
//!
//! Without a session, ^C signals no one. The command cannot lead the session itself: when a leader
//! exits, the kernel hangs up any terminal but a pty, and our own descriptors would die with it.
//! So a process between us and the command leads it, and lets go of the terminal before it exits.

use super::{STDIN, children, signal, tty};
use std::ffi::c_int;

/// Has the leader kill the command. SIGKILL would end the leader alone, and hang up the terminal.
pub(super) const KILL_COMMAND: c_int = libc::SIGUSR1;

/// Call this in a child that leads no group. It returns in a new process, which is in the foreground.
pub(super) fn start_session() {
    let _held = signal::Held::all();
    // SAFETY: takes no pointers, and there is only one thread.
    let command = unsafe {
        libc::setsid();
        // With 0 this fails if the terminal is another session's. The command then does without.
        libc::ioctl(STDIN.0, libc::TIOCSCTTY as _, 0);
        let command = children::fork();
        if command < 0 {
            end(libc::W_EXITCODE(127, 0));
        }
        // Both sides do it, so neither has to wait for the other.
        libc::setpgid(command, command);
        command
    };
    if command > 0 {
        // The line and the command's pipes must close when their users close them.
        super::fd::close_all_but_standard();
        end(watch(command));
    }
    take_foreground();
}

/// Whether standard input is a terminal that no session controls. Only trying to take it tells.
pub(crate) fn is_terminal_unowned() -> bool {
    if !STDIN.is_terminal() || STDIN.ask(tty::FOREGROUND_GROUP).is_ok() {
        return false;
    }
    let (_held, mut status) = (signal::Held::all(), -1);
    // SAFETY: there is only one thread, and waitpid writes one int.
    unsafe {
        let child = children::fork();
        if child == 0 {
            libc::setsid();
            end(libc::W_EXITCODE(libc::ioctl(STDIN.0, libc::TIOCSCTTY as _, 0) & 1, 0));
        }
        child > 0 && libc::waitpid(child, &mut status, 0) == child && status == 0
    }
}

fn take_foreground() {
    // SAFETY: takes no arguments.
    let _ = STDIN.tell(tty::SET_FOREGROUND_GROUP, unsafe { libc::getpid() });
}

/// Passes signals on to the command's group until the command ends, and returns its status.
fn watch(command: libc::pid_t) -> c_int {
    let mut is_hung_up = false;
    loop {
        match signal::next_held() {
            libc::SIGCHLD => match children::news_of(command) {
                None => continue,
                // No shell is there to continue it.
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

/// Lets go of the terminal, and ends as a process with this status did.
fn end(status: c_int) -> ! {
    // Letting go sends SIGHUP to the foreground, where the command may have left something running.
    take_foreground();
    // SAFETY: takes no pointers. Nothing is dropped: the locks are the original's.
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
