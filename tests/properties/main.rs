//! Seeded random input for every parser, filter and transfer. `make fuzz` goes deeper with the same checks.

#[allow(dead_code)]
#[path = "../../build.rs"]
mod build;
mod minify;
#[allow(dead_code)]
#[path = "../rig/random.rs"]
mod random;
#[allow(dead_code)]
#[path = "../rig/scratch.rs"]
mod scratch;
mod simulation;
mod targets;
mod transfers;

use random::Random;
use targets::Input;

const RUNS: u64 = 3000;

fn make_input(kind: &Input, seed: u64) -> Vec<u8> {
    let (mut random, mut input, words) = (Random(seed), Vec::new(), kind.words());
    if words.is_empty() {
        return random.bytes(256);
    }
    for _ in 0..random.below(40) {
        match random.below(20) {
            0 => input.push(random.word() as u8),
            _ => input.extend(&words[random.below(words.len())]),
        }
    }
    input
}

fn try_many(name: &str, runs: u64) {
    let target = targets::TARGETS.iter().find(|target| target.name == name).unwrap();
    for seed in 0..runs {
        let input = make_input(&target.input, seed);
        let outcome = std::panic::catch_unwind(|| (target.check)(&input));
        assert!(outcome.is_ok(), "seed {seed}: {}", input.escape_ascii());
    }
}

macro_rules! properties {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            try_many(stringify!($name), RUNS);
        }
    )*};
}

properties!(keys zone beautify filters markers telnet negotiation dns remote words names phones uucp taylor modem);

/// Each of these runs simulates a minute or two.
#[test]
fn typing() {
    try_many("typing", RUNS / 3);
}

#[test]
fn sequences() {
    try_many("sequences", RUNS / 5);
}
