//! What it costs to move a file: on a wire paced to 115200 baud, and in memory and time as files grow.

use crate::contender::{Contender, TAYLOR_CU, ours};
use crate::judge;
use crate::rig::*;
use std::time::{Duration, Instant};

const BAUD: u32 = 115_200;
const SIZE: usize = 256 * 1024;

struct Trip {
    seconds: f64,
    /// In the file's own direction.
    wire_bytes: usize,
    is_exact: bool,
    /// In KB, at its highest.
    memory: f64,
}

struct Case<'a> {
    name: &'a str,
    command: String,
    /// What is typed, with `…` for a pause, and what then shows that it is over.
    dialogue: (&'a str, &'a str),
    is_put: bool,
    tools: Option<&'a [&'a str]>,
}

fn trip(case: &Case, size: usize, baud: Option<u32>) -> Trip {
    let (mut near, far, data) =
        (Contender::start(&case.command), Shell::start(&["dash"], case.tools), Random(1).bytes(size));
    let (from, to) = if case.is_put { (&near.home, &far.home) } else { (&far.home, &near.home) };
    // Taylor cu reads and writes as user uucp.
    rustix::fs::chmod(near.home.path(), 0o777.into()).unwrap();
    from.write("file", &data);
    let wire = Wire::new(&near.line.master, &far.console.master, baud, Box::new(|_| {}), Box::new(|_| {}));
    let (start, mut shown, mut memory) = (Instant::now(), Vec::new(), 0f64);
    for (at, keys) in case.dialogue.0.split('…').enumerate() {
        std::thread::sleep(Duration::from_millis(if at == 0 { 0 } else { 300 }));
        near.terminal.master.send(keys);
    }
    while find(&shown, case.dialogue.1).is_none()
        && (baud.is_none() || start.elapsed() < Duration::from_secs(60))
    {
        shown.drain(..shown.len().saturating_sub(100));
        shown.extend(near.terminal.master.some(Duration::from_millis(50)));
        memory = memory.max(near.memory("Anonymous:"));
    }
    Trip {
        seconds: start.elapsed().as_secs_f64(),
        wire_bytes: if case.is_put { wire.sent() } else { wire.received() },
        is_exact: std::fs::read(to.join("file")).is_ok_and(|copy| copy == data),
        memory,
    }
}

pub fn race() {
    let case = |name, command: &str, dialogue, is_put, tools| Case {
        name,
        command: command.into(),
        dialogue,
        is_put,
        tools,
    };
    let (own, router) = (ours(&crate::static_binary(), ""), Some(Shell::ROUTER_TOOLS));
    let (put, take) = (("~%put file\r", " transferred in "), ("~%take file\r", " transferred in "));
    let cases = [
        case("put", &own, put, true, None),
        case("put, no stty", &own, put, true, router),
        case("take", &own, take, false, None),
        case("take, no stty", &own, take, false, router),
        case("YMODEM to rb", &own, ("rb\r~%ymodem file\r", " transferred in "), true, None),
        case("lrzsz sz to rz", &own, ("rz\r~Csz file\r", "[back on"), true, None),
        case("Taylor cu put", TAYLOR_CU, ("\r…~…%…put file file\n", "[connected]"), true, None),
        case("Taylor cu take", TAYLOR_CU, ("\r…~…%…take file file\n", "[connected]"), false, None),
    ];
    // The wires mostly sleep, so they can all run at once.
    let trips: Vec<_> = std::thread::scope(|scope| {
        let running: Vec<_> = cases.iter().map(|case| scope.spawn(|| trip(case, SIZE, Some(BAUD)))).collect();
        running.into_iter().map(|trip| trip.join().unwrap()).collect()
    });
    let cost = |trip: &Trip| trip.wire_bytes as f64 / SIZE as f64;
    let share = |trip: &Trip| SIZE as f64 * 10.0 / trip.seconds / f64::from(BAUD);
    println!("{:16} wire bytes/byte  seconds  share of the rate  exact", "256 KiB, random");
    for (case, trip) in cases.iter().zip(&trips) {
        println!(
            "{:16}{:16.3}{:9.1}{:19.3}  {}",
            case.name,
            cost(trip),
            trip.seconds,
            share(trip),
            trip.is_exact
        );
    }
    for (index, most) in [1.03, 1.10, 1.02, 1.02].into_iter().enumerate() {
        assert!(trips[index].is_exact);
        judge(&format!("{}, wire bytes a byte", cases[index].name), cost(&trips[index]), 0.0..=most);
    }
    for index in [0, 2] {
        let name = cases[index].name;
        judge(&format!("{name}, share of the wire's rate"), share(&trips[index]), 0.9..=1.0);
        judge(
            &format!("{name} of 10 bytes, seconds"),
            trip(&cases[index], 10, Some(BAUD)).seconds,
            0.0..=1.0,
        );
        let [small, large] = [1_000_000, 100_000_000].map(|size| trip(&cases[index], size, None));
        assert!(small.is_exact && large.is_exact);
        println!(
            "  {name} unpaced: 1 MB {:.2} s, {} KB; 100 MB {:.1} s, {} KB",
            small.seconds, small.memory, large.seconds, large.memory
        );
        // The peak is sampled, and so may be missed by a page or two.
        judge(
            &format!("{name}, KB more for 100 MB than for 1 MB"),
            (large.memory - small.memory).max(0.0),
            0.0..=8.0,
        );
        judge(
            &format!("{name}, time for 100 MB over that for 1 MB"),
            large.seconds / small.seconds,
            0.0..=125.0,
        );
    }
}
