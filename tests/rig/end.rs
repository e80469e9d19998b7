//! One end of a conversation: the master of a pseudo-terminal, a pipe or a socket.

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{Mode, OFlags};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{OptionalActions, Termios, tcgetattr, tcsetattr};
use std::fs::File;
use std::io::{ErrorKind, Read, Write};
use std::os::fd::OwnedFd;
use std::time::{Duration, Instant};

/// How long a test waits for something that should happen. Only a failure takes this long.
pub const PATIENCE: Duration = Duration::from_secs(40);

pub fn find(haystack: &[u8], needle: impl AsRef<[u8]>) -> Option<usize> {
    let needle = needle.as_ref();
    haystack.windows(needle.len()).position(|window| window == needle)
}

/// Unlike `assert_eq!`, it shows only what is near the first difference.
#[track_caller]
pub fn assert_same_bytes(got: &[u8], wanted: &[u8]) {
    let at = got.iter().zip(wanted).take_while(|(got, wanted)| got == wanted).count();
    let near = |all: &[u8]| all[at.saturating_sub(40)..all.len().min(at + 200)].escape_ascii().to_string();
    assert!(got == wanted, "byte {at} differs: expected \"{}\", got \"{}\"", near(wanted), near(got));
}

/// Waits for a condition that no descriptor announces, such as a file's contents.
#[track_caller]
pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    let deadline = Instant::now() + PATIENCE;
    while !holds() {
        assert!(Instant::now() < deadline, "never happened: {what}");
        std::thread::sleep(Duration::from_millis(3));
    }
}

impl super::Scratch {
    /// Waits until the file holds exactly `contents`.
    #[track_caller]
    pub fn expect(&self, name: &str, contents: impl AsRef<[u8]>) {
        let (path, contents) = (self.join(name), contents.as_ref());
        wait_until(name, || std::fs::read(&path).is_ok_and(|held| held.len() >= contents.len()));
        assert_same_bytes(&self.read(name), contents);
    }
}

/// The reading and the writing end.
pub fn pipe() -> (File, File) {
    let (reader, writer) = rustix::pipe::pipe_with(rustix::pipe::PipeFlags::CLOEXEC).unwrap();
    (reader.into(), writer.into())
}

pub struct End {
    file: Option<File>,
    unread: Vec<u8>,
    pub patience: Duration,
}

impl End {
    pub fn new(fd: impl Into<OwnedFd>) -> End {
        let fd = fd.into();
        rustix::io::ioctl_fionbio(&fd, true).unwrap();
        End { file: Some(fd.into()), unread: Vec::new(), patience: PATIENCE }
    }

    pub fn file(&self) -> &File {
        self.file.as_ref().expect("this end is closed")
    }

    /// A second handle on the same end, for another thread.
    pub fn twin(&self) -> End {
        End::new(self.file().try_clone().unwrap())
    }

    pub fn close(&mut self) {
        self.file = None;
    }

    fn ready(&self, event: PollFlags, within: Duration) -> bool {
        let within = Timespec::try_from(within).unwrap();
        poll(&mut [PollFd::new(self.file(), event)], Some(&within)) != Ok(0)
    }

    pub fn has_room(&self) -> bool {
        self.ready(PollFlags::OUT, Duration::ZERO)
    }

    /// Sends as much as the other side takes before it stops for `within`, and returns the count.
    pub fn offer(&self, bytes: &[u8], within: Duration) -> usize {
        let mut sent = 0;
        while sent < bytes.len() {
            match self.file().write(&bytes[sent..]) {
                Ok(count) => sent += count,
                Err(error) if error.kind() != ErrorKind::WouldBlock => break,
                Err(_) if self.ready(PollFlags::OUT, within) => {}
                Err(_) => break,
            }
        }
        sent
    }

    #[track_caller]
    pub fn send(&self, bytes: impl AsRef<[u8]>) {
        let bytes = bytes.as_ref();
        assert_eq!(self.offer(bytes, self.patience), bytes.len(), "the other side stopped reading");
    }

