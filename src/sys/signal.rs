//! Signals.
//!
//! SIGHUP, SIGINT, SIGQUIT and SIGTERM ask the program to end: the handler wakes the poll loop through a pipe, and
//! the program unwinds in good order. Any other fatal signal runs the exit hook inside its handler. Either way the
//! signal is then raised again, so that the parent sees the program die of it.

use super::{Handle, Result};
use std::ffi::c_int;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicPtr, Ordering::SeqCst};

/// The writing end of the pipe that wakes the poll loop.
static WAKER: AtomicI32 = AtomicI32::new(-1);
/// The first signal that asked the program to end, or 0.
static ENDING: AtomicI32 = AtomicI32::new(0);
/// An `Alarm` is running, so SIGALRM is only meant to interrupt a system call.
static ALARM_IS_OURS: AtomicBool = AtomicBool::new(false);
/// A `fn()`, or null.
static EXIT_HOOK: AtomicPtr<()> = AtomicPtr::new(null_mut());

/// A failed write reports these better than a signal does.
const IGNORED: [c_int; 2] = [libc::SIGPIPE, libc::SIGXFSZ];

/// Sets a signal's handler, and returns the old one. SA_RESTART is off, so the signal interrupts system calls.
pub(super) fn set_action(signal: c_int, handler: libc::sighandler_t) -> libc::sighandler_t {
    // SAFETY: zeroes make a sigaction with no flags and an empty mask. The handler is SIG_IGN,
    // SIG_DFL, `on_signal`, or one that this function returned.
    unsafe {
        let (mut new, mut old): (libc::sigaction, libc::sigaction) = std::mem::zeroed();
        new.sa_sigaction = handler;
        libc::sigaction(signal, &new, &mut old);
        old.sa_sigaction
    }
}

extern "C" fn on_signal(signal: c_int) {
    match signal {
        libc::SIGHUP | libc::SIGINT | libc::SIGQUIT | libc::SIGTERM => {
            if ENDING.load(SeqCst) == 0 {
                ENDING.store(signal, SeqCst);
            }
        }
        libc::SIGCHLD | libc::SIGCONT | libc::SIGTSTP => {}
        libc::SIGALRM if ALARM_IS_OURS.load(SeqCst) => return,
        _ => return die_of(signal),
    }
    // SAFETY: errno's address is valid, and the interrupted code gets its value back.
    unsafe {
        let errno = *libc::__errno_location();
        let _ = Handle(WAKER.load(SeqCst)).write(&[signal as u8]);
        *libc::__errno_location() = errno;
    }
}

/// Installs the handlers. Returns a pipe that carries the number of each signal to act on.
pub fn catch() -> Result<Handle> {
    let (signals, waker) = super::pipe()?;
    waker.set_blocking(false);
    WAKER.store(waker.leak().0, SeqCst);
    for signal in (1..32).chain(libc::SIGRTMIN()..=libc::SIGRTMAX()) {
        if IGNORED.contains(&signal) {
            set_action(signal, libc::SIG_IGN);
        } else if !matches!(signal, libc::SIGTTIN | libc::SIGTTOU | libc::SIGURG | libc::SIGWINCH) {
            let old = set_action(signal, on_signal as extern "C" fn(c_int) as libc::sighandler_t);
            // What nohup or a shell's & ignored stays ignored.
            if old == libc::SIG_IGN && !matches!(signal, libc::SIGCHLD | libc::SIGALRM) {
                set_action(signal, old);
            }
        }
    }
    Ok(signals.leak())
}

/// Undoes `catch`, in a child.
pub(super) fn uncatch() {
    for signal in 1..=libc::SIGRTMAX() {
        if set_action(signal, libc::SIG_DFL) == libc::SIG_IGN && !IGNORED.contains(&signal) {
            set_action(signal, libc::SIG_IGN);
        }
    }
}

/// Blocks all signals until it is dropped. It holds the old mask.
pub(super) struct Blocked(libc::sigset_t);

impl Blocked {
    pub fn all() -> Blocked {
        // SAFETY: zeroes are an empty signal set, and both calls fill one.
        unsafe {
            let (mut all, mut old) = std::mem::zeroed();
            libc::sigfillset(&mut all);
            libc::sigprocmask(libc::SIG_SETMASK, &all, &mut old);
            Blocked(old)
        }
    }
}

