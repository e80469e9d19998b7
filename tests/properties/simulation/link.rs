//! The near end of the simulation. Time passes only while the library waits here.

use super::recent::Recent;
use super::tty::Tty;
use super::wire::{Lane, Wire};
use super::{MILLISECOND, Micros, NEVER, SECOND};
use no_frills::Link;
use no_frills::error::{Error, Kind, Result};
use no_frills::settings::{Settings, Var};
use no_frills::sys::time::Millis;
use std::collections::VecDeque;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Waker};

const SEND_QUEUE: usize = 36 * 1024;
/// What a look at an empty line costs, so that a loop that never waits still meets the time limit.
const GLANCE: Micros = 2;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Mishap {
    /// Nothing more passes in either direction.
    Cut,
    /// The user types ^C.
    Interrupt,
}

struct Lanes {
    outward: Lane,
    inward: Lane,
}

pub struct Simulation {
    pub settings: Settings,
    /// It is a failure of the test if the library still waits then.
    pub time_limit: Micros,
    /// It happens when this many more bytes have been sent, by either end.
    pub mishap: Option<(Mishap, usize)>,
    pub mishap_at: Option<Micros>,
    /// All that the library has written, and all that it has shown.
    pub written: Vec<u8>,
    pub shown: Vec<u8>,
    /// Each run of bytes that has arrived, and at which end.
    transcript: Vec<(Micros, &'static str, Vec<u8>)>,
    is_interrupted: bool,
    unsent: VecDeque<u8>,
    unread: VecDeque<u8>,
    recent: Recent,
    wire: Lanes,
    tty: Rc<Tty>,
    program: Pin<Box<dyn Future<Output = ()>>>,
}

impl Simulation {
    pub fn new<F: Future + 'static>(wire: Wire, seed: u64, program: impl FnOnce(Rc<Tty>) -> F) -> Simulation {
        let mut settings = Settings::default();
        settings.set(Var::Baudrate, wire.speed.to_string().as_bytes()).unwrap();
        settings.set_flag(Var::Verbose, false);
        let tty = Rc::<Tty>::default();
        let program = program(tty.clone());
        Simulation {
            settings,
            time_limit: NEVER,
            mishap: None,
            mishap_at: None,
            written: Vec::new(),
            shown: Vec::new(),
            transcript: Vec::new(),
            is_interrupted: false,
            unsent: VecDeque::new(),
            unread: VecDeque::new(),
            recent: Recent::default(),
            wire: Lanes { outward: Lane::new(wire, seed), inward: Lane::new(wire, !seed) },
            tty,
            program: Box::pin(async {
                program.await;
                std::future::pending().await
            }),
        }
    }

    pub fn time(&self) -> Micros {
        self.tty.now.get()
    }

    pub fn is_terminal_as_found(&self) -> bool {
        self.tty.modes() == Default::default()
    }

    /// Mends the wire, and leaves the far end to itself for a while.
    pub fn settle(&mut self, time: Micros) {
        (self.mishap, self.time_limit) = (None, NEVER);
        let end = self.time() + time;
        // What the library has left in the queue still meets the faults.
        while !self.unsent.is_empty() {
            self.step(end);
        }
        self.wire.outward.mend();
        self.wire.inward.mend();
        while self.time() < end {
            self.step(end);
        }
    }

    /// What comes meanwhile is read by someone else, such as the screen.
    pub fn show_for(&mut self, time: Micros) {
        self.settle(time);
        self.unread.clear();
    }

    pub fn reconnect_after(&mut self, time: Micros) {
        self.show_for(time);
        self.recent.forget();
    }

    /// Only the library's own session can hand an action what was read before it, so here that is read again.
    pub fn recall(&mut self) {
        self.recent.without(self.unread.len()).iter().rev().for_each(|&byte| self.unread.push_front(byte));
    }

