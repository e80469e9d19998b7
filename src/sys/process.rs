//! This process and its children.

use super::{CText, Errno, Fd, Handle, Result, STDERR, STDIN, check, signal, time, tty};
use std::ffi::{CStr, c_int};
use std::sync::atomic::{AtomicI32, Ordering::SeqCst};

/// No child inherits this variable.
pub(crate) const PASSWORD_VARIABLE: &CStr = c"NO_FRILLS_PASSWORD";

/// The process group of the local program, or 0.
static CHILD: AtomicI32 = AtomicI32::new(0);

pub fn id() -> u32 {
    // SAFETY: takes no arguments.
    unsafe { libc::getpid() as u32 }
}

pub fn user() -> u32 {
    // SAFETY: takes no arguments.
    unsafe { libc::getuid() }
}

pub fn umask() -> u32 {
    // SAFETY: takes no pointers. The second call puts back what the first returned.
    unsafe {
        let mask = libc::umask(0);
        libc::umask(mask);
        mask
    }
}

pub(crate) fn group() -> c_int {
    // SAFETY: takes no arguments.
    unsafe { libc::getpgrp() }
}

/// Whether standard input is our controlling terminal, and another job has it.
pub(crate) fn is_in_background() -> bool {
    STDIN.ask(tty::FOREGROUND_GROUP).is_ok_and(|foreground| foreground != group())
}

/// Whether we are a job that a shell would continue after a stop.
pub(crate) fn has_job_control() -> bool {
    // SAFETY: takes no pointers.
    let session = unsafe { libc::getsid(0) };
    // A shell without job control keeps us in its own group, and does not stop with us.
    let leader = super::fs::read(&crate::text!("/proc/{}/status", group() as u32), 4096).unwrap_or_default();
    let ignored =
        crate::text::words(&leader).skip_while(|&word| word != b"SigIgn:").nth(1).unwrap_or_default();
    let (digit, bit) = ((libc::SIGTSTP as usize - 1) / 4, (libc::SIGTSTP - 1) % 4);
    let digit = ignored.iter().rev().nth(digit).and_then(|&digit| char::from(digit).to_digit(16));
    group() > 0 && group() != session && digit.is_none_or(|digit| digit >> bit & 1 == 0)
}

pub fn exists(process: u32) -> bool {
    let Ok(process @ 1..) = i32::try_from(process) else { return false };
    signal::send(process, 0) || Errno::last() == Errno(libc::EPERM)
}

