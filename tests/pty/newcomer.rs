//! Help, hints, and the mistakes that people make in their first minutes.

use crate::rig::*;

#[test]
fn help_has_each_option_once_and_the_common_ones_first() {
    for applet in ["cu", "tip"] {
        let help = Setup::new(&[applet, "--help"]).run().output;
        let listing = Setup::new(&[applet, "--list-options"]).run().output;
        for row in listing.lines().filter(|row| !row.starts_with("--no-") && !row.ends_with('|')) {
            let option = row.split('|').next().unwrap();
            let names_it = |line: &&str| {
                line.starts_with("  -") && line[..24].split([' ', ',', '=']).any(|word| word == option)
            };
            assert_eq!(help.lines().filter(names_it).count(), 1, "{option}");
        }
        let first_screen: String = help.lines().take(23).collect();
        assert!(["--ports", "--record", "--reconnect"].iter().all(|option| first_screen.contains(option)));
        assert!(help.lines().all(|line| !line.contains("raise DTR") || !line.contains("[on]")));
    }
}

#[test]
fn the_list_of_escapes_fits_a_small_terminal() {
    for mut rig in [Rig::tip(&[]), Rig::cu(&[])] {
        rig.keyboard.send("~?");
        let list = rig.screen.see("send the escape character");
        assert!(list.lines().count() <= 23 && list.lines().all(|row| row.len() < 80), "{list}");
    }
}

#[test]
fn a_wrong_spelling_gets_the_right_one() {
    for (words, advice) in [
        ("cu -b 9600", "cu -l LINE -s 9600"),
        ("cu -b9600", "cu -l LINE -s 9600"),
        ("cu -D /dev/null", "cu -l LINE -s 115200"),
        ("cu -l {line} -d 8", "--format=8N1"),
        ("cu {line} 57600", "-57600"),
        ("tip {line} --put a b", "--as NAME"),
        ("cu --list", "did you mean --ports?"),
        ("cu --get a", "did you mean --take?"),
        ("tip -l {line} -s 9600", "tip -9600 LINE"),
        ("tip --speed=9600", "tip -9600 LINE"),
        ("cu --timestmp", "did you mean --timestamp?"),
        ("cu --recon", "did you mean --reconnect?"),
        ("cu --Help", "did you mean --help?"),
        ("tip --no-hangpu", "did you mean --no-hangup?"),
        ("tip --logfile x", "did you mean --record?"),
        ("tip --ptu x", "did you mean --put?"),
        ("tip --no-stay", "see --help"),
        ("tip --frills", "see --help"),
        ("cu --set baud=9600", "did you mean baudrate?"),
        ("cu --rtscts", "did you mean --hardwareflow?"),
        ("tip --nortscts", "did you mean --no-hardwareflow?"),
        ("cu --nohangup", "did you mean --no-hangup?"),
        ("cu --set nohangup", "did you mean !hangup?"),
        ("cu --set !hangpu", "did you mean !hangup?"),
        ("cu --set br#9600", "did you mean baudrate?"),
        ("cu --flow none", "--hardwareflow for RTS/CTS, or --softflow"),
        ("cu --quit", "--duration"),
        ("cu --dsr", "~%status"),
        ("cu --time", "see --help"),
        ("cu --connect", "see --help"),
        ("cu --no-timeout1", "see --help"),
    ] {
        Setup::new(&words.split(' ').collect::<Vec<_>>()).run().refused(2, &[advice]);
    }
    assert!(Rig::cu(&[]).set("baud=9600").contains("baud: no such variable; did you mean baudrate?"));
}

#[test]
fn a_command_without_its_quotes_is_pointed_out() {
    let run = |words: &str| Setup::new(&words.split(' ').collect::<Vec<_>>()).run();
    for (words, status) in [
        ("tip {line} --run uname -a", 2),
        ("tip {line} --capture ls -l /tmp", 2),
        ("tip {line} --exec cat file", 2),
        ("cu -l {line} --run ls /tmp", 2),
        ("cu -l {line} --run cat file", 1),
    ] {
        run(words).refused(status, &["in quotes"]);
    }
    run("tip {line} --run reboot --quite").refused(2, &["did you mean --quiet?"]);
}

#[test]
fn an_option_is_not_taken_for_the_records_name() {
    for option in ["--timestamp", "--no-hangup", "--stay"] {
        let setup = Setup::cu(&["--record", option]);
        setup.run().refused(2, &[option, "--record=FILE"]);
        assert_eq!(setup.home.names(), [""; 0]);
    }
    for (words, file) in [(&["--record=--timestamp"][..], "--timestamp"), (&["--record", "--mine"], "--mine")]
    {
        let mut cu = Setup::cu(words).args(&["--send", "--help", "--expect", "--More--"]).start();
        cu.line.expect("--help");
        cu.line.send("--More--");
        cu.exits(0);
        assert_eq!(cu.home.read(file), b"--More--");
    }
}

