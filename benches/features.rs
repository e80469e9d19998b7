//! What timestamps, a record, waiting for a device and large files cost.

use crate::contender::{Contender, FLOOR, ours};
use crate::judge;
use crate::relay::{Flow, medians};
use crate::rig::*;
use std::time::{Duration, Instant};

pub fn measure() {
    let builds = [binary(), crate::static_binary()].map(|build| ours(&build, "--timestamp --record=log"));
    let costs = medians(&[FLOOR, &builds[0], &builds[1]], Flow::Receive);
    for (name, cost) in ["dynamic", "static"].iter().zip(&costs[1..]) {
        judge(
            &format!("{name}, timestamps and a record, CPU over the floor's"),
            cost.cpu_per_mb / costs[0].cpu_per_mb,
            0.0..=3.0,
        );
    }

    let mut waiting = Contender::launch(&ours(&crate::static_binary(), "-l ./absent --reconnect"));
    waiting.terminal.master.see("lists the escapes");
    let before = waiting.cpu_millis();
    std::thread::sleep(Duration::from_secs(10));
    judge("waiting for a device, percent of a core", (waiting.cpu_millis() - before) / 100.0, 0.0..=0.1);

    let [small, large] = [2_000, 20_000].map(look_up_millis);
    println!("  an entry with a tc= for each of 2,000 others: {small:.1} ms; of 20,000: {large:.1} ms");
    judge("ten times the entries, times the time", large / small, 0.0..=12.0);
}

fn look_up_millis(count: usize) -> f64 {
    let entries: String =
        (0..count).map(|at| format!("board{at}|Board {at}:dv=/dev/tty{at}:br#9600:\n")).collect();
    let continuations: String = (0..count).map(|at| format!("tc=board{at}:")).collect();
    let setup =
        Setup::new(&["tip", "--dry-run", "all"]).file("remote", &format!("{entries}all:{continuations}\n"));
    let time = |_| {
        let start = Instant::now();
        setup.run().succeeded();
        start.elapsed().as_secs_f64() * 1000.0
    };
    (0..5).map(time).fold(f64::MAX, f64::min)
}
