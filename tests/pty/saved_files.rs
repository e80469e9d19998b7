//! Files as people save them, and the limits on them.

use crate::rig::*;

const REMOTE: &str =
    "first:dv=/dev/x:\nlab|l:\\\n\t:dv=/dev/a:br#9600:\\\n\t:du:pn=@:\nlast:dv=/dev/y:br#50:\n";

/// The ways in which editors and systems write any text.
fn forms(clean: &str) -> Vec<Vec<u8>> {
    let texts = [
        clean.replace('\n', "\r\n"),
        clean.replace('\n', "\r\r\n"),
        clean.replace('\n', "\r"),
        format!("\u{feff}{clean}"),
        format!("\u{feff}# joined\r\n\u{feff}{clean}"),
        clean.trim_end().into(),
        clean.replace('\n', " \t\n"),
        clean.replace('\n', "\n# remark\n").replace("\n# remark\n\t", "\n\t#:br#300:\\\n\t"),
        format!("\n\n  {clean}\n\n"),
        clean.replace(' ', "\t "),
        clean.replace(' ', "\u{a0}"),
    ];
    let latin_1 = [b"# Gr\xfc\xdfe\n", clean.as_bytes()].concat();
    let utf_16 = ["\u{feff}", ""].into_iter().flat_map(|mark| {
        let text = format!("{mark}{}# \u{1f50c}", clean.replace('\n', "\r\n"));
        [u16::to_le_bytes, u16::to_be_bytes].map(|bytes_of| text.encode_utf16().flat_map(bytes_of).collect())
    });
    texts.into_iter().map(String::into_bytes).chain([latin_1]).chain(utf_16).collect()
}

/// Each form of the file `name` gives what the clean one does, and what is no text is refused by name.
fn reads_alike(setup: Setup, name: &str, clean: &str, expected: &str) {
    setup.home.write(name, clean);
    let wanted = setup.run();
    assert!(format!("{}{}", wanted.output, wanted.errors).contains(expected), "{wanted:?}");
    for form in forms(clean) {
        setup.home.write(name, &form);
        let got = setup.run();
        assert_eq!((&got.output, &got.errors), (&wanted.output, &wanted.errors), "{}", form.escape_ascii());
    }
    setup.home.write(name, "\0\0binary");
    assert!(setup.run().errors.contains(&format!("{name}: is not text")));
}

fn lab() -> Setup {
    Setup::new(&["tip", "--dry-run", "lab"]).file("remote", REMOTE).file("phones", "lab 5551\n")
}

#[test]
fn remote_phones_and_tiprc_read_alike_in_every_form() {
    reads_alike(lab(), "remote", REMOTE, "number: 5551\nline: /dev/a\nspeed: 9600\n");
    reads_alike(lab(), "phones", "lab 5551\nl 5552\n", "number: 5551\nnumber: 5552\n");
    reads_alike(lab(), ".tiprc", "es=^\\ ba=300\nba=1200 es?\n", "speed: 1200\nescape=^\\\n");
}

#[test]
fn uucp_files_read_alike_in_every_form() {
    let files = [
        ("L.sys", "hub Any \\\n\tACU 1200 city555\n"),
        ("L-devices", "ACU ttyM 0 1200 hayes\n"),
        ("L-dialcodes", "city 1312\n"),
    ];
    for (name, clean) in files {
        let setup =
            files.iter().fold(Setup::new(&["cu", "-n", "hub"]), |setup, file| setup.file(file.0, file.1));
        reads_alike(setup, name, clean, "number: 1312555\nline: /dev/ttyM\nspeed: 1200\n");
    }
}

#[test]
fn taylors_files_read_alike_in_every_form() {
    let files = [
        ("sys", "system box\nport board\n"),
        ("port", "port board\ntype direct\ndevice \\\n\t/dev/a\nspeed 1200\n"),
    ];
    for (name, clean) in files {
        let setup =
            files.iter().fold(Setup::new(&["cu", "-n", "box"]), |setup, file| setup.file(file.0, file.1));
        reads_alike(setup, name, clean, "line: /dev/a\nspeed: 1200\n");
    }
}

