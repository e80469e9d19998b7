//! A real U-Boot that lacks commands, a real MicroPython, and a kernel that lacks a clock.

use crate::machine::Machine;
use crate::rig::*;

/// Without the first `count` of the commands that a put would like to have.
fn put_and_take_without(count: usize, noise: bool, said: &[&str]) {
    let names =
        ["loady", "loadx", "loadb", "crc32"].map(|name| (format!("{name}\0"), format!("_{}\0", &name[1..])));
    let changes: Vec<_> = names[..count].iter().map(|(old, new)| (&old[..], &new[..])).collect();
    let data =
        [Random(1).bytes(if count > 2 { 3001 } else { 20_001 }), b"#\r;reset;\x03".repeat(30)].concat();
    let setup = Setup::cu(&["--uboot", "--put", "image", "--as", "0x2000001"]);
    let setup = setup.args(&["--take", &format!("0x2000001+{}", data.len()), "--as", "copy"]);
    setup.home.write("image", &data);
    let machine = Machine::altered_u_boot(&changes);
    let tamper = |seed| noise::bit_errors(seed, if noise { 100_000 } else { usize::MAX });
    let _wire = Wire::new(&setup.line.master, &machine.console, None, tamper(1), tamper(2));
    let outcome = setup.run();
    outcome.succeeded();
    assert!(setup.home.read("copy") == data);
    assert!(said.iter().all(|words| outcome.errors.contains(words)), "{outcome:?}");
    assert_eq!(outcome.errors.contains("mw"), count > 2);
}

#[test]
fn kermit_serves_where_there_is_only_loadb() {
    put_and_take_without(2, true, &["checked by crc32"]);
}

#[test]
fn mw_serves_where_there_is_no_receiver() {
    put_and_take_without(3, false, &["checked by crc32"]);
}

#[test]
fn reading_checks_where_there_is_no_crc32_either() {
    put_and_take_without(4, true, &["checked by reading back", "checked by reading twice"]);
}

#[test]
fn a_countdown_in_other_words_is_stopped_and_a_syntax_error_fails() {
    let machine =
        Machine::altered_u_boot(&[("Hit any key to stop autoboot", "Der Start erfolgt gleich, in")]);
    let setup = Setup::cu(&["--record=log", "--uboot", "--run", "echo ok", "--run", "echo a | b"]);
    let _wire = Wire::clean(&setup.line.master, &machine.console);
    let outcome = setup.run();
    assert_eq!((outcome.status, &outcome.output[..]), (Some(1), "ok\nsyntax error\n"), "{outcome:?}");
    // The boot would have failed, and have come to the prompt too.
    let log = String::from_utf8(setup.home.read("log")).unwrap();
    let after_countdown = log.split_once("gleich, in").unwrap().1.lines().nth(1).unwrap();
    assert!(after_countdown.starts_with("=>"), "{log}");
}

#[test]
fn micropython_is_queried() {
    let mut machine = Machine::micro_bit();
    machine.console.see(">>> ");
    let queries = ["--query", "x = 6", "--query", "print(x * 7, '^S', sep='\\n')"];
    for option in ["--shellprompt=>>>", "--linger=3000"] {
        let outcome = machine.dial(&["cu", "--chardelay=10", option, "-l"]).args(&queries).run();
        assert_eq!(outcome.succeeded(), "42\n^S\n");
    }
}

/// Linux before 2.6.39 refuses clock 7.
const OLD_CLOCKS: &str = "#include <sys/syscall.h>\n#include <unistd.h>\n\
    int clock_gettime(int clock, void *time) { return clock == 7 ? -1 : syscall(SYS_clock_gettime, clock, time); }\n";

#[test]
fn waits_end_without_the_clock_that_counts_sleep() {
    let setup = Setup::cu(&["--sleep", "0.2"]).file("old.c", OLD_CLOCKS);
    assert!(setup.shell("cc -shared -fPIC old.c -o old.so").success());
    setup.under(&["timeout", "20", "env", "LD_PRELOAD=./old.so"]).run().succeeded();
}
