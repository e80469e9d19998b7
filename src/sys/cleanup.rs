//! The one owner of what must be undone on every exit: terminal settings, lock files, and the state of a line.
//!
//! Guards undo their own part when dropped. After a crash, a panic or a signal that leaves no time for that, the
//! handler calls `undo_everything`, so all state here is safe to read from a signal handler.

use super::tty::{self, Termios};
use super::{CText, Fd, Handle, Result, STDIN, children, signal};
use std::ffi::c_char;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicPtr, Ordering::SeqCst};

static ORIGINAL_MODES: AtomicPtr<Termios> = AtomicPtr::new(null_mut());
static TERMINAL_CHANGED: AtomicBool = AtomicBool::new(false);
/// The paths to remove: the lock files of a line and of a call unit, and one temporary file. Null marks a free
/// slot.
static FILES: [AtomicPtr<c_char>; 3] = [const { AtomicPtr::new(null_mut()) }; 3];
/// The descriptors of a line and of a call unit. 0, which is stdin, marks a free slot.
static LINES: [AtomicI32; 2] = [const { AtomicI32::new(0) }; 2];

/// From here on a fatal signal undoes everything. Each guard calls this, so no caller can forget to.
pub(super) fn install() {
    signal::set_exit_hook(undo_everything);
}

/// The terminal's settings as they were before the first change.
pub fn original_modes() -> Option<&'static Termios> {
    // SAFETY: the pointer is null or comes from a box that is never freed or changed.
    unsafe { ORIGINAL_MODES.load(SeqCst).as_ref() }
}

/// Gives standard input's terminal its original settings, as changed by `edit`.
pub fn change_terminal(edit: &dyn Fn(&mut Termios)) -> Result<()> {
    let mut modes = match original_modes() {
        Some(modes) => *modes,
        None => {
            let modes = STDIN.modes()?;
            ORIGINAL_MODES.store(Box::into_raw(Box::new(modes)), SeqCst);
            modes
        }
    };
    edit(&mut modes);
    install();
    TERMINAL_CHANGED.store(true, SeqCst);
    STDIN.set_modes(&modes)
}

pub fn restore_terminal() {
    if let Some(modes) = original_modes().filter(|_| TERMINAL_CHANGED.load(SeqCst)) {
        signal::even_in_background(&|| _ = STDIN.set_modes(modes));
        TERMINAL_CHANGED.store(false, SeqCst);
    }
}

/// A file that is removed when this is dropped. Its path must stay valid after a change of directory.
pub struct Transient {
    path: CText,
    /// The open file, if another program may replace it with its own. See `only_as`.
    file: Option<Fd>,
}

impl Transient {
    /// Creates the file, which must not exist, not even as a link.
    pub fn create(path: &[u8], mode: u32) -> Result<(Transient, Fd)> {
        let name = CText::new(path)?;
        let file = super::fs::create(path, libc::O_WRONLY | libc::O_CREAT | libc::O_EXCL, mode)?;
        install();
        swap_file(null_mut(), name.as_ptr().cast_mut());
        Ok((Transient { path: name, file: None }, file))
    }

    /// Has the drop remove the path only while `file` is still linked. If someone else has removed our file, a new
    /// one of that name is theirs.
    pub(crate) fn only_as(mut self, file: Fd) -> Transient {
        self.file = Some(file);
        self
    }
}

fn swap_file(old: *mut c_char, new: *mut c_char) {
    if let Some(slot) = FILES.iter().find(|slot| slot.load(SeqCst) == old) {
        slot.store(new, SeqCst);
    }
}

impl Drop for Transient {
    fn drop(&mut self) {
        let is_gone = self.file.as_ref().is_some_and(|file| file.status().is_ok_and(|file| file.links == 0));
        if !is_gone {
            // SAFETY: a C string.
            unsafe { libc::unlink(self.path.as_ptr()) };
        }
        swap_file(self.path.as_ptr().cast_mut(), null_mut());
    }
}

/// Owns a serial device's descriptor. Dropping it ends any break and TIOCEXCL, sets `CLOCAL`, discards unsent
/// bytes, and closes the device.
pub struct Claim(Option<Fd>);

impl Claim {
    pub fn new(line: Fd) -> Claim {
        install();
        swap_line(0, line.0.0);
        Claim(Some(line))
    }

    pub fn handle(&self) -> Handle {
        self.0.as_deref().copied().unwrap_or(super::NOTHING)
    }
}

fn swap_line(old: i32, new: i32) {
    if let Some(slot) = LINES.iter().find(|slot| slot.load(SeqCst) == old) {
        slot.store(new, SeqCst);
    }
}

fn release(line: Handle) {
    let _ = line.set_break(false);
    line.set_exclusive(false);
    // Without this, the next program's open would wait for a carrier.
    let _ = line.tell(tty::IGNORE_CARRIER, 1);
    // close(2) waits for unsent bytes, so discard them. A pty never has any, and there TCOFLUSH would discard bytes
    // that the other side has yet to read.
    if line.ask(tty::UNSENT_BYTES).is_ok_and(|count| count > 0) {
        line.discard_output();
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        release(self.handle());
        swap_line(self.handle().0, 0);
        // Bytes stuck in the chip itself would hold close(2) for 30 s.
        let _alarm = signal::Alarm::after(150);
        self.0 = None;
    }
}

fn undo_everything() {
    restore_terminal();
    for path in FILES.iter().map(|slot| slot.load(SeqCst)).filter(|path| !path.is_null()) {
        // SAFETY: a Transient takes its C string out of the list before it frees it.
        unsafe { libc::unlink(path) };
    }
    for line in LINES.iter().map(|slot| slot.load(SeqCst)).filter(|&line| line != 0) {
        release(Handle(line));
    }
    children::kill_all();
}
