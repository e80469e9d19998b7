//! A null-modem cable between two ends, which can be slow, noisy or cut.

use super::{End, Pty};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// Sees, and may change, each run of bytes on its way.
pub type Tamper = Box<dyn FnMut(&mut Vec<u8>) + Send>;

const GLANCE: Duration = Duration::from_millis(20);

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
        for mut burst in bytes.chunks(if baud.is_some() { 32 } else { usize::MAX }) {
            if let Some(baud) = baud {
                busy_until += Duration::from_secs(10) * burst.len() as u32 / baud;
                thread::sleep(busy_until.saturating_duration_since(Instant::now()));
            }
            shared.carried[direction].fetch_add(burst.len(), Relaxed);
            while !burst.is_empty() && !shared.cut.load(Relaxed) {
                burst = &burst[to.offer(burst, GLANCE)..];
            }
        }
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
    let tamper = |from: &Pty, to: &Pty| -> Tamper {
        let ends = [from, to].map(|end| end.slave.try_clone().unwrap());
        let mut busy_until = Instant::now();
        Box::new(move |bytes| {
            let [sent_at, heard_at] =
                [0, 1].map(|end| rustix::termios::tcgetattr(&ends[end]).unwrap().output_speed());
            if sent_at != heard_at || sent_at > fastest {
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
