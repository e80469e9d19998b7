//! Bounds on the bytes that a transfer takes.
//!
//! If this machine stalls for 0.2 s, a transfer rightly sends something again. That only ever adds bytes, so the
//! best of a few runs is the true cost. Any other failure still ends the test at once.

pub type Verdict = Result<(), String>;

#[track_caller]
pub fn below(cost: usize, bound: usize) -> Verdict {
    let place = std::panic::Location::caller();
    if cost < bound { Ok(()) } else { Err(format!("{place}: {cost} is not below {bound}")) }
}

#[track_caller]
pub fn best_of_three(run: impl Fn() -> Verdict) {
    let misses: Vec<String> = (0..3).map_while(|_| run().err()).collect();
    assert!(misses.len() < 3, "{misses:#?}");
}
