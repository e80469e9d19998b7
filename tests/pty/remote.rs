//! The remote and phones files, and tip's operand.

use crate::rig::*;
use rustix::termios::ControlModes;

fn dry_run(remote: &str, words: &[&str]) -> Outcome {
    Setup::new(&["tip", "--dry-run"]).args(words).file("remote", remote).run()
}

#[test]
fn an_entry_has_several_names_and_defaults_to_300_baud() {
    let remote = "# boards\nfirst|one|The first board:\\\n\t:dv=/dev/a:\nsecond:dv=/dev/b,c:br#9600\n";
    assert_eq!(dry_run(remote, &["one"]).succeeded(), "system: one\nline: /dev/a\nspeed: 300\n");
    assert_eq!(
        dry_run(remote, &["second"]).succeeded(),
        "system: second\nline: /dev/b\nline: /dev/c\nspeed: 9600\n"
    );
    assert!(dry_run(remote, &["-1200", "second"]).succeeded().ends_with("speed: 1200\n"));
}

#[test]
fn the_first_value_wins_through_any_number_of_continuations() {
    let remote =
        "a:br@:tc=b:dv=/dev/late:tc=c:\nb:dv=/dev/b:br#9600:tc=c:\nc:du:pn=1|2,3:cu=/dev/acu:zz=unknown:\n";
    let expected = "system: a\nnumber: 1\nnumber: 2\nnumber: 3\nline: /dev/b\nacu: /dev/acu\nspeed: 300\n";
    assert_eq!(dry_run(remote, &["a"]).succeeded(), expected);
}

#[test]
fn a_colon_in_a_value_has_three_spellings() {
    assert!(
        dry_run(r"a:dv=/dev/w\072x\cy\:z:br#50:", &["a"]).succeeded().ends_with("/dev/w:x:y:z\nspeed: 50\n")
    );
}

#[test]
fn bare_colons_in_a_by_path_name_get_their_spelling() {
    let remote = "a:dv=/dev/serial/by-path/pci-0000:00:14.0-usb-0:2:1.0-port0:br#9600:\n";
    dry_run(remote, &["a"]).refused(1, &["remote:1: ", r"pci-0000\07200\07214.0-usb-0\0722\0721.0-port0"]);
}

#[test]
fn a_bad_entry_is_named_with_its_line_and_harms_no_other() {
    let remote = "loose prose\nring:tc=ring2:\nring2:\\\n :tc=ring:\ndangling:tc=gone:\nslow:\\\n\t:dv=/dev/a:\\\n\t:br#fast:\n\
                  odd:pa=weird:\nbare:br9600:\nwordy:ld#x:\ngood:dv=/dev/a:\n";
    dry_run(remote, &["ring"]).refused(1, &["remote:4: ", "loop"]);
    dry_run(remote, &["dangling"]).refused(1, &["remote:5: ", "tc=gone"]);
    dry_run(remote, &["slow"]).refused(1, &["remote:8: ", "fast"]);
    dry_run(remote, &["odd"]).refused(1, &["remote:9: ", "weird", "even, odd"]);
    dry_run(remote, &["bare"]).refused(1, &["remote:10: ", "br#9600"]);
    dry_run(remote, &["wordy"]).refused(1, &["remote:11: ", "number"]);
    dry_run(remote, &["absent"]).refused(1, &["absent: unknown host", "/remote, /etc/remote"]);
    dry_run(remote, &["good"]).succeeded();
}

#[test]
fn remote_may_be_the_text_of_an_entry() {
    let mut tip = Setup::new(&["tip", "lab"]).env("REMOTE", "lab:dv={line}:br#2400:").connect();
    assert_eq!(tip.line_modes().output_speed(), 2400);
    tip.leave();
}

#[test]
fn without_an_operand_it_takes_host_and_then_the_default_entry() {
    let remote = "tip0:dv=/dev/zero0:\ntip9600:dv=/dev/nine:\nlab:dv=/dev/lab:\n";
    assert!(dry_run(remote, &[]).succeeded().contains("/dev/zero0\n"));
    assert!(dry_run(remote, &["-9600"]).succeeded().contains("/dev/nine\nspeed: 9600"));
    let with_host = |host| Setup::new(&["tip", "--dry-run"]).file("remote", remote).env("HOST", host).run();
    assert!(with_host("lab").succeeded().contains("/dev/lab\n"));
    with_host("laptop").refused(1, &["laptop (from $HOST)"]);
}

#[test]
fn a_number_is_dialled_through_the_entry_for_its_speed() {
    let remote = "tip0:dv=/dev/slow:br#1200:du:\ntip9600:dv=/dev/fast:du:pn=@:\n";
    assert_eq!(
        dry_run(remote, &["555-1212"]).succeeded(),
        "number: 555-1212\nline: /dev/slow\nspeed: 1200\n"
    );
    assert_eq!(dry_run(remote, &["-9600", "9=5"]).succeeded(), "number: 9=5\nline: /dev/fast\nspeed: 9600\n");
    dry_run(remote, &["-300", "5551212"]).refused(1, &["tip300"]);
}

#[test]
fn hidden_numbers_come_from_the_phones_file() {
    let phones = "# private\nlab\t555-1111\nother 555 2222 # desk\nl 555-3333,555-4444\n";
    for (pn, numbers) in
        [("@", "555-1111 555-3333 555-4444"), (r"\@", "555-1111 555-3333 555-4444"), ("@other", "5552222")]
    {
        let setup = Setup::new(&["tip", "--dry-run", "lab"]).file("remote", &format!("lab|l:du:pn={pn}:"));
        let shown = setup.file("phones", phones).run();
        let found: Vec<_> =
            shown.succeeded().lines().filter_map(|line| line.strip_prefix("number: ")).collect();
        assert_eq!(found.join(" "), numbers);
    }
}

