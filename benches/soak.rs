//! Long runs, in which nothing may be lost or leak.

use crate::contender::{Contender, ours};
use crate::judge;
use crate::rig::*;
use std::hash::{DefaultHasher, Hasher};

const BLOCK: usize = 1 << 16;
const BLOCKS: usize = 1_000_000_000usize.div_ceil(BLOCK);
const RECONNECTS: usize = 500;

/// Sends random bytes, and tells if what arrives has the same hash.
fn stream(seed: u64, from: End, mut to: End) -> bool {
    let hash = |next: &mut dyn FnMut() -> Vec<u8>| {
        let mut hasher = DefaultHasher::new();
        (0..BLOCKS).for_each(|_| hasher.write(&next()));
        hasher.finish()
    };
    std::thread::scope(|scope| {
        let arrived = scope.spawn(|| hash(&mut || to.take(BLOCK)));
        let mut random = Random(seed);
        let sent = hash(&mut || {
            let block = random.bytes(BLOCK);
            from.send(&block);
            block
        });
        sent == arrived.join().unwrap()
    })
}

fn descriptors(contender: &Contender) -> usize {
    std::fs::read_dir(format!("/proc/{}/fd", contender.pids()[0])).unwrap().count()
}

pub fn soak() {
    // Random bytes hold what looks like a diversion, and the hint at that must not count as data.
    let cu = Contender::start(&ours(&crate::static_binary(), "-E none 2>/dev/null"));
    let (terminal, line) = (&cu.terminal.master, &cu.line.master);
    let (matches, early) = std::thread::scope(|scope| {
        let directions = [(1, terminal, line), (2, line, terminal)];
        let streams =
            directions.map(|(seed, from, to)| scope.spawn(move || stream(seed, from.twin(), to.twin())));
        std::thread::sleep(std::time::Duration::from_secs(3));
        let early = cu.memory("Anonymous:");
        (streams.map(|stream| stream.join().unwrap()), early)
    });
    println!(
        "  1 GB each way at once: hashes match {matches:?}; anonymous KB {early} after 3 s, {} at the end",
        cu.memory("Anonymous:")
    );
    assert_eq!(matches, [true; 2]);
    judge("growth in KB", cu.memory("Anonymous:") - early, 0.0..=8.0);

    let mut cu = Contender::launch(&ours(&crate::static_binary(), "-l ./board --reconnect --record=log"));
    let mut figures = Vec::new();
    for round in 0..RECONNECTS {
        cu.terminal.master.see("[waiting for");
        let board = Pty::raw();
        std::os::unix::fs::symlink(&board.path, cu.home.join("board")).unwrap();
        board.master.send(format!("round {round}\n"));
        cu.terminal.master.see(format!("round {round}\n"));
        figures.push((cu.memory("Anonymous:"), descriptors(&cu)));
        std::fs::remove_file(cu.home.join("board")).unwrap();
    }
    let (early, late) = (figures[10], figures[RECONNECTS - 1]);
    println!("  anonymous KB and descriptors after 10 reconnects {early:?}, after {RECONNECTS} {late:?}");
    judge("growth in KB", late.0 - early.0, 0.0..=0.0);
    judge("descriptors leaked", late.1 as f64 - early.1 as f64, 0.0..=0.0);
}