    /// Reads once. False if nothing came in time or nothing more can come.
    fn fill(&mut self, within: Duration) -> bool {
        let mut buffer = [0; 16384];
        loop {
            match self.file().read(&mut buffer) {
                Ok(count) => {
                    self.unread.extend_from_slice(&buffer[..count]);
                    return count > 0;
                }
                Err(error) if error.kind() != ErrorKind::WouldBlock => return false,
                Err(_) if self.ready(PollFlags::IN, within) => {}
                Err(_) => return false,
            }
        }
    }

    #[track_caller]
    fn fill_or_fail(&mut self, deadline: Instant, wanted: &[u8]) {
        let left = deadline.saturating_duration_since(Instant::now());
        if left.is_zero() || !self.fill(left) {
            let tail = &self.unread[self.unread.len().saturating_sub(2000)..];
            panic!("expected \"{}\", got \"{}\"", wanted.escape_ascii(), tail.escape_ascii());
        }
    }

    /// Waits for `text` and returns what came before it.
    #[track_caller]
    pub fn until(&mut self, text: impl AsRef<[u8]>) -> Vec<u8> {
        let text = text.as_ref();
        let deadline = Instant::now() + self.patience;
        let mut searched = 0;
        loop {
            if let Some(at) = find(&self.unread[searched..], text) {
                let before = self.unread.drain(..searched + at).collect();
                self.unread.drain(..text.len());
                return before;
            }
            searched = self.unread.len().saturating_sub(text.len());
            self.fill_or_fail(deadline, text);
        }
    }

    /// Waits for `text`, wherever it comes, and returns what came before it as a string.
    #[track_caller]
    pub fn see(&mut self, text: impl AsRef<[u8]>) -> String {
        String::from_utf8_lossy(&self.until(text)).into_owned()
    }

    #[track_caller]
    pub fn take(&mut self, count: usize) -> Vec<u8> {
        while self.unread.len() < count {
            self.fill_or_fail(Instant::now() + self.patience, format!("{count} bytes").as_bytes());
        }
        self.unread.drain(..count).collect()
    }

    /// The next bytes are exactly these.
    #[track_caller]
    pub fn expect(&mut self, bytes: impl AsRef<[u8]>) {
        let bytes = bytes.as_ref();
        while self.unread.len() < bytes.len() && bytes.starts_with(&self.unread) {
            self.fill_or_fail(Instant::now() + self.patience, &bytes[..bytes.len().min(2000)]);
        }
        let got: Vec<u8> = self.unread.drain(..bytes.len().min(self.unread.len())).collect();
        assert_same_bytes(&got, bytes);
    }

    /// Whatever has come, waiting up to `within` if that is nothing.
    pub fn some(&mut self, within: Duration) -> Vec<u8> {
        if self.unread.is_empty() {
            self.fill(within);
        }
        std::mem::take(&mut self.unread)
    }

    /// Takes in what has come so far, so that the other side does not block, and keeps it unread.
    pub fn absorb(&mut self) {
        while self.file.is_some() && self.fill(Duration::ZERO) {}
    }

    /// All that has come so far.
    pub fn rest(&mut self) -> Vec<u8> {
        self.absorb();
        std::mem::take(&mut self.unread)
    }
}

pub struct Pty {
    pub master: End,
    /// Held open, so that settings and queued bytes outlive the program under test.
    pub slave: File,
    pub path: String,
}

impl Pty {
    /// With the settings of a fresh terminal: line editing and echo.
    pub fn cooked() -> Pty {
        let master = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
        grantpt(&master).unwrap();
        unlockpt(&master).unwrap();
        let path = ptsname(&master, Vec::new()).unwrap().into_string().unwrap();
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        let slave = rustix::fs::open(&path, flags, Mode::empty()).unwrap().into();
        Pty { master: End::new(master), slave, path }
    }

    pub fn raw() -> Pty {
        let pty = Pty::cooked();
        pty.change(Termios::make_raw);
        pty
    }

    pub fn change(&self, edit: impl FnOnce(&mut Termios)) {
        let mut modes = tcgetattr(&self.slave).unwrap();
        edit(&mut modes);
        tcsetattr(&self.slave, OptionalActions::Now, &modes).unwrap();
    }
}
