//! A sample of the faults that tests/real/failing_tools.rs tries in full.

use crate::rig::failing::Case;

fn sample(is_put: bool, options: &[&'static [&'static str]], count: usize) {
    for (seed, options) in (1..).zip(options) {
        Case { shell: &["sh"], is_put, options, seed }.with_some_faults(count);
    }
}

const TREES: &[&[&str]] = &[&["--recursive"], &["--recursive", "--partial", "--preserve"]];

#[test]
fn in_a_put_of_a_file() {
    sample(true, &[&[], &["--partial", "--preserve"], &["--inplace"]], 6);
}

#[test]
fn in_a_take_of_a_file() {
    sample(false, &[&[], &["--partial", "--preserve"]], 4);
}

#[test]
fn in_a_put_of_a_tree() {
    sample(true, TREES, 10);
}

#[test]
fn in_a_take_of_a_tree() {
    sample(false, TREES, 6);
}
