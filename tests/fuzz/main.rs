//! Feeds libFuzzer's inputs to the check that `$TARGET` names.

#![no_main]
#![allow(dead_code)]

#[path = "../../build.rs"]
mod build;
#[path = "../properties/private/mod.rs"]
mod private;
#[path = "../rig/random.rs"]
mod random;
#[path = "../rig/scratch.rs"]
mod scratch;
#[path = "../properties/simulation/mod.rs"]
mod simulation;
#[path = "../properties/targets/mod.rs"]
mod targets;

use private::*;
use std::sync::LazyLock;

static TARGET: LazyLock<&targets::Target> = LazyLock::new(|| {
    let name = std::env::var("TARGET").expect("set TARGET");
    targets::TARGETS.iter().find(|target| target.name == name).expect("no such target")
});

/// Gives libFuzzer the words of the seeded tests, in the file that `$DICTIONARY` names.
fn write_dictionary() {
    let Some(path) = std::env::var_os("DICTIONARY") else { return };
    // It refuses an empty file.
    let mut lines = String::from("# Written at each start.\n");
    for word in TARGET.input.words() {
        lines += &format!("\"{}\"\n", word.iter().map(|byte| format!("\\x{byte:02x}")).collect::<String>());
    }
    std::fs::write(path, lines).unwrap();
}

libfuzzer_sys::fuzz_target!(init: write_dictionary(), |input: &[u8]| (TARGET.check)(input));
