//! cu's operand, and uucp's files.

use crate::rig::*;

const SYSTEMS: &str = "\
# name  when  caller  class  number  script
hub   Any  TCP   uucp  hub.example  ogin: me ssword: hunter2
hub   Any  ACU   1200  city555-1111  ogin: me \\
      ssword: hunter2
hub   Wk   ACU   2400  5552222  ogin: me ssword: hunter2
wired Any  DIR   4800  ttyW  ogin: me ssword: hunter2
plain Any  ttyP  9600  ttyP
typed Any  lab   Any   -  ogin: me ssword: hunter2
net   Any  TCP   uucp  net.example
short Any  ACU   1200  ssword:hunter2
lost  Any  ACU   1200  nowhere555
";
const DEVICES: &str =
    "ACU cul0 cua0 1200 hayes\nACU ttyM unused 1200 ventel\nACU ttyF - 2400 hayes\nlab ttyL - Any direct\n";

fn with_files(names: [&str; 3], words: &[&str]) -> Setup {
    Setup::new(&["cu"])
        .args(words)
        .file(names[0], SYSTEMS)
        .file(names[1], DEVICES)
        .file(names[2], "city 1w312\n")
}

fn dry_run(words: &[&str]) -> Outcome {
    let outcome = with_files(["L.sys", "L-devices", "L-dialcodes"], words).args(&["-n"]).run();
    let later = with_files(["Systems", "Devices", "Dialcodes"], words).args(&["-n"]).run();
    assert_eq!((&outcome.output, outcome.status), (&later.output, later.status));
    assert!(!format!("{outcome:?}").contains("hunter2"), "{outcome:?}");
    outcome
}

#[test]
fn a_system_gives_its_first_usable_entry() {
    let hub =
        "system: hub\nnumber: 1w312555-1111\nline: /dev/cul0\nacu: /dev/cua0\nline: /dev/ttyM\nspeed: 1200\n";
    assert_eq!(dry_run(&["hub"]).succeeded(), hub);
    assert_eq!(dry_run(&["-z", "hub"]).succeeded(), hub);
    assert!(
        dry_run(&["--system=hub", "-s2400"]).succeeded().ends_with("5552222\nline: /dev/ttyF\nspeed: 2400\n")
    );
    assert_eq!(dry_run(&["wired"]).succeeded(), "system: wired\nline: /dev/ttyW\nspeed: 4800\n");
    assert_eq!(dry_run(&["plain"]).succeeded(), "system: plain\nline: /dev/ttyP\nspeed: 9600\n");
    assert_eq!(dry_run(&["typed"]).succeeded(), "system: typed\nline: /dev/ttyL\nspeed: 300\n");
}

#[test]
fn a_dial_code_is_replaced_and_a_line_found_by_speed() {
    assert_eq!(
        dry_run(&["-2400", "cityw555"]).succeeded(),
        "number: 1w312w555\nline: /dev/ttyF\nspeed: 2400\n"
    );
    assert_eq!(dry_run(&["city555"]).succeeded(), "number: 1w312555\nspeed: 300\n");
}

#[test]
fn a_failed_look_up_says_where_it_looked() {
    dry_run(&["town555"]).refused(1, &["town555", "L.sys", "/etc/remote", "L-dialcodes"]);
    dry_run(&["net"]).refused(1, &["net", "L.sys"]);
    dry_run(&["short"]).refused(1, &["L.sys:10: ", "not a phone number"]);
    dry_run(&["lost"]).refused(1, &["L.sys:11: ", "nowhere", "L-dialcodes"]);
    Setup::new(&["cu", "5551212"]).run().refused(1, &["5551212", "L-devices", "cu0", "-l"]);
}

#[test]
fn without_devices_a_number_takes_the_entry_for_its_speed() {
    let remote = "cu0:dv=/dev/any:br#1200:\ncu9600:dv=/dev/nine:\n";
    let dry_run = |words| Setup::new(&["cu", "-n", "5551212"]).args(words).file("remote", remote).run();
    assert_eq!(dry_run(&[]).succeeded(), "number: 5551212\nline: /dev/any\nspeed: 1200\n");
    assert_eq!(dry_run(&["-s", "9600"]).succeeded(), "number: 5551212\nline: /dev/nine\nspeed: 9600\n");
}

#[test]
fn interactive_mode_takes_the_first_entry_that_is_answered_y() {
    let mut cu = with_files(["L.sys", "L-devices", "L-dialcodes"], &["-in", "hub"]).start();
    assert!(!cu.screen.see("speed: 1200; use it? ").contains("hunter2"));
    cu.keyboard.send("n\r");
    cu.screen.see("speed: 2400; use it? ");
    cu.keyboard.send("y\r");
    cu.screen.see("system: hub\r\nnumber: 5552222\r\n");
    cu.exits(0);
    assert_eq!(with_files(["L.sys", "L-devices", "L-dialcodes"], &["-in", "hub"]).run().status, Some(1));
}

#[test]
fn a_direct_system_connects() {
    let mut cu = Setup::new(&["cu", "lab"]).file("L.sys", "lab Any DIR 4800 {line} ogin: me\n").connect();
    assert_eq!(cu.line_modes().output_speed(), 4800);
    cu.nothing_was_sent();
}

#[test]
fn a_systems_file_that_may_not_be_read_hides_nothing_else() {
    let run = |name| {
        let setup =
            Setup::new(&["cu", "-n", name]).file("L.sys", SYSTEMS).file("remote", "lab:dc:").unprivileged();
        rustix::fs::chmod(setup.home.join("L.sys"), 0.into()).unwrap();
        setup.run()
    };
    run("lab").succeeded();
    run("hub").refused(1, &["L.sys (permission denied)"]);
}
