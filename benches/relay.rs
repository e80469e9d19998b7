//! What it costs to relay: in bulk, for one key, and at rest.

use crate::contender::{Contender, FLOOR, TAYLOR_CU, ours};
use crate::judge;
use crate::rig::*;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

const ROUNDS: usize = 7;
const FEEDING_TIME: Duration = Duration::from_millis(400);
const QUIET: Duration = Duration::from_millis(200);

#[derive(Clone, Copy, PartialEq)]
pub enum Flow {
    Receive,
    Send,
    /// Sent, and echoed by the far end.
    Both,
}

#[derive(Clone, Copy)]
pub struct Bulk {
    pub cpu_per_mb: f64,
    mb_per_second: f64,
    /// The share of bytes that arrived.
    kept: f64,
}

/// Lines of printable text, which hold no contender's escape.
fn text() -> Vec<u8> {
    let mut random = Random(1);
    let mut byte = |column| match column {
        0 => b' ',
        79 => b'\n',
        _ => b' ' + random.below(95) as u8,
    };
    (0..80 * 200).map(|at| byte(at % 80)).collect()
}

pub fn bulk(command: &str, flow: Flow) -> Bulk {
    let contender = Contender::start(command);
    let (terminal, line) = (&contender.terminal.master, &contender.line.master);
    let source = if flow == Flow::Receive { line } else { terminal };
    let mut sink = if flow == Flow::Send { line } else { terminal }.twin();
    let (text, done) = (text(), AtomicBool::new(false));
    let (cpu, start) = (contender.cpu_millis(), Instant::now());
    let (mut arrived, mut end) = (0, start);
    let fed = thread::scope(|scope| {
        let feeder = scope.spawn(|| {
            let mut fed = 0;
            while start.elapsed() < FEEDING_TIME {
                fed += source.offer(&text, QUIET);
            }
            fed
        });
        if flow == Flow::Both {
            scope.spawn(|| {
                let mut far = line.twin();
                while !done.load(Relaxed) {
                    let bytes = far.some(QUIET);
                    far.offer(&bytes, QUIET * 5);
                }
            });
        }
        loop {
            match sink.some(QUIET).len() {
                0 if feeder.is_finished() => break,
                0 => {}
                count => (arrived, end) = (arrived + count, Instant::now()),
            }
        }
        done.store(true, Relaxed);
        feeder.join().unwrap()
    });
    let megabytes = arrived.min(fed) as f64 / 1e6;
    Bulk {
        cpu_per_mb: (contender.cpu_millis() - cpu) / megabytes,
        mb_per_second: megabytes / (end - start).as_secs_f64(),
        kept: arrived.min(fed) as f64 / fed as f64,
    }
}

/// For each command, the round of median cost, with the least share that any round kept.
/// They take turns, so that a busy spell of the machine falls on all alike.
pub fn medians(commands: &[&str], flow: Flow) -> Vec<Bulk> {
    let mut rounds = vec![Vec::new(); commands.len()];
    for _ in 0..ROUNDS {
        commands.iter().zip(&mut rounds).for_each(|(command, rounds)| rounds.push(bulk(command, flow)));
    }
    let median = |mut rounds: Vec<Bulk>| {
        rounds.sort_by(|one, other| one.cpu_per_mb.total_cmp(&other.cpu_per_mb));
        Bulk { kept: rounds.iter().map(|round| round.kept).fold(1.0, f64::min), ..rounds[ROUNDS / 2] }
    };
    rounds.into_iter().map(median).collect()
}

/// Microseconds from a key to its echo on the screen, as the median of 1,000.
fn round_trip(contender: &mut Contender) -> u128 {
    let time = |_| {
        let start = Instant::now();
        contender.terminal.master.send("k");
        contender.line.master.until("k");
        contender.line.master.send("k");
        contender.terminal.master.until("k");
        start.elapsed().as_micros()
    };
    let mut times: Vec<_> = (0..1000).map(time).collect();
    times.sort();
    times[500]
}

fn system_calls_per_key(contender: &mut Contender) -> f64 {
    const KEYS: usize = 200;
    let mut strace = Command::new("strace");
    strace.arg("-o").arg(contender.home.join("calls")).stderr(Stdio::piped());
    let pids = contender.pids();
    strace.args(pids.iter().map(|pid| format!("-p{pid}")));
    let mut strace = strace.spawn().expect("strace is missing");
    let mut remarks = End::new(strace.stderr.take().unwrap());
    pids.iter().for_each(|_| drop(remarks.until("attached")));
    for _ in 0..KEYS {
        contender.terminal.master.send("k");
        contender.line.master.until("k");
    }
    rustix::process::kill_process(rustix::process::Pid::from_child(&strace), rustix::process::Signal::INT)
        .unwrap();
    strace.wait().unwrap();
    let calls = String::from_utf8_lossy(&contender.home.read("calls"))
        .lines()
        .filter(|call| call.contains(" = "))
        .count();
    (calls as f64 / KEYS as f64 * 10.0).round() / 10.0
}

