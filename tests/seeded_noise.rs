//! Hundreds of transfers over a noisy wire, many at once. They would starve the tests beside them, so they are a
//! program of their own.

#[path = "rig/mod.rs"]
mod rig;

use rig::*;

#[test]
fn noise_never_gives_a_wrong_file_or_runs_a_command() {
    noise::mostly_succeeds(200, |seed| noise::one_transfer(&["sh"], seed));
}

#[test]
fn nor_does_it_with_compression_skipping_resuming_and_directories() {
    noise::mostly_succeeds(60, |seed| noise::one_directory(&["sh"], seed));
}
