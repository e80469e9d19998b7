//! Takes from and puts to Debian's U-Boot under QEMU, on a wire that is paced to 115200 baud.

use crate::judge;
use crate::machine::{ByteOrder, Machine};
use crate::rig::*;
use std::time::Instant;

/// `md.l` prints 67 bytes for 16.
const BEST_RATE: f64 = 11_520.0 * 16.0 / 67.0;

/// Returns the seconds from start to exit, and the bytes on the wire in both directions.
fn take(memory: &[u8]) -> (f64, usize) {
    let machine = Machine::power_on(ByteOrder::Big, memory, false);
    machine.dial(&["cu", "-l"]).arg("--uboot").run().succeeded();
    let setup = Setup::cu(&["--uboot", "--take", &format!("0x2000000+{}", memory.len()), "--as", "copy"]);
    let wire =
        Wire::new(&setup.line.master, &machine.console, Some(115_200), Box::new(|_| {}), Box::new(|_| {}));
    let start = Instant::now();
    setup.run().succeeded();
    assert!(setup.home.read("copy") == memory);
    (start.elapsed().as_secs_f64(), wire.sent() + wire.received())
}

/// Bytes a second, to a U-Boot that lacks these commands.
fn put_rate(missing: &[(&str, &str)], size: usize) -> f64 {
    let machine = Machine::altered_u_boot(missing);
    machine.dial(&["cu", "-l"]).arg("--uboot").run().succeeded();
    let setup = Setup::cu(&["--uboot", "--put", "image", "--as", "0x2000000"]);
    setup.home.write("image", Random(1).bytes(size));
    let _wire =
        Wire::new(&setup.line.master, &machine.console, Some(115_200), Box::new(|_| {}), Box::new(|_| {}));
    let start = Instant::now();
    setup.run().succeeded();
    size as f64 / start.elapsed().as_secs_f64()
}

pub fn measure() {
    let missing =
        [("loady\0", "_oady\0"), ("loadx\0", "_oadx\0"), ("loadb\0", "_oadb\0"), ("crc32\0", "_rc32\0")];
    judge(
        "a put by Kermit, share of the wire's rate",
        put_rate(&missing[..2], 1 << 18) / 11_520.0,
        0.6..=1.0,
    );
    judge("a put by mw, bytes a second", put_rate(&missing[..3], 1 << 14), 400.0..=11_520.0);
    judge("the same, read back", put_rate(&missing, 1 << 14), 400.0..=11_520.0);
    const SIZE: usize = 128 * 1024;
    let rate = SIZE as f64 / take(&Random(1).bytes(SIZE)).0;
    judge(
        &format!("random bytes at {rate:.0} a second, share of what md.l allows"),
        rate / BEST_RATE,
        0.9..=2.0,
    );
    judge("an erased MiB, KB on the wire", take(&vec![0xff; 1 << 20]).1 as f64 / 1000.0, 0.0..=50.0);
}
