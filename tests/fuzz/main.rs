//! Feeds libFuzzer's inputs to the check that `$TARGET` names.

#![no_main]
#![allow(dead_code)]

#[path = "../../build.rs"]
mod build;
#[path = "../rig/random.rs"]
mod random;
#[path = "../rig/scratch.rs"]
mod scratch;
#[path = "../properties/simulation/mod.rs"]
mod simulation;
#[path = "../properties/targets/mod.rs"]
mod targets;

use std::sync::LazyLock;

static CHECK: LazyLock<fn(&[u8])> = LazyLock::new(|| {
    let name = std::env::var("TARGET").expect("set TARGET");
    targets::TARGETS.iter().find(|target| target.name == name).expect("no such target").check
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| CHECK(input));
