//! put and take over a wire that flips, drops and inserts bytes.

use crate::rig::*;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

const RUNS: u64 = 200;
/// The runs mostly wait for timeouts.
const AT_ONCE: usize = 25;
const NAME: &str = "f;touch ran\n$(touch ran)";

/// Up to two faults in the first `span` bytes. Half of what it adds means something to a terminal or a shell.
fn noise(seed: u64, span: usize) -> Tamper {
    let mut random = Random(seed);
    let mut faults: Vec<_> = (0..random.below(3)).map(|_| random.below(span)).collect();
    Box::new(move |bytes| {
        let length = bytes.len();
        for &at in faults.iter().filter(|&&at| at < length) {
            let (at, any) = (at.min(bytes.len().saturating_sub(1)), random.word() as u8);
            let meaningful = random.pick(b"\x03\x03\x04\x04\x1a\x1c\x13\x15\x16\x7f\n\r'\"");
            let byte = random.pick(&[any, meaningful]);
            match random.below(4) {
                _ if bytes.is_empty() => {}
                0 => bytes[at] ^= 1 << random.below(8),
                1 => bytes[at] = byte,
                2 => drop(bytes.remove(at)),
                _ => bytes.insert(at, byte),
            }
        }
        faults = faults.iter().filter_map(|at| at.checked_sub(length)).collect();
    })
}

/// Tells if the transfer succeeded.
fn run(seed: u64) -> bool {
    let (is_put, has_stty) = (seed.is_multiple_of(2), seed % 4 < 2);
    let shell = Shell::start(
        &["sh"],
        Some(&[Shell::ROUTER_TOOLS, &["touch", if has_stty { "stty" } else { "true" }]].concat()),
    );
    let mut random = Random(seed);
    let data: Vec<u8> =
        (0..200).flat_map(|_| [&random.bytes(8)[..], b"\ntouch ran\n\x03\x04\n"].concat()).collect();
    let setup = Setup::cu(&[if is_put { "--put" } else { "--take" }, NAME, "-s", "460800", "--timeout=15"]);
    let (from, to) = if is_put { (&setup.home, &shell.home) } else { (&shell.home, &setup.home) };
    from.write(NAME, &data);
    to.write(NAME, "old");
    let spans = if is_put { (9000, 900) } else { (4000, 7000) };
    let _wire = Wire::new(
        &setup.line.master,
        &shell.console.master,
        None,
        noise(seed * 2, spans.0),
        noise(seed * 2 + 1, spans.1),
    );
    let outcome = setup.run();
    let (is_good, got) = (outcome.status == Some(0), to.read(NAME));
    assert!(got == data || !is_good && got == b"old", "seed {seed}: a wrong file after {outcome:?}");
    assert!(!shell.home.join("ran").exists(), "seed {seed}: a command was run");
    if !is_good {
        println!("seed {seed}: {outcome:?}");
    }
    is_good
}

#[test]
fn noise_never_gives_a_wrong_file_or_runs_a_command() {
    let (next, good) = (AtomicU64::new(0), AtomicU64::new(0));
    std::thread::scope(|scope| {
        for _ in 0..AT_ONCE {
            scope.spawn(|| {
                while let seed @ ..RUNS = next.fetch_add(1, Relaxed) {
                    good.fetch_add(run(seed).into(), Relaxed);
                }
            });
        }
    });
    let good = good.into_inner();
    println!("{good} of {RUNS} arrived");
    assert!(good >= RUNS * 95 / 100, "only {good} of {RUNS} arrived");
}

#[test]
fn the_end_of_a_script_that_noise_has_cut_does_not_run_at_the_prompt() {
    for (fault, action) in [(b'\x03', "--put"), (b'\n', "--put"), (b'\n', "--run")] {
        let (mut shell, was_cut) = (Shell::sh(), Arc::new(AtomicBool::new(false)));
        let is_done = was_cut.clone();
        let cut: Tamper = Box::new(move |bytes| {
            let second_copy = find(bytes, ";}\n#{").filter(|_| !is_done.load(Relaxed));
            let place = second_copy.and_then(|at| {
                Some(at + find(&bytes[at..], if action == "--put" { "trap ''" } else { "command eval" })?)
            });
            is_done.fetch_or(place.inspect(|&at| bytes.insert(at, fault)).is_some(), Relaxed);
        });
        let setup = Setup::cu(&[action, "echo"]).file("echo", "data");
        let wire = Wire::new(&setup.line.master, &shell.console.master, None, cut, Box::new(|_| {}));
        setup.run().succeeded();
        drop(wire);
        assert!(was_cut.load(Relaxed));
        shell.is_as_it_was();
    }
}
