//! Bytes in hexadecimal, carets, and cu's answer to an escape character alone.

use crate::rig::*;

#[test]
fn hexadecimal_is_sent_by_the_option_and_by_the_escape() {
    let mut cu = Setup::cu(&["--send-hex", "01 03,0000:0x0D 0XfF", "--stay"]).connect();
    cu.line.expect(b"\x01\x03\0\0\r\xff");
    cu.keyboard.send("~%hex 0a 7e\r~%hex 41 4\r");
    cu.line.expect("\n~");
    cu.screen.see("4: expected pairs");
    cu.nothing_was_sent();
}

#[test]
fn wrong_hexadecimal_is_refused_before_anything_is_sent() {
    for bytes in ["1", "01 023", "0x", "0g", "01;02", " "] {
        let mut setup = Setup::cu(&["--send", "first", "--send-hex", bytes]);
        setup.run().refused(2, &["hexadecimal digits"]);
        assert_eq!(setup.line.master.rest(), b"");
    }
}

#[test]
fn the_record_has_the_rows_that_the_screen_has_unless_it_is_exact() {
    let (reply, row) = (b"\x01\x03\x02\0\x2a\x39\x9b", format!("{:48} |....*9.|\n", "01 03 02 00 2a 39 9b"));
    for (option, wanted) in [("--beautify", row.as_bytes()), ("--no-beautify", reply)] {
        let mut cu = Rig::cu(&["--hex", "--record=log", option]);
        cu.line.send(reply);
        cu.screen.see("|....*9.|");
        cu.home.expect("log", wanted);
    }
}

#[test]
fn a_caret_inside_a_text_gets_a_warning() {
    for (text, sent, is_doubtful) in [
        (r"AT^SYSINFO\r", "AT\x13YSINFO\r", true),
        ("^C^Cls^M^D", "\x03\x03ls\r\x04", false),
        (r"AT\^S", "AT^S", false),
    ] {
        let mut setup = Setup::cu(&["--send", text]);
        let outcome = setup.run();
        assert_eq!(outcome.errors.contains(r"write \^"), is_doubtful, "{outcome:?}");
        setup.line.master.expect(sent);
    }
}

#[test]
fn cu_names_this_host_after_an_escape_character_that_stands_alone() {
    let (mut cu, name) = (Rig::cu(&[]), std::fs::read_to_string("/proc/sys/kernel/hostname").unwrap());
    cu.keyboard.send("~");
    cu.screen.expect(format!("~[{}]", name.trim().split('.').next().unwrap()));
    cu.keyboard.send(".");
    cu.exits(0);
}
