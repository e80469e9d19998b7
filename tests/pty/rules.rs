//! The rules that a session keeps, whatever its clients do.

use crate::rig::*;

#[test]
fn a_change_that_cannot_be_put_into_effect_leaves_no_trace() {
    let mut cu = Rig::cu(&["--duration=5"]);
    assert!(cu.set("duration=1 baudrate=9600 script record=no/where").contains("No such file"));
    assert_eq!(cu.set("duration? baudrate? script?"), "duration=5\r\nbaudrate=115200\r\n!script\r\n");
    assert_eq!(cu.line_modes().output_speed(), 115200);
    // This command outlasts the refused duration, and not the one that holds.
    cu.keyboard.send("~$sleep 1.5; echo late\r");
    cu.line.expect("late\n");
    cu.exits(1);
}

#[test]
fn a_misspelt_word_is_only_skipped() {
    let mut cu = Rig::cu(&[]);
    assert!(cu.set("baudrate=9600 nonesuch").contains("nonesuch: no such variable"));
    assert_eq!(cu.line_modes().output_speed(), 9600);
}