    /// Moves the clock to the next event, but not beyond `limit`.
    fn step(&mut self, limit: Micros) {
        let now = self.time();
        self.tty.alarm.set(NEVER);
        let _ = self.program.as_mut().poll(&mut Context::from_waker(Waker::noop()));
        if let Some(byte) = self.wire.outward.is_free(now).then(|| self.unsent.pop_front()).flatten() {
            self.wire.outward.send(byte, now);
            self.approach_mishap();
        }
        if let Some(byte) =
            self.wire.inward.is_free(now).then(|| self.tty.terminal.borrow_mut().transmit()).flatten()
        {
            self.wire.inward.send(byte, now);
            self.approach_mishap();
        }
        let now = limit
            .min(self.tty.alarm.get())
            .min(self.wire.outward.next_event(now))
            .min(self.wire.inward.next_event(now));
        assert!(now <= self.time_limit, "it has not ended after {} s", self.time_limit / SECOND);
        self.tty.now.set(now);
        // The far end's program gets its turn after each byte.
        if let Some(byte) = self.wire.outward.receive(now) {
            self.note("far", byte);
            self.tty.terminal.borrow_mut().receive(byte);
        }
        while let Some(byte) = self.wire.inward.receive(now) {
            self.note("near", byte);
            self.unread.push_back(byte);
            self.recent.feed(&[byte], now / MILLISECOND);
        }
    }

    fn approach_mishap(&mut self) {
        match self.mishap {
            None => {}
            Some((mishap, 0)) => {
                (self.mishap, self.mishap_at) = (None, Some(self.time()));
                match mishap {
                    Mishap::Cut => {
                        (self.wire.outward.to_lose, self.wire.inward.to_lose) = (usize::MAX, usize::MAX)
                    }
                    Mishap::Interrupt => self.is_interrupted = true,
                }
            }
            Some((mishap, distance)) => self.mishap = Some((mishap, distance - 1)),
        }
    }

    fn wait(&mut self, limit: Micros) -> Result {
        self.step(limit);
        if std::mem::take(&mut self.is_interrupted) { Err(Error::silent(Kind::Interrupted)) } else { Ok(()) }
    }

    fn note(&mut self, end: &'static str, byte: u8) {
        let now = self.time();
        // An echo must not cut the run that it echoes into single bytes.
        let run = self.transcript.iter_mut().rev().take(2).find(|run| run.1 == end);
        match run.filter(|(start, _, bytes)| !bytes.ends_with(b"\n") && now < start + SECOND) {
            Some((_, _, bytes)) => bytes.push(byte),
            None => self.transcript.push((now, end, vec![byte])),
        }
    }
}

/// A test that fails shows how the conversation ended.
impl Drop for Simulation {
    fn drop(&mut self) {
        if std::thread::panicking() {
            for (time, end, bytes) in &self.transcript[self.transcript.len().saturating_sub(80)..] {
                eprintln!(
                    "{:7} ms {end:>4} gets {:.160}",
                    time / MILLISECOND,
                    bytes.escape_ascii().to_string()
                );
            }
        }
    }
}

impl Link for Simulation {
    fn settings(&self) -> &Settings {
        &self.settings
    }

    fn now(&self) -> Millis {
        self.time() / MILLISECOND
    }

    fn peek(&mut self, deadline: Millis) -> Result<Option<u8>> {
        let deadline = deadline.saturating_mul(MILLISECOND);
        if self.unread.is_empty() && self.time() >= deadline {
            self.step(self.time() + GLANCE);
            return Ok(None);
        }
        while self.unread.is_empty() && self.time() < deadline {
            self.wait(deadline)?;
        }
        Ok(self.unread.front().copied())
    }

    fn skip(&mut self) {
        self.unread.pop_front();
    }

    fn write(&mut self, bytes: &[u8]) -> Result {
        assert!(bytes.len() <= SEND_QUEUE);
        while self.unsent.len() + bytes.len() > SEND_QUEUE {
            self.wait(NEVER)?;
        }
        self.unsent.extend(bytes);
        self.written.extend(bytes);
        self.recent.note_sent(bytes);
        Ok(())
    }

    fn show(&mut self, bytes: &[u8]) -> Result {
        self.shown.extend(bytes);
        Ok(())
    }

    fn retract(&mut self) {
        self.unsent.clear();
    }

    /// The wire never stops taking bytes, so none waits long.
    fn set_perishable(&mut self, _: bool) {}

    fn reset_modem(&mut self) -> Result {
        Ok(())
    }

    fn ignore_user(&mut self) {}
}