/// Kills the local program's group. It is safe to call from a signal handler.
pub(super) fn kill_child() {
    if let group @ 1.. = CHILD.load(SeqCst) {
        signal::send(-group, libc::SIGKILL);
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum State {
    Running,
    Stopped,
    Exited(u8),
    Killed(c_int),
}

/// A process that leads a group of its own. If it still runs when this is dropped, the group is ended.
pub struct Child {
    id: libc::pid_t,
    pub state: State,
    /// Our own group, while the child's has the terminal.
    parent_group: Option<c_int>,
}

/// None in the child, where signals no longer reach our handlers and there is nothing to clean up.
fn fork() -> Result<Option<Child>> {
    let _held = signal::Held::all();
    // SAFETY: there is only one thread, so the copy may go on as it likes, and has no use for the
    // locks and handlers that make fork(3) large.
    let id = check(unsafe {
        libc::syscall(libc::SYS_clone, libc::SIGCHLD as libc::c_long, 0usize, 0usize, 0usize, 0usize)
    } as c_int)?;
    // SAFETY: takes no pointers. Both sides do it, so neither has to wait for the other.
    unsafe { libc::setpgid(id, id) };
    if id == 0 {
        signal::uncatch();
        return Ok(None);
    }
    CHILD.store(id, SeqCst);
    Ok(Some(Child { id, state: State::Running, parent_group: None }))
}

impl Child {
    /// Runs `words` with this input and output, our standard error, and no other descriptor.
    /// With `takes_terminal` it is in the foreground from its first instruction.
    pub fn spawn(words: &[&[u8]], input: Handle, output: Handle, takes_terminal: bool) -> Result<Child> {
        Child::spawn_with(words, [input, output, STDERR], takes_terminal)
    }

    /// Like `spawn`, but its standard error is a pipe that no one reads.
    pub(crate) fn spawn_silent(words: &[&[u8]], input: Handle, output: Handle) -> Result<Child> {
        let (_, errors) = super::pipe()?;
        Child::spawn_with(words, [input, output, *errors], false)
    }

    fn spawn_with(words: &[&[u8]], streams: [Handle; 3], takes_terminal: bool) -> Result<Child> {
        let (mut texts, mut pointers) = (Vec::new(), vec![std::ptr::null(); words.len() + 1]);
        for (word, pointer) in words.iter().zip(&mut pointers) {
            let text = CText::new(word)?;
            *pointer = text.as_ptr();
            texts.push(text);
        }
        // The child waits for this pipe to close, which is when it has been given the terminal.
        let (child_end, parent_end) = super::pipe()?;
        if let Some(mut child) = fork()? {
            if takes_terminal {
                child.give_terminal();
            }
            return Ok(child);
        }
        drop(parent_end);
        let _ = child_end.read(&mut Vec::new(), 1);
        // SAFETY: the list holds C strings and ends in null. What is closed here is never used again.
        unsafe {
            streams.iter().zip(0..).for_each(|(stream, number)| _ = libc::dup2(stream.0, number));
            (3..1024).for_each(|number| _ = libc::close(number));
            libc::unsetenv(PASSWORD_VARIABLE.as_ptr());
            libc::execvp(pointers[0], pointers.as_ptr());
            let mut complaint = Vec::new();
            crate::text::push_visible(&mut complaint, words[0]);
            let _ = STDERR.write(&crate::text!("{}: {}\n", complaint, Errno::last().text()));
            libc::_exit(127)
        }
    }

    /// Runs `work` in a copy of this process. The pipe that it gets hangs up when the
    /// descriptor returned here is closed, or this process is gone.
    pub fn copy(work: &mut dyn FnMut(Handle)) -> Result<(Child, Fd)> {
        let (child_end, parent_end) = super::pipe()?;
        if let Some(child) = fork()? {
            return Ok((child, parent_end));
        }
        drop(parent_end);
        signal::set_action(libc::SIGTTOU, libc::SIG_IGN);
        work(*child_end);
        // SAFETY: takes no pointers. Nothing is dropped: the locks are the original's.
        unsafe { libc::_exit(0) }
    }

    pub fn has_ended(&self) -> bool {
        matches!(self.state, State::Exited(_) | State::Killed(_))
    }

    /// Brings `state` up to date.
    pub fn check(&mut self) {
        if self.has_ended() {
            return;
        }
        let mut status = 0;
        // SAFETY: waitpid writes one int.
        if unsafe { libc::waitpid(self.id, &mut status, libc::WNOHANG | libc::WUNTRACED) } <= 0 {
            return;
        }
        self.state = match status {
            _ if libc::WIFSTOPPED(status) => State::Stopped,
            _ if libc::WIFEXITED(status) => State::Exited(libc::WEXITSTATUS(status) as u8),
            _ => State::Killed(libc::WTERMSIG(status)),
        };
        if self.has_ended() {
            CHILD.store(0, SeqCst);
            self.take_terminal();
        }
    }

    /// Puts it in the foreground, if that is ours to give, and lets it go on.
    pub fn give_terminal(&mut self) {
        let own = group();
        if STDIN.ask(tty::FOREGROUND_GROUP) == Ok(own) {
            // We go on writing to the terminal, and take it back, from the background.
            signal::set_action(libc::SIGTTOU, libc::SIG_IGN);
            let _ = STDIN.tell(tty::SET_FOREGROUND_GROUP, self.id);
            self.parent_group = Some(own);
        }
        if self.parent_group.is_some() {
            signal::send(-self.id, libc::SIGCONT);
            self.state = State::Running;
        }
    }

    fn take_terminal(&mut self) {
        if let Some(own) = self.parent_group.take() {
            let _ = STDIN.tell(tty::SET_FOREGROUND_GROUP, own);
            signal::set_action(libc::SIGTTOU, libc::SIG_DFL);
        }
    }

    /// Waits for the end, but no longer than `patience`.
    pub fn await_end(&mut self, patience: time::Millis) {
        let deadline = time::after(patience);
        self.check();
        while !self.has_ended() && time::now() < deadline {
            super::poll(&mut [], time::after(2));
            self.check();
        }
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        if self.has_ended() {
            return;
        }
        // A hang-up lets a shell end its jobs, and an editor save its work.
        for &signal in &[libc::SIGHUP, libc::SIGKILL] {
            signal::send(-self.id, signal);
            signal::send(-self.id, libc::SIGCONT);
            self.await_end(300);
        }
        self.take_terminal();
    }
}
