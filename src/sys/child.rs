//! Child processes.

use super::{
    CText, Errno, Fd, Handle, Result, STDERR, STDIN, check, children, env_even_if_empty, environment, fd,
    leader, signal, time, tty,
};
use crate::text;
use std::ffi::{CStr, c_char, c_int};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

/// No child inherits this variable.
pub(crate) const PASSWORD_VARIABLE: &CStr = c"NO_FRILLS_PASSWORD";

static HAS_LEFT_FIRST_GROUP: AtomicBool = AtomicBool::new(false);

/// Our own process group.
pub(super) fn group() -> c_int {
    // SAFETY: takes no arguments.
    unsafe { libc::getpgrp() }
}

/// A group whose leader is outside our PID namespace has the number 0, and so cannot be given the
/// terminal back. In that case this makes a new one. Returns our group.
fn group_with_a_number() -> c_int {
    if group() == 0 {
        // SAFETY: takes no pointers.
        unsafe { libc::setpgid(0, 0) };
        HAS_LEFT_FIRST_GROUP.store(true, SeqCst);
    }
    group()
}

/// Whether we have made our group ourselves, so that no shell knows it as a job.
pub(super) fn has_left_first_group() -> bool {
    HAS_LEFT_FIRST_GROUP.load(SeqCst)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Placement {
    Background,
    /// It has our terminal from its first instruction.
    Foreground,
    /// In a session of its own, with its input as its controlling terminal.
    OwnTerminal,
    /// What `Foreground` becomes if our terminal is not our controlling terminal. The child is a `leader`.
    UnderLeader,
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
    /// The signal that ends it for certain.
    last_signal: c_int,
}

/// None in the child, where signals no longer reach our handlers and there is nothing to clean up.
fn fork(placement: Placement) -> Result<Option<Child>> {
    let _held = signal::Held::all();
    // SAFETY: there is only one thread, so the copy may go on as it likes.
    let id = check(unsafe { children::fork() })?;
    // The leader of a group cannot start a session, which makes it a leader anyway.
    if matches!(placement, Placement::Background | Placement::Foreground) {
        // SAFETY: takes no pointers. Both sides do it, so neither has to wait for the other.
        unsafe { libc::setpgid(id, id) };
    }
    if id == 0 {
        signal::uncatch();
        return Ok(None);
    }
    let last_signal = if placement == Placement::UnderLeader { leader::KILL_COMMAND } else { libc::SIGKILL };
    children::add(id, last_signal);
    Ok(Some(Child { id, state: State::Running, parent_group: None, last_signal }))
}

/// Our environment without the password, and with `assignments`.
fn environment_with(assignments: &[CText]) -> Vec<*const c_char> {
    fn name_of(assignment: &CText) -> &[u8] {
        text::cut(text::cut(&assignment.0, 0).0, b'=').0
    }
    let mut entries = Vec::new();
    for assignment in assignments.iter().filter(|assignment| assignment.0.contains(&b'=')) {
        entries.push(assignment.as_ptr());
    }
    for entry in environment() {
        let name = text::cut(entry.to_bytes(), b'=').0;
        if name != PASSWORD_VARIABLE.to_bytes() && !assignments.iter().any(|new| name_of(new) == name) {
            entries.push(entry.as_ptr());
        }
    }
    entries.push(std::ptr::null());
    entries
}

/// execvp(3), which is large in the C library. It returns only if no such program could be started.
///
/// # Safety
/// Both lists must hold C strings, and end in null.
unsafe fn execute(name: &[u8], words: &[*const c_char], environment: &[*const c_char]) -> Errno {
    let search = env_even_if_empty(c"PATH").unwrap_or_else(|| text!("/usr/local/bin:/bin:/usr/bin"));
    let (mut rest, mut failure) = (if name.contains(&b'/') { &[] } else { &search[..] }, Errno(libc::ENOENT));
    loop {
        // An empty entry stands for the current directory.
        let (directory, later) = text::cut(rest, b':');
        let path = text!("{}{}{}\0", directory, if directory.is_empty() { "" } else { "/" }, name);
        // SAFETY: a C string, and the caller's promise.
        unsafe { libc::execve(path.as_ptr().cast(), words.as_ptr(), environment.as_ptr()) };
        if Errno::last() != Errno(libc::ENOENT) {
            failure = Errno::last();
        }
        if directory.len() == rest.len() {
            return failure;
        }
        rest = later;
    }
}

impl Child {
    /// Runs `words` in the background, with this input and output. Its standard error is a pipe that no one reads.
    pub(crate) fn spawn_silent(words: &[&[u8]], input: Handle, output: Handle) -> Result<Child> {
        let (_, errors) = super::pipe()?;
        Child::spawn_with(words, [input, output, *errors], Placement::Background, &[])
    }

    /// Each of `assignments` is a `NAME=value` for its environment, or a `NAME` to leave out of it.
    pub(crate) fn spawn_with(
        words: &[&[u8]],
        streams: [Handle; 3],
        mut placement: Placement,
        assignments: &[Vec<u8>],
    ) -> Result<Child> {
        let (mut texts, mut pointers) = (Vec::new(), vec![std::ptr::null(); words.len() + 1]);
        for (word, pointer) in words.iter().zip(&mut pointers) {
            let text = CText::new(word)?;
            *pointer = text.as_ptr();
            texts.push(text);
        }
        let mut variables = Vec::new();
        for assignment in assignments {
            variables.push(CText::new(assignment)?);
        }
        if placement == Placement::Foreground
            && STDIN.is_terminal()
            && STDIN.ask(tty::FOREGROUND_GROUP).is_err()
        {
            placement = Placement::UnderLeader;
        }
        // The child waits for this pipe to close, which is when it has been given the terminal.
        let (child_end, parent_end) = super::pipe()?;
        if let Some(mut child) = fork(placement)? {
            if placement == Placement::Foreground {
                child.give_terminal();
            }
            return Ok(child);
        }
        drop(parent_end);
        let _ = child_end.read(&mut Vec::new(), 1);
        if placement == Placement::UnderLeader {
            leader::start_session();
        }
        let environment = environment_with(&variables);
        // SAFETY: both lists hold C strings and end in null. What is closed here is never used again.
        unsafe {
            streams.iter().zip(0..).for_each(|(stream, number)| _ = libc::dup2(stream.0, number));
            fd::close_all_but_standard();
            if placement == Placement::OwnTerminal {
                libc::setsid();
                libc::ioctl(0, libc::TIOCSCTTY as _, 0);
            }
            let errno = execute(words[0], &pointers, &environment);
            let mut complaint = Vec::new();
            text::push_visible(&mut complaint, words[0]);
            let _ = STDERR.write(&text!("{}: {}\n", complaint, errno.text()));
            libc::_exit(127)
        }
    }

    /// Runs `work` in a copy of this process. The pipe that it gets hangs up when the
    /// descriptor returned here is closed, or this process is gone.
    pub fn copy(work: &mut dyn FnMut(Handle)) -> Result<(Child, Fd)> {
        let (child_end, parent_end) = super::pipe()?;
        if let Some(child) = fork(Placement::Background)? {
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
        let Some(status) = children::news_of(self.id) else { return };
        self.state = match status {
            _ if libc::WIFSTOPPED(status) => State::Stopped,
            _ if libc::WIFEXITED(status) => State::Exited(libc::WEXITSTATUS(status) as u8),
            _ => State::Killed(libc::WTERMSIG(status)),
        };
        if self.has_ended() {
            children::remove(self.id);
            self.take_terminal();
        }
    }

    /// Puts it in the foreground, if that is ours to give, and lets it go on.
    pub fn give_terminal(&mut self) {
        if STDIN.ask(tty::FOREGROUND_GROUP) == Ok(group()) {
            // We go on writing to the terminal, and take it back, from the background.
            signal::set_action(libc::SIGTTOU, libc::SIG_IGN);
            let _ = STDIN.tell(tty::SET_FOREGROUND_GROUP, self.id);
            self.parent_group = Some(group_with_a_number());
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
        for &signal in &[libc::SIGHUP, self.last_signal] {
            // A child that is to start a session has no group until it has.
            let _ = signal::send(-self.id, signal) || signal::send(self.id, signal);
            signal::send(-self.id, libc::SIGCONT);
            self.await_end(300);
        }
        children::remove(self.id);
        self.take_terminal();
    }
}