#[test]
fn escapes_that_show_nothing_else_say_what_they_did() {
    let mut cu = Rig::cu(&[]);
    for (keys, line) in [
        ("~S 9600\r", " 9600 8N1]\r\n"),
        ("~R log\r", "[recording to log]\r\n"),
        ("~R\r", "[not recording]\r\n"),
        ("~c /tmp\r", "[the local directory is /tmp]\r\n"),
    ] {
        cu.keyboard.send(keys);
        cu.screen.see(line);
    }
}

#[test]
fn a_break_says_that_it_was_sent() {
    let mut cu = Rig::cu(&[]);
    cu.keyboard.send("~#");
    cu.screen.expect("[break sent]\r\n");
}

#[test]
fn ports_has_headings_only_at_a_terminal_and_says_when_there_are_none() {
    let none = Setup::new(&["cu", "--ports"]).run();
    assert!(none.succeeded().is_empty() && none.errors.contains("no serial port"), "{none:?}");
    let some = || {
        Setup::new(&["cu", "--ports"])
            .file("sys/class/tty/ttyUSB0/device/uevent", "")
            .file("remote", "lab:dc:")
    };
    assert_eq!(some().run().succeeded().lines().count(), 2);
    let mut at_terminal = some().start();
    ["PORT ", "ttyUSB0", "NAME ", "lab"].iter().for_each(|word| _ = at_terminal.screen.see(word));
}

#[test]
fn a_name_that_leads_nowhere_gets_advice() {
    Setup::cu(&["--put", "a", "b"]).run().refused(1, &["b: unknown", "--as NAME"]);
    Setup::new(&["cu", "router"]).run().refused(1, &["$REMOTE"]);
    Setup::new(&["cu", "-l", "127.0.0.1:7"]).run().refused(1, &["tcp:HOST:PORT"]);
    for server in ["lab:7001", "127.0.0.1:7001", "[::1]:7001"] {
        Setup::new(&["cu", server]).run().refused(1, &[&format!("write -l tcp:{server}")]);
        Setup::new(&["tip", server]).run().refused(1, &[&format!("write tcp:{server}")]);
    }
}

#[test]
fn a_missing_adapter_is_called_a_device() {
    for applet in ["cu", "tip"] {
        Setup::new(&[applet, "ttyUSB987"])
            .run()
            .refused(1, &["/dev/ttyUSB987: no such device", "--reconnect"]);
    }
}

#[test]
fn stamped_hexadecimal_fits_80_columns_but_keeps_its_form_in_a_pipe() {
    let options = ["--hex", "--timestamp", "--expect", "0123456789abcdef"];
    let mut at_terminal = Setup::cu(&options).start();
    at_terminal.line.send("0123456789abcdef");
    let row = at_terminal.screen.see("cdef\r") + "cdef";
    assert_eq!(row.lines().last().unwrap().len(), 80, "{row}");
    let piped = Setup::cu(&options);
    piped.line.master.send("0123456789abcdef");
    assert!(piped.run().succeeded().ends_with("66  |0123456789abcdef|\n"));
}

#[test]
fn one_line_is_singular() {
    let mut tip = Setup::tip(&[]).file("text", "only\n").connect();
    tip.keyboard.send("~>text\r");
    tip.screen.see("1 line transferred");
}

#[test]
fn a_put_on_a_dead_line_points_to_the_wires() {
    let outcome = Setup::cu(&["--timeout=1", "--put", "file"]).file("file", "data").run();
    outcome.failed("nothing was received; check the wires, the speed");
}

#[test]
fn a_slip_near_an_entry_points_to_it() {
    let run =
        |words: &[&str]| Setup::new(words).file(".remote", "router:dv=/dev/a:\nbox dv=/dev/b dc\n").run();
    for applet in ["cu", "tip"] {
        run(&[applet, "ruoter"]).refused(1, &["did you mean router?"]);
        run(&[applet, "box"]).refused(1, &[".remote:2: put a colon after box"]);
    }
    run(&["cu", "-l", "router"]).refused(1, &["router is an entry", "without -l"]);
    run(&["cu", "router", "--put", "--recursive", "site"]).refused(2, &["--recursive is an option"]);
}

#[test]
fn a_setting_that_does_nothing_alone_says_what_it_needs() {
    let mut cu = Rig::cu(&[]);
    assert_eq!(cu.set("record=log"), "[record has no effect until ~s script]\r\n");
    assert_eq!(cu.set("timeformat=date"), "[timeformat has no effect until ~s timestamp]\r\n");
    assert_eq!(cu.set("record=other script timeformat=delta timestamp"), "");
    assert!(cu.set("9600").contains("did you mean baudrate=9600?"));
}
