//! A null-modem cable between two ends, which can be slow, noisy or cut.

use super::{End, Pty};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// Sees, and may change, each run of bytes on its way.
pub type Tamper = Box<dyn FnMut(&mut Vec<u8>) + Send>;

const GLANCE: Duration = Duration::from_millis(20);
/// How far a delayed wire reads ahead of what it has sent.
const READ_AHEAD: Duration = Duration::from_millis(50);

#[derive(Default)]
struct Shared {
    cut: AtomicBool,
    carried: [AtomicUsize; 2],
}

/// Dropping it cuts it.
pub struct Wire {
    shared: Arc<Shared>,
    pumps: Vec<JoinHandle<()>>,
}

impl Wire {
    pub fn clean(near: &End, far: &End) -> Wire {
        Wire::new(near, far, None, Box::new(|_| {}), Box::new(|_| {}))
    }

    /// With `baud`, each direction carries a tenth of that many bytes a second.
    pub fn new(near: &End, far: &End, baud: Option<u32>, outward: Tamper, inward: Tamper) -> Wire {
        let shared = Arc::new(Shared::default());
        let directions = [(near, far, outward), (far, near, inward)].into_iter().enumerate();
        let pumps = directions.map(|(direction, (from, to, tamper))| {
            let (from, to, shared) = (from.twin(), to.twin(), shared.clone());
            thread::spawn(move || pump(from, &to, baud, tamper, &shared, direction))
        });
        Wire { pumps: pumps.collect(), shared }
    }

    /// Each direction carries a tenth of `baud` bytes a second, and delivers them half of `round_trip` later.
    pub fn delayed(near: &End, far: &End, baud: u32, round_trip: Duration) -> Wire {
        let shared = Arc::new(Shared::default());
        let mut pumps = Vec::new();
        for (direction, (from, to)) in [(near, far), (far, near)].into_iter().enumerate() {
            let (from, to) = (from.twin(), to.twin());
            let (departures, arrivals) = mpsc::channel();
            let (sending, delivering) = (shared.clone(), shared.clone());
            pumps.push(thread::spawn(move || schedule(from, baud, round_trip / 2, &departures, &sending)));
            pumps.push(thread::spawn(move || deliver_when_due(arrivals, &to, &delivering, direction)));
        }
        Wire { pumps, shared }
    }

    /// Bytes from near to far.
    pub fn sent(&self) -> usize {
        self.shared.carried[0].load(Relaxed)
    }

    /// Bytes from far to near.
    pub fn received(&self) -> usize {
        self.shared.carried[1].load(Relaxed)
    }
}

fn pump(mut from: End, to: &End, baud: Option<u32>, mut tamper: Tamper, shared: &Shared, direction: usize) {
    let mut busy_until = Instant::now();
    while !shared.cut.load(Relaxed) {
        let mut bytes = from.some(Duration::ZERO);
        if bytes.is_empty() {
            bytes = from.some(GLANCE);
            // An idle wire saves up no time; a busy one makes up for a late wake-up.
            busy_until = busy_until.max(Instant::now());
        }
        if bytes.is_empty() {
            // A closed end is always ready.
            thread::sleep(Duration::from_millis(1));
            continue;
        }
        tamper(&mut bytes);
        for burst in bytes.chunks(if baud.is_some() { 32 } else { usize::MAX }) {
            if let Some(baud) = baud {
                busy_until += Duration::from_secs(10) * burst.len() as u32 / baud;
                thread::sleep(busy_until.saturating_duration_since(Instant::now()));
            }
            deliver(burst, to, shared, direction);
        }
    }
}

fn deliver(mut burst: &[u8], to: &End, shared: &Shared, direction: usize) {
    shared.carried[direction].fetch_add(burst.len(), Relaxed);
    while !burst.is_empty() && !shared.cut.load(Relaxed) {
        burst = &burst[to.offer(burst, GLANCE)..];
    }
}

/// A run of bytes, and when it arrives.
type Flight = (Instant, Vec<u8>);

fn schedule(mut from: End, baud: u32, delay: Duration, departures: &Sender<Flight>, shared: &Shared) {
    // A burst is about a millisecond of the wire.
    let burst_size = (baud as usize / 10_000).max(1);
    let mut free = Instant::now();
    while !shared.cut.load(Relaxed) {
        let bytes = from.some(GLANCE);
        if bytes.is_empty() {
            // A closed end is always ready.
            thread::sleep(Duration::from_millis(1));
        }
        for burst in bytes.chunks(burst_size) {
            free = free.max(Instant::now()) + Duration::from_secs(10) * burst.len() as u32 / baud;
            if departures.send((free + delay, burst.to_vec())).is_err() {
                return;
            }
            thread::sleep(free.saturating_duration_since(Instant::now() + READ_AHEAD));
        }
    }
}

fn deliver_when_due(arrivals: Receiver<Flight>, to: &End, shared: &Shared, direction: usize) {
    for (due, burst) in arrivals.iter().take_while(|_| !shared.cut.load(Relaxed)) {
        thread::sleep(due.saturating_duration_since(Instant::now()));
        deliver(&burst, to, shared, direction);
    }
}

impl Drop for Wire {
    fn drop(&mut self) {
        self.shared.cut.store(true, Relaxed);
        for pump in self.pumps.drain(..) {
            let _ = pump.join();
        }
    }
}

/// A wire that carries bytes at the sender's speed, and garbles them while the two ends' speeds differ, or
/// are above `fastest`.
pub fn follow_speeds(near: &Pty, far: &Pty, fastest: u32) -> Wire {
    follow_speeds_after(near, far, fastest, 0)
}

/// The same, but any speed works until it has carried `grace` bytes.
pub fn follow_speeds_after(near: &Pty, far: &Pty, fastest: u32, grace: usize) -> Wire {
    let carried = Arc::new(AtomicUsize::new(0));
    let tamper = |from: &Pty, to: &Pty| -> Tamper {
        let ends = [from, to].map(|end| end.slave.try_clone().unwrap());
        let (mut busy_until, carried) = (Instant::now(), carried.clone());
        Box::new(move |bytes| {
            let [sent_at, heard_at] =
                [0, 1].map(|end| rustix::termios::tcgetattr(&ends[end]).unwrap().output_speed());
            if sent_at != heard_at || carried.fetch_add(bytes.len(), Relaxed) >= grace && sent_at > fastest {
                bytes.iter_mut().for_each(|byte| *byte = byte.rotate_left(3) ^ 0xa5);
            }
            // A wake-up that is a little late is made up for.
            busy_until = busy_until.max(Instant::now() - Duration::from_millis(2));
            busy_until += Duration::from_secs(10) * bytes.len() as u32 / sent_at;
            thread::sleep(busy_until.saturating_duration_since(Instant::now()));
        })
    };
    Wire::new(&near.master, &far.master, None, tamper(near, far), tamper(far, near))
}
