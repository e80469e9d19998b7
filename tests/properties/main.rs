//! Seeded random input for every parser and filter. `make fuzz` goes deeper with the same checks.

mod far_end;
#[allow(dead_code)]
#[path = "../rig/random.rs"]
mod random;
#[allow(dead_code)]
#[path = "../rig/scratch.rs"]
mod scratch;
mod squeeze;
mod targets;

const RUNS: u64 = 3000;

fn try_many(name: &str) {
    let target = targets::TARGETS.iter().find(|target| target.name == name).unwrap();
    let words: Vec<_> = target.words.split('¦').collect();
    for seed in 0..RUNS {
        let (mut random, mut input) = (random::Random(seed), Vec::new());
        for _ in 0..random.below(40) {
            match random.below(20) {
                0 => input.push(random.word() as u8),
                _ => input.extend(random.pick(&words).chars().map(|character| character as u8)),
            }
        }
        let outcome = std::panic::catch_unwind(|| (target.check)(&input));
        assert!(outcome.is_ok(), "seed {seed}: {}", input.escape_ascii());
    }
}

macro_rules! properties {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            try_many(stringify!($name));
        }
    )*};
}

properties!(keys filters markers remote words uucp taylor zone modem network xmodem shell);