#[test]
fn an_entry_reads_alike_however_it_is_laid_out() {
    for entry in [
        "lab | l : dv = /dev/a : br # 9600 :",
        "lab:dv=/dev/a:br=9600",
        "lab:\\\n\tdv=/dev/a:\\\n\tbr#9600:",
        "lab\\\n\t:dv=/dev/\\\n\ta\\\n\t:br#9600",
        "lab:\n\t:dv=/dev/a:\n\t:br#9600:",
        "lab:\\\n#\t:br#300:\n\n\t:dv=/dev/a:br#9600:",
        "old:\\\n#\t:br#300:\nlab:dv=/dev/a:br#9600:",
        "old:\\\n\t:br#300:\\\nlab:dv=/dev/a:br#9600:\nlab:dv=/dev/a:br#9600:",
        "lab:dv=/dev/a:br#9600:\n#old:\\\n\t:du:pn=1:",
        "lab:dv=/dev/a:br#9600: # was br#300:du",
        "lab:\\ # the bench\n\t:dv=/dev/a:br#9600:",
    ] {
        assert_eq!(
            lab().file("remote", entry).run().succeeded(),
            "system: lab\nline: /dev/a\nspeed: 9600\n",
            "{entry}"
        );
    }
}

#[test]
fn what_could_be_misread_is_refused() {
    for (entry, cause) in [
        ("lab:dv=/dev/a:br#9,600:", "9,600"),
        ("lab:dv=/dev/a:br#:", "speed"),
        ("lab:dv=/dev/a:BR#9600:", "br"),
        ("lab:dv=/dev/a:br 9600:", "br#9600"),
        ("lab:dv=/dev/a\n\tbr#9600:", "backslash"),
        ("lab:dv=/dev/a;br#9600:", "colon"),
        ("lab:dv=/dev/a br#9600:", "colon"),
        ("lab:dv:/dev/a:", "dv needs a value"),
    ] {
        lab().file("remote", entry).run().refused(1, &["remote:", cause]);
    }
}

fn capped(remote: &str) -> Setup {
    // An emulator needs more than that for itself.
    let cap = if program().len() == 1 { "--as=67108864" } else { "--as=unlimited" };
    Setup::new(&["tip", "--dry-run", "e0"]).file("remote", remote).under(&["prlimit", cap])
}

#[test]
fn limits_are_met_with_a_clear_refusal_in_little_memory() {
    capped("").env("REMOTE", "/dev/zero").run().refused(1, &["/dev/zero", "4 MiB"]);
    capped("").env("REMOTE", "/").run().refused(1, &["Is a directory"]);
    let doubling = |depth| {
        (0..depth).map(|at| format!("e{at}:tc=e{0}:tc=e{0}:\n", at + 1)).collect::<String>()
            + &format!("e{depth}:br#50:")
    };
    assert!(capped(&doubling(32)).run().succeeded().ends_with("speed: 50\n"));
    capped(&doubling(33)).run().refused(1, &["32 levels"]);
    let most = (4 << 20) - 20;
    capped(&format!("{}e0:br#50:", "a|".repeat(most / 2))).run().succeeded();
    capped(&format!("e0:dv={}", "a,".repeat(most / 2))).run().refused(1, &["limit of 256"]);
    capped(&format!("e0:br#50:{}", "dv=\"a\":".repeat(most / 7))).run().succeeded();
    capped(&format!("e0:du:pn={}", "1,".repeat(most / 2))).run().refused(1, &["limit of 256"]);
    capped("e0:du:pn=@:").file("phones", &"e0 1\n".repeat(most / 5)).run().refused(1, &["limit of 256"]);
    let modems = Setup::new(&["cu", "-n", "5551212"]).file("L-devices", &"ACU a\n".repeat(most / 6));
    modems.run().refused(1, &["limit of 256"]);
}

#[test]
fn text_from_a_file_or_the_far_end_cannot_command_the_terminal() {
    let evil = "\x1b]0;x\x07\u{9b}2J";
    let outcomes = [
        lab().file("remote", &format!("lab:br#{evil}:")).run(),
        lab().file("remote", &format!("lab:dv={evil}:du:pn={evil}:")).run(),
        lab().file(".tiprc", &format!("{evil} di={evil} di?")).args(&["-v"]).run(),
        Setup::new(&["tip", "--ports"]).file("remote", &format!("{evil}|{evil}:dc:")).run(),
        Setup::cu(&["--put", evil]).run(),
    ];
    let mut cu = Rig::cu(&["--divert"]);
    cu.line.send(format!("~>{evil}\n"));
    let refusal = cu.screen.see("diversion refused");
    for said in outcomes.map(|outcome| outcome.output + &outcome.errors).into_iter().chain([refusal]) {
        assert!(
            said.contains("^[]0;x^G\\302\\2332J") && !said.contains(['\x1b', '\x07', '\u{9b}']),
            "{said:?}"
        );
    }
}
