//! Starting child processes, giving them the terminal, and ending them.

use super::{
    CText, Errno, Fd, Handle, Result, STDERR, STDIN, check, children, env_even_if_empty, environment, fd,
    leader, signal, time, tty,
};
use crate::text;
use std::ffi::{CStr, c_char, c_int};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

/// No child inherits this variable.
pub(crate) const PASSWORD_VARIABLE: &CStr = c"NO_FRILLS_PASSWORD";

static HAS_LEFT_ORIGINAL_GROUP: AtomicBool = AtomicBool::new(false);

/// Our own process group.
pub(super) fn group() -> c_int {
    // SAFETY: takes no arguments.
    unsafe { libc::getpgrp() }
}

/// Returns our process group, after making a new one if getpgrp(2) gives 0. That happens if the group's leader is
/// outside our PID namespace, and the terminal could not be given back to such a group.
fn addressable_group() -> c_int {
    if group() == 0 {
        // SAFETY: takes no pointers.
        unsafe { libc::setpgid(0, 0) };
        HAS_LEFT_ORIGINAL_GROUP.store(true, SeqCst);
    }
    group()
}

/// Whether we have made our group ourselves, so that no shell knows it as a job.
pub(super) fn has_left_original_group() -> bool {
    HAS_LEFT_ORIGINAL_GROUP.load(SeqCst)
}

/// How a child relates to our terminal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Placement {
    /// In a process group of its own, without the terminal.
    Background,
    /// In a process group of its own, which has our terminal before the program starts.
    Foreground,
    /// In a session of its own, with its input as its controlling terminal.
    OwnTerminal,
    /// What `Foreground` becomes if stdin is a terminal but not our controlling one. See the module `leader`.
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
    /// Our own process group, to give the terminal back to. It is set while the child's group has the terminal.
    parent_group: Option<c_int>,
    /// The signal that kills it if SIGHUP does not.
    kill_signal: c_int,
}

/// Returns `None` in the child, where our signal handlers are uninstalled and so nothing will be cleaned up.
fn fork(placement: Placement) -> Result<Option<Child>> {
    let _blocked = signal::Blocked::all();
    // SAFETY: there is only one thread, so the child may call anything.
    let id = check(unsafe { children::fork() })?;
    // The other placements call setsid(2), which fails for a group leader, and makes a new group anyway.
    if matches!(placement, Placement::Background | Placement::Foreground) {
        // SAFETY: takes no pointers. Both sides do it, so neither has to wait for the other.
        unsafe { libc::setpgid(id, id) };
    }
    if id == 0 {
        signal::uncatch();
        return Ok(None);
    }
    let kill_signal = if placement == Placement::UnderLeader { leader::KILL_COMMAND } else { libc::SIGKILL };
    children::add(id, kill_signal);
    Ok(Some(Child { id, state: State::Running, parent_group: None, kill_signal }))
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

/// Like execvp(3), which is large in the C library. It returns only if the program could not be started.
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
    /// Runs `words` in the background, with this stdin and stdout. Its stderr is a pipe that no one reads.
    pub(crate) fn spawn_silent(words: &[&[u8]], input: Handle, output: Handle) -> Result<Child> {
        let (_, errors) = super::pipe()?;
        Child::spawn_with(words, [input, output, *errors], Placement::Background, &[])
    }

    /// Runs `words`, with `streams` as its stdin, stdout and stderr. Each of `assignments` is a `NAME=value` to add
    /// to its environment, or a `NAME` to remove from it.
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
            let mut program = Vec::new();
            text::push_visible(&mut program, words[0]);
            let _ = STDERR.write(&text!("{}: {}\n", program, errno.text()));
            libc::_exit(127)
        }
    }

    /// Forks, and runs `work` in the child. `work` gets the read end of a pipe whose write end is returned here. So
    /// the child sees a hang-up when the parent closes that end or dies.
    pub fn copy(work: &mut dyn FnMut(Handle)) -> Result<(Child, Fd)> {
        let (child_end, parent_end) = super::pipe()?;
        if let Some(child) = fork(Placement::Background)? {
            return Ok((child, parent_end));
        }
        drop(parent_end);
        signal::set_action(libc::SIGTTOU, libc::SIG_IGN);
        work(*child_end);
        // SAFETY: takes no pointers. No destructor may run, since the locks are the parent's.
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
        let Some(status) = children::poll_status(self.id) else { return };
        self.state = match status {
            _ if libc::WIFSTOPPED(status) => State::Stopped,
            _ if libc::WIFEXITED(status) => State::Exited(libc::WEXITSTATUS(status) as u8),
            _ => State::Killed(libc::WTERMSIG(status)),
        };
        if self.has_ended() {
            children::remove(self.id);
            self.take_terminal_back();
        }
    }

    /// Makes the child the foreground job, if we are that now, and continues it.
    pub fn give_terminal(&mut self) {
        if STDIN.ask(tty::FOREGROUND_GROUP) == Ok(group()) {
            // We go on writing to the terminal, and take it back, from the background.
            signal::set_action(libc::SIGTTOU, libc::SIG_IGN);
            let _ = STDIN.tell(tty::SET_FOREGROUND_GROUP, self.id);
            self.parent_group = Some(addressable_group());
        }
        if self.parent_group.is_some() {
            signal::send(-self.id, libc::SIGCONT);
            self.state = State::Running;
        }
    }

    fn take_terminal_back(&mut self) {
        if let Some(own) = self.parent_group.take() {
            let _ = STDIN.tell(tty::SET_FOREGROUND_GROUP, own);
            signal::set_action(libc::SIGTTOU, libc::SIG_DFL);
        }
    }

    /// Waits for the child to end, for `timeout` at most.
    pub fn await_end(&mut self, timeout: time::Millis) {
        let deadline = time::after(timeout);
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
        for &signal in &[libc::SIGHUP, self.kill_signal] {
            // A child that is yet to call setsid(2) has no group of its own, so fall back to its pid.
            let _ = signal::send(-self.id, signal) || signal::send(self.id, signal);
            signal::send(-self.id, libc::SIGCONT);
            self.await_end(300);
        }
        children::remove(self.id);
        self.take_terminal_back();
    }
}
