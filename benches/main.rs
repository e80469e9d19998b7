//! `make bench`: races no-frills against its peers. Arguments pick parts by name.

#[allow(dead_code)]
#[path = "../tests/real/machine.rs"]
mod machine;
#[path = "../tests/rig/mod.rs"]
mod rig;

mod contender;
mod delay;
mod features;
mod noise;
mod pipe;
mod relay;
mod savings;
mod soak;
mod transfer;
mod trees;
mod uboot;

const PARTS: &[(&str, fn())] = &[
    ("relay", relay::race),
    ("socket", relay::race_over_a_socket),
    ("before", relay::race_an_earlier_build),
    ("features", features::measure),
    ("transfer", transfer::race),
    ("noise", noise::measure),
    ("delay", delay::measure),
    ("savings", savings::measure),
    ("trees", trees::measure),
    ("pipe", pipe::measure),
    ("uboot", uboot::measure),
    ("soak", soak::soak),
];

fn static_binary() -> std::ffi::OsString {
    std::env::var_os("NO_FRILLS_STATIC").expect("set NO_FRILLS_STATIC, or run make bench")
}

/// Prints a figure beside its target.
fn judge(what: &str, figure: f64, target: std::ops::RangeInclusive<f64>) {
    let verdict = if target.contains(&figure) { "met" } else { "MISSED" };
    let bound = if *target.start() > 0.0 {
        format!("at least {}", target.start())
    } else {
        format!("at most {}", target.end())
    };
    println!("  {what}: {figure:.3} ({bound}: {verdict})");
}

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    for (name, part) in PARTS {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            println!("\n== {name}");
            part();
        }
    }
}
