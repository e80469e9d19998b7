//! The calls with which a program at the far end uses its terminal, and waits.

use super::terminal::{Modes, Terminal};
use super::{MILLISECOND, Micros, NEVER};
use std::cell::{Cell, RefCell};
use std::task::Poll;

/// A writer blocks while the terminal has this much to send.
const OUTPUT_BUFFER: usize = 4096;

/// SIGINT has ended a wait.
pub struct Interrupted;

#[derive(Default)]
pub struct Tty {
    pub terminal: RefCell<Terminal>,
    pub now: Cell<Micros>,
    /// When the program's wait runs out.
    pub alarm: Cell<Micros>,
    pub ignores_interrupt: Cell<bool>,
}

impl Tty {
    pub fn after(&self, delay: Micros) -> Micros {
        self.now.get().saturating_add(delay)
    }

    pub fn modes(&self) -> Modes {
        self.terminal.borrow().modes()
    }

    pub fn set_modes(&self, modes: Modes) {
        self.terminal.borrow_mut().set_modes(modes);
    }

    async fn wait(&self, deadline: Micros, is_ready: fn(&Terminal) -> bool) -> Result<(), Interrupted> {
        std::future::poll_fn(|_| {
            let mut terminal = self.terminal.borrow_mut();
            if std::mem::take(&mut terminal.is_interrupted) && !self.ignores_interrupt.get() {
                return Poll::Ready(Err(Interrupted));
            }
            if is_ready(&terminal) || self.now.get() >= deadline {
                return Poll::Ready(Ok(()));
            }
            self.alarm.set(deadline);
            Poll::Pending
        })
        .await
    }

    pub async fn sleep(&self, time: Micros) -> Result<(), Interrupted> {
        self.wait(self.after(time), |_| false).await
    }

    /// None at the deadline, at an end of file, or when the timer of a raw terminal runs out.
    pub async fn read(&self, deadline: Micros) -> Result<Option<u8>, Interrupted> {
        let timer = match self.modes() {
            Modes { icanon: false, min: 0, time, .. } => self.after(Micros::from(time) * 100 * MILLISECOND),
            _ => NEVER,
        };
        self.wait(deadline.min(timer), |terminal| !terminal.input.is_empty()).await?;
        Ok(self.terminal.borrow_mut().input.pop_front().flatten())
    }

    /// For a few bytes, which the terminal always has room for.
    pub fn print(&self, text: impl AsRef<[u8]>) {
        self.terminal.borrow_mut().write(text.as_ref());
    }

    pub async fn write(&self, bytes: &[u8]) -> Result<(), Interrupted> {
        for part in bytes.chunks(256) {
            self.wait(NEVER, |terminal| terminal.backlog() < OUTPUT_BUFFER).await?;
            self.print(part);
        }
        Ok(())
    }
}
