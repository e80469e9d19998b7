//! Simulated transfers under each condition. A trial checks one run, and this file checks how many succeed,
//! so that no test passes by failing early, or by never failing.

use crate::random::Random;
use crate::simulation::link::Mishap;
use crate::targets::choices::Choices;
use crate::targets::conditions::Condition;
use crate::targets::shell::{self, Trial};
use crate::targets::xmodem;
use std::ops::{Range, RangeInclusive};

/// `SEEDS=0..5000` goes deeper, and `SEEDS=7..8` repeats one run.
fn seeds(runs: u64) -> Range<u64> {
    let Ok(range) = std::env::var("SEEDS") else { return 0..runs };
    let (start, end) = range.split_once("..").unwrap();
    start.parse().unwrap()..end.parse().unwrap()
}

fn check(trial: Trial, runs: u64, condition: Condition, percent_succeeding: RangeInclusive<usize>) {
    let succeeds = |&seed: &u64| {
        let input = Random(seed).bytes(256);
        std::panic::catch_unwind(|| trial(condition, &mut Choices(&input)))
            .unwrap_or_else(|_| panic!("seed {seed}"))
    };
    let failures: Vec<_> = seeds(runs).filter(|seed| !succeeds(seed)).collect();
    let count = seeds(runs).count();
    let percent = 100 * (count - failures.len()) / count;
    assert!(percent_succeeding.contains(&percent), "{percent}% succeed; these seeds fail: {failures:?}");
}

/// Seeds beyond the usual ones, each of which meets something rare.
#[test]
fn rare_cases_hold() {
    let run = |trial: Trial, condition, seed| trial(condition, &mut Choices(&Random(seed).bytes(256)));
    // A reply with 16 sums, at 9600 baud.
    assert!(run(shell::put, Condition::Clean, 518) && run(shell::take, Condition::Clean, 940));
    // The wire pauses during the launch.
    assert!(run(shell::run_command, Condition::Slow, 846));
    // Each request takes 2 s.
    assert!(run(shell::put, Condition::Slow, 1058));
    // The wire is cut after many short pieces.
    assert!([39, 70].iter().all(|&seed| !run(shell::put, Condition::Mishap(Mishap::Cut), seed)));
}

macro_rules! under_each_condition {
    ($($name:ident: $trial:path, runs $runs:literal, light $light:literal;)*) => {$(
        mod $name {
            use super::*;

            #[test]
            fn always_succeeds_on_a_clean_wire() {
                check($trial, $runs, Condition::Clean, 100..=100);
            }

            #[test]
            fn always_succeeds_on_a_slow_wire() {
                check($trial, $runs, Condition::Slow, 100..=100);
            }

            #[test]
            fn nearly_always_succeeds_through_light_damage() {
                check($trial, $runs, Condition::LightDamage, $light..=100);
            }

            #[test]
            fn does_no_harm_through_heavy_damage() {
                check($trial, $runs, Condition::HeavyDamage, 10..=100);
            }

            #[test]
            fn does_no_harm_if_the_wire_is_cut() {
                check($trial, $runs, Condition::Mishap(Mishap::Cut), 0..=50);
            }

            #[test]
            fn does_no_harm_if_it_is_interrupted() {
                check($trial, $runs, Condition::Mishap(Mishap::Interrupt), 0..=50);
            }
        }
    )*};
}

// A command needs more runs, as few faults hit its short replies. `light` is the least percentage that succeeds
// through light damage.
// A command's status and the last ACK of XMODEM cannot be asked for again, so these two fail more often.
under_each_condition! {
    put: shell::put, runs 60, light 95;
    take: shell::take, runs 60, light 95;
    run_command: shell::run_command, runs 300, light 90;
    send_blocks: xmodem::send_blocks, runs 60, light 90;
}
