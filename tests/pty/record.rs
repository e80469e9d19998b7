//! Recording.

use crate::relay::all_values;
use crate::rig::*;
use rustix::process::Signal;

#[test]
fn script_appends_to_the_record_and_can_move_and_stop() {
    let mut tip = Setup::tip(&[]).file("tip.record", "old\n").connect();
    for (words, text) in [("script", "one"), ("record=other", "two"), ("!script", "three")] {
        tip.set(words);
        tip.line.send(text);
        tip.screen.see(text);
    }
    tip.leave();
    assert_eq!(
        (tip.home.read("tip.record"), tip.home.read("other")),
        (b"old\none".to_vec(), b"two".to_vec())
    );
}

#[test]
fn the_record_escape_starts_and_stops() {
    let mut cu = Rig::cu(&[]);
    cu.keyboard.send("~Rmy log\r");
    cu.nothing_was_sent();
    cu.line.send("kept");
    cu.home.expect("my log", "kept");
    cu.keyboard.send("~R\r");
    assert_eq!(cu.set("script?"), "!script\r\n");
}

#[test]
fn beautify_keeps_text_and_exceptions_only() {
    let mut tip = Rig::tip(&["--record=log"]);
    tip.line.send(b"\x1b[1;31mred\x1b[0m\r\n\x07\tgr\xc3\xbcn\xff\xc3 \x1b]0;title\x07\x1b(Bend\x08\x7f\n");
    tip.home.expect("log", "red\n\tgrün end\x08\n");
    tip.set(r"ex=\r");
    tip.line.send("a\tb\r\n");
    tip.home.expect("log", "red\n\tgrün end\x08\nab\r");
}

#[test]
fn without_beautify_the_record_is_exact() {
    let tip = Rig::tip(&["--record=log", "--no-beautify", "--imap=ignlf,crlf"]);
    tip.line.send(all_values());
    tip.home.expect("log", all_values());
}

#[test]
fn a_partial_line_on_the_screen_is_in_the_record_after_sigkill() {
    let mut tip = Rig::tip(&["--record=log"]);
    tip.line.send("Kernel pan");
    tip.screen.see("Kernel pan");
    tip.signal(Signal::KILL);
    tip.wait();
    assert_eq!(tip.home.read("log"), b"Kernel pan");
}

#[test]
fn a_write_error_is_reported_once_and_the_connection_goes_on() {
    let mut tip = Rig::tip(&["--record=/dev/full"]);
    tip.line.send("one");
    tip.screen.see("No space left on device; the record is incomplete\r\none");
    tip.line.send("two");
    tip.screen.expect("two");
}

#[test]
fn a_record_that_will_not_open_is_an_error_and_changes_nothing() {
    Setup::tip(&["--record=no/where"]).run().refused(1, &["no/where: No such file"]);
    let mut tip = Rig::tip(&["--record=log"]);
    assert!(tip.set("record=no/where").contains("No such file"));
    assert_eq!(tip.set("record?"), "record=log\r\n");
    tip.line.send("still");
    tip.home.expect("log", "still");
}

#[test]
fn the_record_may_be_named_from_home() {
    let tip = Setup::tip(&[]).file(".tiprc", "record=~/log script").connect();
    tip.line.send("text");
    tip.home.expect("log", "text");
}
