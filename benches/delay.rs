//! What late answers cost a put or take of 1 MiB of random bytes, at 921600 baud against BusyBox's ash.

use crate::judge;
use crate::rig::*;
use std::time::{Duration, Instant};

const BAUD: u32 = 921_600;
const SIZE: usize = 1 << 20;

/// The share of the wire's rate that the file got.
fn share(action: &str, round_trip: Duration) -> f64 {
    let (shell, data) = (Shell::start(&["busybox", "ash"], None), Random(1).bytes(SIZE));
    let setup = Setup::cu(&["-s", &BAUD.to_string(), action, "file"]);
    let (from, to) = if action == "--put" { (&setup.home, &shell.home) } else { (&shell.home, &setup.home) };
    from.write("file", &data);
    let _wire = Wire::delayed(&setup.line.master, &shell.console.master, BAUD, round_trip);
    let start = Instant::now();
    setup.run().succeeded();
    assert!(to.read("file") == data);
    SIZE as f64 * 10.0 / start.elapsed().as_secs_f64() / f64::from(BAUD)
}

pub fn measure() {
    let cases = [("--put", 50, 0.85), ("--take", 50, 0.85), ("--put", 200, 0.60), ("--take", 200, 0.60)];
    // The wires mostly sleep, so they can all run at once.
    std::thread::scope(|scope| {
        let running =
            cases.map(|(action, delay, _)| scope.spawn(move || share(action, Duration::from_millis(delay))));
        for ((action, delay, target), share) in cases.into_iter().zip(running) {
            let what = format!("{action}, {delay} ms round trip, share of the wire's rate");
            judge(&what, share.join().unwrap(), target..=1.0);
        }
    });
}
