//! Directories, with BusyBox's ash at the far end.

use crate::rig::tree_trips;

const ASH: &[&str] = &["busybox", "ash"];

#[test]
fn small_files_travel_together_and_only_those_that_differ() {
    tree_trips::small_files_travel_together(ASH);
}

#[test]
fn preserve_keeps_times_whatever_the_zones() {
    tree_trips::times_are_preserved(ASH);
}
