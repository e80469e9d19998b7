//! Seeded puts and takes over a wire that flips, drops and inserts bytes.

use super::trips::ends;
use super::{Random, Setup, Shell, Tamper, Wire};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The runs mostly wait for timeouts.
const AT_ONCE: usize = 25;
pub const NAME: &str = "f;touch ran\n$(touch ran)";

/// Up to two faults in the first `span` bytes. Half of what it adds means something to a terminal or a shell.
pub fn faults(seed: u64, span: usize) -> Tamper {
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

/// Flips each bit with a chance of one in `bits`.
pub fn bit_errors(seed: u64, bits: usize) -> Tamper {
    let mut random = Random(seed);
    Box::new(move |bytes| {
        for byte in bytes {
            if random.below(bits / 8) == 0 {
                *byte ^= 1 << random.below(8);
            }
        }
    })
}

/// Bytes that would run a command, end a reader or stop the agent, if they got loose.
pub fn dangerous_data(seed: u64, lines: usize) -> Vec<u8> {
    let mut random = Random(seed);
    (0..lines).flat_map(|_| [&random.bytes(8)[..], b"\ntouch ran\n\x03\x04\n"].concat()).collect()
}

/// One put or take, by the seed, with `command` as the far shell. Tells if it succeeded.
pub fn one_transfer(command: &[&str], seed: u64) -> bool {
    let is_put = seed % 2 == 0;
    let more: &[&str] = [&["stty", "tr"][..], &["stty"], &[]][seed as usize / 2 % 3];
    let shell = Shell::start(command, Some(&[Shell::ROUTER_TOOLS, &["touch", "printf"], more].concat()));
    let data = dangerous_data(seed, 200);
    let setup = Setup::cu(&[if is_put { "--put" } else { "--take" }, NAME, "-s", "460800", "--timeout=15"]);
    let (from, to) = ends(is_put, &setup, &shell);
    from.write(NAME, &data);
    to.write(NAME, "old");
    let spans = if is_put { (9000, 900) } else { (4000, 7000) };
    let (outward, inward) = (faults(seed * 2, spans.0), faults(seed * 2 + 1, spans.1));
    let _wire = Wire::new(&setup.line.master, &shell.console.master, None, outward, inward);
    let outcome = setup.run();
    let (is_good, got) = (outcome.status == Some(0), to.read(NAME));
    assert!(got == data || !is_good && got == b"old", "seed {seed}: a wrong file after {outcome:?}");
    assert!(!shell.home.join("ran").exists(), "seed {seed}: a command was run");
    if !is_good {
        println!("{command:?}, seed {seed}: {outcome:?}");
    }
    is_good
}

/// Runs `trial` with each seed below `runs`. At least 95% must succeed.
#[track_caller]
pub fn mostly_succeeds(runs: u64, trial: impl Fn(u64) -> bool + Sync) {
    let (next, good) = (AtomicU64::new(0), AtomicU64::new(0));
    std::thread::scope(|scope| {
        for _ in 0..AT_ONCE {
            scope.spawn(|| {
                let seeds = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
                for seed in seeds.take_while(|&seed| seed < runs) {
                    good.fetch_add(trial(seed).into(), Relaxed);
                }
            });
        }
    });
    let good = good.into_inner();
    println!("{good} of {runs} arrived");
    assert!(good >= runs * 95 / 100, "only {good} of {runs} arrived");
}

/// A directory with a file that compresses, one that has changed a little, one that was cut off, and a link.
pub fn one_directory(command: &[&str], seed: u64) -> bool {
    let (shell, is_put) = (Shell::start(command, None), seed % 2 == 0);
    let setup = Setup::cu(&[if is_put { "--put" } else { "--take" }, "d", "-s", "460800", "--timeout=15"]);
    let setup = setup.args(&["--recursive", "--partial"]);
    let (from, to) = ends(is_put, &setup, &shell);
    let data = dangerous_data(seed, 700);
    let old = [&data[..9000], b"changed", &data[9007..]].concat();
    let files = [
        (format!("d/sub/{NAME}"), b"\ntouch ran\n".repeat(2000)),
        ("d/changed".into(), data.clone()),
        ("d/cut".into(), data.clone()),
    ];
    files.iter().for_each(|(name, contents)| _ = from.write(name, contents));
    std::os::unix::fs::symlink(NAME, from.join("d/link")).unwrap();
    to.write("d/changed", &old);
    to.write("d/cut.part", &data[..10_000]);
    let (outward, inward) = (faults(seed * 2, 12_000), faults(seed * 2 + 1, 8000));
    let _wire = Wire::new(&setup.line.master, &shell.console.master, None, outward, inward);
    let outcome = setup.run();
    for (name, contents) in &files {
        let got = std::fs::read(to.join(name)).ok();
        assert!(
            got.is_none_or(|got| got == *contents || got == old),
            "seed {seed}: a wrong {name:?}: {outcome:?}"
        );
    }
    assert!(!shell.home.join("ran").exists(), "seed {seed}: a command was run");
    if outcome.status == Some(0) {
        super::tree::assert_same(from.join("d"), to.join("d"));
    } else {
        println!("{command:?}, seed {seed}: {outcome:?}");
    }
    outcome.status == Some(0)
}