impl Drop for Blocked {
    fn drop(&mut self) {
        // SAFETY: reads one signal set.
        unsafe { libc::sigprocmask(libc::SIG_SETMASK, &self.0, null_mut()) };
    }
}

/// Waits for one of the signals that `Blocked` keeps pending, and returns it.
pub(super) fn next_blocked() -> c_int {
    // SAFETY: zeroes are an empty signal set, which the first call fills and the second reads.
    unsafe {
        let mut all = std::mem::zeroed();
        libc::sigfillset(&mut all);
        loop {
            if let signal @ 1.. = libc::sigwaitinfo(&all, null_mut()) {
                return signal;
            }
        }
    }
}

/// The signal that asked the program to end, if one has.
pub fn ending() -> Option<c_int> {
    Some(ENDING.load(SeqCst)).filter(|&signal| signal != 0)
}

pub(super) fn send(process: libc::pid_t, signal: c_int) -> bool {
    // SAFETY: takes no pointers.
    unsafe { libc::kill(process, signal) == 0 }
}

/// Has `hook` called before the program dies of a signal. It must be safe to call from a handler.
pub(super) fn set_exit_hook(hook: fn()) {
    EXIT_HOOK.store(hook as *mut (), SeqCst);
}

/// Runs the exit hook, and then dies of `signal`.
pub(super) fn die_of(signal: c_int) {
    // SAFETY: the pointer is null, which is None, or was made from a `fn()`.
    if let Some(hook) = unsafe { std::mem::transmute::<*mut (), Option<fn()>>(EXIT_HOOK.load(SeqCst)) } {
        hook();
    }
    die_at_once_of(signal)
}

/// Dies of `signal` without running the exit hook.
pub(super) fn die_at_once_of(signal: c_int) -> ! {
    set_action(signal, libc::SIG_DFL);
    // SAFETY: zeroes are an empty signal set; the other calls take no pointers.
    unsafe {
        // A handler runs with its own signal blocked. Unblock only that one, so that no other pending signal wins.
        let mut only = std::mem::zeroed();
        libc::sigaddset(&mut only, signal);
        libc::sigprocmask(libc::SIG_UNBLOCK, &only, null_mut());
        send(libc::getpid(), signal);
        // Process 1 of a container or an initramfs cannot be killed this way.
        libc::_exit(128 + signal);
    }
}

/// Stops this job as ^Z would, and returns when it is continued.
pub fn stop_job() {
    let old = set_action(libc::SIGTSTP, libc::SIG_DFL);
    send(0, libc::SIGTSTP);
    set_action(libc::SIGTSTP, old);
}

/// Stops this process alone, and returns when it is continued.
pub fn stop_process() {
    // SAFETY: takes no arguments.
    send(unsafe { libc::getpid() }, libc::SIGSTOP);
}

/// Runs `change` with SIGTTOU ignored, so that it can change the terminal even from the background.
pub(super) fn even_in_background(change: &dyn Fn()) {
    let old = set_action(libc::SIGTTOU, libc::SIG_IGN);
    change();
    set_action(libc::SIGTTOU, old);
}

/// While this lives, a system call that blocks is interrupted after the given time.
pub struct Alarm;

impl Alarm {
    pub fn after(millis: u16) -> Alarm {
        ALARM_IS_OURS.store(true, SeqCst);
        set_timer(millis);
        Alarm
    }
}

impl Drop for Alarm {
    fn drop(&mut self) {
        set_timer(0);
        ALARM_IS_OURS.store(false, SeqCst);
    }
}

fn set_timer(millis: u16) {
    // SAFETY: an itimerval holds only integers, and setitimer reads one.
    unsafe {
        let mut timer: libc::itimerval = std::mem::zeroed();
        timer.it_value.tv_sec = (millis / 1000).into();
        timer.it_value.tv_usec = (i32::from(millis % 1000) * 1000) as _;
        // It repeats, in case the first signal comes before the call that it is meant for.
        timer.it_interval = timer.it_value;
        libc::setitimer(libc::ITIMER_REAL, &timer, null_mut());
    }
}
