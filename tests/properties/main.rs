//! Seeded random input for every parser, filter and transfer. `make fuzz` goes deeper with the same checks.

#[allow(dead_code)]
#[path = "../../build.rs"]
mod build;
mod minify;
#[allow(dead_code)]
mod private;
#[allow(dead_code)]
#[path = "../rig/random.rs"]
mod random;
#[allow(dead_code)]
#[path = "../rig/scratch.rs"]
mod scratch;
mod simulation;
mod targets;
mod transfers;

use private::*;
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

/// Runs a test again in a process of its own, whose output is shown only if it fails. The harness cannot catch
/// the library's warnings, which go straight to the descriptor.
fn quietly(test: &str, body: impl Fn()) {
    if std::env::var_os("IS_QUIET_TEST").is_some() {
        return body();
    }
    let mut command = std::process::Command::new(std::env::current_exe().unwrap());
    let output = command.args(["--exact", test]).env("IS_QUIET_TEST", "1").output().unwrap();
    let report = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success() && report.contains(" 1 passed"), "{}\n{report}", output.status);
}

macro_rules! properties {
    ($runs:expr; $($name:ident)*) => {$(
        #[test]
        fn $name() {
            quietly(stringify!($name), || try_many(stringify!($name), $runs));
        }
    )*};
}

properties!(RUNS; keys zone beautify filters markers telnet negotiation dns pattern modem);
properties!(RUNS; remote words names phones uucp taylor);
// These take longer for a run, as they write files or simulate a far end.
properties!(RUNS / 3; settings typing);
properties!(RUNS / 5; sequences);
properties!(RUNS / 15; replies uboot);
