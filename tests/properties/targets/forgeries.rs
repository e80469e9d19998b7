//! What a far end that is broken or hostile may say in the place of the truth.

use super::choices::Choices;
use crate::simulation::forger::{Change, Forgery};

/// Those at which a type or a buffer ends.
const NUMBERS: &str = "0 1 -1 255 256 4095 4096 16384 65536 2147483648 4294967295 4294967296 18014398509481984 \
    9223372036854775807 9223372036854775808 18446744073709551615 18446744073709551616";

/// `topics` has blanks between its words, and `words` has `¦`.
pub fn choose(topics: &str, words: &str, choices: &mut Choices) -> Vec<Forgery> {
    let topics: Vec<_> = topics.split(' ').collect();
    let (words, numbers): (Vec<_>, Vec<_>) = (words.split('¦').collect(), NUMBERS.split(' ').collect());
    let mut forgeries = Vec::new();
    while !choices.0.is_empty() && forgeries.len() < 8 {
        // Each takes the same number of choices, so that the fuzzer can change one and keep the others.
        let (topic, delay, lasts) = (choices.pick(&topics), choices.below(256), choices.below(4) == 3);
        let delay = if delay < 192 { [0, 0, 0, 1, 1, 2, 3, 4][delay % 8] } else { delay - 192 };
        let (kind, place) = (choices.below(32), choices.below(256));
        let change = match kind {
            0..8 => Change::Whole,
            8..20 => Change::Word(place),
            20..24 => Change::Insert(place),
            24..27 => Change::Overwrite(place),
            27..30 => Change::Tail(place),
            30 => Change::Flood(if lasts { place / 16 } else { place * 8 }),
            _ => Change::Stick,
        };
        let text = match choices.below(4) {
            0 | 1 => choices.pick(&words).into(),
            2 => choices.pick(&numbers).into(),
            _ => (0..choices.below(48)).map(|_| choices.below(256) as u8).collect(),
        };
        forgeries.push(Forgery { topic: topic.into(), delay, lasts, change, text });
    }
    forgeries
}
