//! Output that the far end sends to a local file.

use crate::rig::*;
use std::os::unix::fs::symlink;

#[test]
fn by_default_the_far_end_writes_nothing_and_one_hint_is_given() {
    let mut cu = Rig::cu(&[]);
    cu.line.send("~>file\r\ntext\r\n~>\r\n");
    cu.screen.expect("~>file\r\n");
    cu.screen.see("--divert would allow that\r\n");
    cu.screen.rest();
    cu.line.send("~>:again\r\nend");
    assert!(!cu.screen.see("end").contains("allow"));
    assert_eq!(cu.home.names(), [""; 0]);
}

#[test]
fn output_goes_to_the_file_and_unless_silent_to_the_screen() {
    let mut cu = Setup::cu(&[]).file("file", "old").connect();
    cu.keyboard.send("~%divert\r");
    cu.screen.see("was OFF");
    cu.line.send("~>file\r\nloud\r\n~x\ry\r\n~>\r\n~>>:file\r\nquiet\r\n~>\r\n~> prompt");
    let shown = cu.screen.see("~> prompt");
    assert!(
        shown.contains("[diverting to file]") && shown.contains("loud") && !shown.contains("quiet"),
        "{shown}"
    );
    assert_eq!(cu.home.read("file"), b"loud\n~x\ry\nquiet\n");
}

#[test]
fn a_last_cr_reaches_the_file_however_the_diversion_ends() {
    let mut cu = Rig::cu(&["--divert"]);
    cu.line.send("~>:one\r\n1\r~>\r\n~>:two\r\n2\r~>three\r\n3\r");
    cu.screen.see("3\r");
    cu.leave();
    assert_eq!(["one", "two", "three"].map(|name| cu.home.read(name)), [b"1\r", b"2\r", b"3\r"]);
}

#[test]
fn a_marker_may_come_byte_by_byte() {
    let mut cu = Rig::cu(&["--divert", "--record=log", "--no-beautify"]);
    let sent = b"~>:file\r\ntext\r\n~>\r\nend";
    for length in 1..=sent.len() {
        cu.line.send(&sent[length - 1..length]);
        cu.home.expect("log", &sent[..length]);
    }
    assert_eq!(cu.screen.see("]\r\nend"), "[diverting to file]\r\n[end of file");
    assert_eq!(cu.home.read("file"), b"text\n");
}

#[test]
fn a_diversion_cannot_leave_the_directory() {
    let (outside, mut cu) = (Scratch::new(), Rig::cu(&["--divert"]));
    let victim = outside.write("victim", "whole");
    symlink(&victim, cu.home.join("soft")).unwrap();
    symlink(outside.join("new"), cu.home.join("dangling")).unwrap();
    std::fs::hard_link(&victim, cu.home.join("hard")).unwrap();
    rustix::fs::mkfifoat(rustix::fs::CWD, cu.home.join("fifo"), 0o666.into()).unwrap();
    let climbing = format!("../{}/new", outside.path().file_name().unwrap().to_string_lossy());
    for name in [
        victim.to_str().unwrap(),
        &climbing,
        "..",
        ".profile",
        "soft",
        "dangling",
        "hard",
        "fifo",
        "a\x1bb",
        "a\0b",
    ] {
        cu.line.send(format!("~>:{name}\r\nplanted\r\n~>\r\n"));
        cu.screen.see("diversion refused");
        cu.screen.see("planted");
    }
    assert_eq!((outside.names(), outside.read("victim")), (vec!["victim".to_string()], b"whole".to_vec()));
    assert_eq!(cu.home.names(), ["dangling", "fifo", "hard", "soft"]);
}

#[test]
fn a_marker_may_follow_bashs_paste_code_and_is_announced_in_its_place() {
    let mut cu = Rig::cu(&["--divert"]);
    cu.line.send("before\r\n\x1b[?2004l\r~>:f\r\ntext\r\n~>\r\nafter");
    assert!(cu.screen.see("[diverting to f]").starts_with("before"));
    cu.screen.see("[end of f]\r\nafter");
    assert_eq!(cu.home.read("f"), b"text\n");
}