pub fn race() {
    let [own, own_static] = [binary(), crate::static_binary()].map(|build| ours(&build, ""));
    let contenders = [
        ("floor", FLOOR),
        ("dynamic", &own),
        ("static", &own_static),
        ("Taylor cu", TAYLOR_CU),
        ("picocom", "exec picocom -q -b 115200 $LINE"),
        ("tio", "exec tio -b 115200 $LINE"),
        ("microcom", "exec busybox microcom -s 115200 $LINE"),
    ];
    let flows =
        [Flow::Receive, Flow::Send, Flow::Both].map(|flow| medians(&contenders.map(|entry| entry.1), flow));
    println!("{:12}{:>24}{:>24}{:>24}", "", "receive", "send", "both");
    println!("{:12}{}   key us calls  RSS KB anon KB wakes/s", "", "  CPU ms/MB  MB/s  kept%".repeat(3));
    let mut figures = Vec::new();
    for (index, (name, command)) in contenders.iter().enumerate() {
        print!("{name:12}");
        for Bulk { cpu_per_mb, mb_per_second, kept } in flows.iter().map(|flow| flow[index]) {
            print!("{cpu_per_mb:11.1}{mb_per_second:6.1}{:7.1}", kept * 100.0);
        }
        let mut contender = Contender::start(command);
        let before = contender.wake_ups();
        thread::sleep(Duration::from_secs(2));
        let wakes = (contender.wake_ups() - before) / 2.0;
        let (resident, anonymous) = (contender.memory("Rss:"), contender.memory("Anonymous:"));
        let (key, calls) = (round_trip(&mut contender), system_calls_per_key(&mut contender));
        println!("{key:9}{calls:6.1}{resident:8}{anonymous:8}{wakes:8.1}");
        figures.push([calls, wakes, resident, anonymous]);
    }
    for index in [1, 2] {
        println!("no-frills, {}", contenders[index].0);
        for (name, flow) in ["receive", "send", "both"].iter().zip(&flows) {
            judge(
                &format!("{name}, CPU over the floor's"),
                flow[index].cpu_per_mb / flow[0].cpu_per_mb,
                0.0..=1.25,
            );
            judge(&format!("{name}, share kept"), flow[index].kept, 1.0..=1.0);
        }
        judge("system calls for a key", figures[index][0], 0.0..=3.0);
        judge("wake-ups a second at rest", figures[index][1], 0.0..=0.0);
    }
    judge("resident KB", figures[2][2], 0.0..=300.0);
    judge("anonymous KB", figures[2][3], 0.0..=72.0);
}

/// Beside the build that `$NO_FRILLS_BEFORE` names, to show what a change has cost.
pub fn race_an_earlier_build() {
    let Some(before) = std::env::var_os("NO_FRILLS_BEFORE") else {
        return println!("set NO_FRILLS_BEFORE to a static build to compare with");
    };
    for line in ["$LINE", "tcp:127.0.0.1:$PORT"] {
        let commands = [&crate::static_binary(), &before].map(|build| ours(build, "").replace("$LINE", line));
        for (name, flow) in [("receive", Flow::Receive), ("send", Flow::Send), ("both", Flow::Both)] {
            let [now, before] = medians(&[&commands[0], &commands[1]], flow)[..] else { unreachable!() };
            judge(
                &format!("{line}, {name}, CPU over the earlier build's"),
                now.cpu_per_mb / before.cpu_per_mb,
                0.0..=1.1,
            );
        }
    }
}

pub fn race_over_a_socket() {
    let own = format!("exec {} cu -l tcp:127.0.0.1:$PORT", crate::static_binary().to_string_lossy());
    let commands = [&own, "exec socat - tcp:127.0.0.1:$PORT", "exec nc -n 127.0.0.1 $PORT"];
    for (name, flow) in [("receive", Flow::Receive), ("send", Flow::Send), ("both", Flow::Both)] {
        let [own, socat, nc] = medians(&commands, flow)[..] else { unreachable!() };
        println!(
            "{name}, CPU ms/MB: no-frills {:.1}, socat {:.1}, nc {:.1}",
            own.cpu_per_mb, socat.cpu_per_mb, nc.cpu_per_mb
        );
        judge(
            "CPU over the cheaper peer's",
            own.cpu_per_mb / socat.cpu_per_mb.min(nc.cpu_per_mb),
            0.0..=1.25,
        );
        judge("share kept", own.kept, 1.0..=1.0);
    }
}
