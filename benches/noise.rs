//! What noise costs a put or take of random bytes, on a wire paced to 115200 baud.

use crate::judge;
use crate::rig::*;
use std::time::{Duration, Instant};

const BAUD: u32 = 115_200;
const KERNEL_LINE: &[u8] = b"[ 1234.567890] eth0: link becomes ready, 1000 Mbit/s, full duplex\r\n";

#[derive(Clone, Copy)]
enum Noise {
    KernelLines { each_second: usize },
    BitErrors { one_in: usize },
}

impl Noise {
    fn outward(self) -> Tamper {
        match self {
            Noise::KernelLines { .. } => Box::new(|_| {}),
            Noise::BitErrors { one_in } => noise::bit_errors(1, one_in),
        }
    }

    fn inward(self) -> Tamper {
        let each_second = match self {
            Noise::KernelLines { each_second } => each_second,
            Noise::BitErrors { one_in } => return noise::bit_errors(2, one_in),
        };
        let (period, mut due) = (Duration::from_secs(1) / each_second as u32, Instant::now());
        // Each line goes where the wire will be when the line is due.
        Box::new(move |bytes| {
            let offset = |due: Instant| (due - Instant::now().min(due)).as_secs_f64() * f64::from(BAUD / 10);
            while let Some(at) = Some(offset(due) as usize).filter(|&at| at < bytes.len()) {
                bytes.splice(at..at, KERNEL_LINE.iter().copied());
                due = due.max(Instant::now()) + period;
            }
        })
    }
}

/// The share of the wire's rate that the file got.
fn share(action: &str, noise: Noise, size: usize) -> f64 {
    let (shell, setup, data) =
        (Shell::start(&["dash"], None), Setup::cu(&[action, "file"]), Random(1).bytes(size));
    let (from, to) = if action == "--put" { (&setup.home, &shell.home) } else { (&shell.home, &setup.home) };
    from.write("file", &data);
    let _wire =
        Wire::new(&setup.line.master, &shell.console.master, Some(BAUD), noise.outward(), noise.inward());
    let start = Instant::now();
    setup.run().succeeded();
    assert!(to.read("file") == data);
    size as f64 * 10.0 / start.elapsed().as_secs_f64() / f64::from(BAUD)
}

pub fn measure() {
    let cases = [
        ("take, a kernel line each second", "--take", Noise::KernelLines { each_second: 1 }, 256, 0.70),
        ("take, five a second", "--take", Noise::KernelLines { each_second: 5 }, 256, 0.35),
        ("put, one bit in 100,000", "--put", Noise::BitErrors { one_in: 100_000 }, 256, 0.60),
        ("take, one bit in 100,000", "--take", Noise::BitErrors { one_in: 100_000 }, 256, 0.60),
        ("put, one bit in 10,000", "--put", Noise::BitErrors { one_in: 10_000 }, 128, 0.15),
    ];
    // The wires mostly sleep, so they can all run at once.
    std::thread::scope(|scope| {
        let running =
            cases.map(|(_, action, noise, kib, _)| scope.spawn(move || share(action, noise, kib * 1024)));
        for ((name, .., target), share) in cases.into_iter().zip(running) {
            judge(&format!("{name}, share of the wire's rate"), share.join().unwrap(), target..=1.0);
        }
    });
}