#[test]
fn each_capability_sets_its_variable() {
    let capabilities = r"br#4800:cl#1:di=bye:dl#2:ec:el=^U^C@:es=\^:et#3:ex=\t:fo=^P:fs#512:hd:hf:ie=#$%:oe=^D:pa=even:pr=>:ra:rc=^A:re=my.log:rw:sc:tb:nt:ta:be:nb:vb:reconnect:imap=lfcrlf";
    let mut tip = Setup::entry(capabilities).connect();
    tip.keyboard.send("^sall\r");
    let all = tip.screen.see("SHELL=");
    let expected = "baudrate=4800 chardelay=1 disconnect=bye linedelay=2 echocheck eol=^U^C@ escape=^ etimeout=3 \
        exceptions=^I force=^P framesize=512 halfduplex hardwareflow eofread=#$% eofwrite=^D parity=even prompt=> raise \
        raisechar=^A record=my.log rawftp script tabexpand !tandem !beautify verbose reconnect imap=lfcrlf host=board";
    for word in expected.split(' ') {
        assert!(all.split_whitespace().any(|shown| shown == word), "{word} in {all}");
    }
}

#[test]
fn nv_beats_vb() {
    let mut tip = Setup::entry("vb:nv").start();
    tip.screen.expect("[connected]\r\n");
    tip.leave();
    assert_eq!(tip.screen.rest(), b"[EOT]\r\n");
}

#[test]
fn cm_is_sent_first_and_di_last() {
    let mut tip = Setup::entry(r"cm=hello\r:di=^Dbye\E").connect();
    tip.line.expect("hello\r");
    tip.leave();
    assert_eq!(tip.line.rest(), b"\r\x04bye\x1b");
}

#[test]
fn only_dc_ignores_the_carrier() {
    for (capabilities, is_local) in [("dc", true), ("br#300", false)] {
        let tip = Setup::entry(capabilities).connect();
        assert_eq!(tip.line_modes().control_modes.contains(ControlModes::CLOCAL), is_local);
    }
}

#[test]
fn ld_sets_the_line_discipline() {
    Setup::entry("ld#0").connect().nothing_was_sent();
    Setup::entry("ld#999").run().refused(1, &["line discipline 999"]);
}

#[test]
fn devices_are_tried_in_order() {
    let mut holder = Rig::cu(&[]);
    let remote = format!("board:dv=/dev/no-such-line,{},{{line}}:", holder.line_path);
    Setup::new(&["tip", "board"]).file("remote", &remote).connect().nothing_was_sent();
    let remote = format!("board:dv={},/dev/no-such-line:", holder.line_path);
    assert_eq!(Setup::new(&["tip", "board"]).file("remote", &remote).run().status, Some(3));
    Setup::new(&["tip", "board"]).file("remote", "board:br#300:").run().refused(1, &["board", "no line"]);
    holder.leave();
}

#[test]
fn blanks_in_the_phones_file_group_digits_but_do_not_glue_numbers_or_remarks() {
    let numbers = |line: &str| {
        Setup::new(&["tip", "--dry-run", "o"]).file("remote", "o:du:pn=1|@:").file("phones", line).run()
    };
    assert!(numbers("o 9 w 555 0100").succeeded().contains("number: 1\nnumber: 9w5550100\n"));
    assert!(numbers("o 555-0101 555-0102").succeeded().contains("number: 555-0101\nnumber: 555-0102\n"));
    numbers("o 555-0105 9600 baud").refused(1, &["phones:1: baud", "#"]);
}

#[test]
fn the_file_in_the_home_directory_comes_after_everything_else() {
    let personal = "mine:dv=/dev/mine:tc=fast:\nboth|null|box|tip0|cu0:dv=/dev/mine:br#50:";
    let line_of = |words: &[&str]| {
        let setup = Setup::new(words).args(&["--dry-run"]).file(".remote", personal);
        let setup = setup.file("remote", "both:dv=/dev/shared:\nfast:br#9600:");
        let setup = setup.file("sys", "system box\nport type direct\nport device /dev/taylor\n");
        let facts = setup.run().succeeded().to_owned();
        facts
            .lines()
            .find_map(|fact| Some(fact.strip_prefix("line: ")?.rsplit('/').next()?.to_owned()))
            .unwrap()
    };
    for applet in ["tip", "cu"] {
        for (name, line) in [("mine", "mine"), ("both", "shared"), ("null", "null"), ("5551212", "mine")] {
            assert_eq!(line_of(&[applet, name]), line, "{applet} {name}");
        }
    }
    assert_eq!(line_of(&["cu", "box"]), "taylor");
    assert_eq!(line_of(&["tip"]), "mine");
}

#[test]
fn the_only_usb_port_beats_a_default_entry_in_the_home_directory_which_ports_lists_once() {
    let setup = |words| {
        Setup::new(words)
            .file(".remote", "tip0:dv=/dev/mine:")
            .file("sys/class/tty/ttyUSB0/device/uevent", "")
    };
    assert!(setup(&["tip", "--dry-run"]).run().succeeded().contains("/dev/ttyUSB0\n"));
    for remote in ["none", ".remote"] {
        assert_eq!(
            setup(&["tip", "--ports"]).env("REMOTE", remote).run().succeeded().matches("tip0").count(),
            1
        );
    }
}
