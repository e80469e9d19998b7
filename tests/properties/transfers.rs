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
fn seeds() -> Range<u64> {
    let Ok(range) = std::env::var("SEEDS") else { return 0..60 };
    let (start, end) = range.split_once("..").unwrap();
    start.parse().unwrap()..end.parse().unwrap()
}

fn check(trial: Trial, condition: Condition, percent_succeeding: RangeInclusive<usize>) {
    let succeeds = |&seed: &u64| {
        let input = Random(seed).bytes(256);
        std::panic::catch_unwind(|| trial(condition, &mut Choices(&input)))
            .unwrap_or_else(|_| panic!("seed {seed}"))
    };
    let failures: Vec<_> = seeds().filter(|seed| !succeeds(seed)).collect();
    let percent = 100 * (seeds().count() - failures.len()) / seeds().count();
    assert!(percent_succeeding.contains(&percent), "{percent}% succeed; these seeds fail: {failures:?}");
}

macro_rules! under_each_condition {
    ($($name:ident: $trial:path, $light:literal;)*) => {$(
        mod $name {
            use super::*;

            #[test]
            fn always_succeeds_on_a_clean_wire() {
                check($trial, Condition::Clean, 100..=100);
            }

            #[test]
            fn always_succeeds_on_a_slow_wire() {
                check($trial, Condition::Slow, 100..=100);
            }

            #[test]
            fn nearly_always_succeeds_through_light_damage() {
                check($trial, Condition::LightDamage, $light..=100);
            }

            #[test]
            fn does_no_harm_through_heavy_damage() {
                check($trial, Condition::HeavyDamage, 10..=100);
            }

            #[test]
            fn does_no_harm_if_the_wire_is_cut() {
                check($trial, Condition::Mishap(Mishap::Cut), 0..=50);
            }

            #[test]
            fn does_no_harm_if_it_is_interrupted() {
                check($trial, Condition::Mishap(Mishap::Interrupt), 0..=50);
            }
        }
    )*};
}

// A command's status and the last ACK of XMODEM cannot be asked for again, so these two fail more often.
under_each_condition! {
    put: shell::put, 95;
    take: shell::take, 95;
    run_command: shell::run_command, 90;
    send_blocks: xmodem::send_blocks, 90;
}
