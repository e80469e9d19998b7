//! `--pipe`.

use crate::rig::piping::{round_trip, round_trip_with_warnings, router, within, works};
use crate::rig::*;
use std::time::Duration;

/// `--pipe` with a pipe as its keyboard, and messages off.
fn start(shell: &Shell, options: &[&str]) -> (Rig, Wire) {
    let cu = Setup::cu(&["--quiet"]).args(options).piped_input().start();
    let wire = Wire::clean(&cu.line, &shell.console.master);
    (cu, wire)
}

fn bytes_in(folder: &Scratch) -> u64 {
    folder.names().iter().filter_map(|name| folder.join(name).metadata().ok()).map(|file| file.len()).sum()
}

#[test]
fn it_works_with_all_tools() {
    works(&mut Shell::sh());
}

#[test]
fn it_works_without_stty() {
    works(&mut router(&["sh"], &[]));
}

#[test]
fn it_works_with_printable_text_alone() {
    let shell = Shell::sh();
    round_trip(&shell, &Random(1).bytes(20_000), &["--printable"], |setup| {
        let check = || -> Tamper { Box::new(|bytes| assert!(bytes.is_ascii())) };
        Wire::new(&setup.line.master, &shell.console.master, None, check(), check())
    });
}

#[test]
fn the_streams_are_exact_through_noise_and_none_of_them_runs() {
    noise::mostly_succeeds(20, |seed| {
        let shell = router(&["sh"], if seed % 2 == 0 { &["stty"] } else { &[] });
        round_trip_with_warnings(&shell, &noise::dangerous_data(seed, 400), &["-s", "460800"], |setup| {
            let (outward, inward) = (noise::faults(seed, 18_000), noise::faults(seed + 100, 25_000));
            Wire::new(&setup.line.master, &shell.console.master, None, outward, inward)
        });
        assert!(!shell.home.join("ran").exists());
        true
    });
}

#[test]
fn noise_that_looks_like_a_signal_does_not_reach_the_command() {
    for more in [&["stty"][..], &[]] {
        let shell = router(&["sh"], more);
        let (mut cu, _wire) = start(&shell, &["--pipe", "cat; echo end"]);
        for noise in ["\x03", "\x1c", "\x1a"] {
            cu.keyboard.send("line\n");
            cu.screen.see("line\r\n");
            shell.console.master.send(noise);
        }
        cu.keyboard.close();
        cu.screen.see("end");
        cu.exits(0);
    }
}

#[test]
fn kernel_messages_do_not_get_into_the_output() {
    let shell = Shell::sh();
    round_trip(&shell, &Random(1).bytes(60_000), &[], |setup| {
        let mut since = 0;
        let chatter: Tamper = Box::new(move |bytes| {
            since += bytes.len();
            if since > 9000 {
                since = 0;
                bytes.splice(bytes.len() / 2..bytes.len() / 2, *b"[  12.345678] eth0: link up\r\n");
            }
        });
        Wire::new(&setup.line.master, &shell.console.master, None, Box::new(|_| {}), chatter)
    });
}

#[test]
fn each_answer_comes_before_the_next_question_and_silence_counts_only_after_the_input() {
    let mut shell = Shell::sh();
    let command = "while read -r line; do sleep 3; echo \"<$line>\"; done; echo last >&2; sleep 999";
    let (mut cu, wire) = start(&shell, &["--timeout=2", "--pipe", command]);
    for word in ["one", "two"] {
        cu.keyboard.send(format!("{word}\n"));
        cu.screen.see(format!("<{word}>"));
    }
    cu.keyboard.close();
    cu.screen.see("last");
    cu.screen.see("silent for 2 s, and was interrupted");
    cu.exits(1);
    drop(wire);
    shell.is_as_it_was();
}

#[test]
fn a_terminal_is_read_by_lines_and_its_end_of_file_key_ends_the_input() {
    let shell = Shell::sh();
    let mut cu = Setup::cu(&["--pipe", "wc -c"]).start();
    let _wire = Wire::clean(&cu.line, &shell.console.master);
    cu.screen.see("[connected]");
    cu.keyboard.send("~.x\x7f\r\x04");
    cu.screen.see("3\r\n");
    cu.exits(0);
}

#[test]
fn a_slow_side_holds_the_other_back_and_the_far_end_keeps_little() {
    let shell = Shell::sh();
    let (unread, output) = pipe();
    let setup = Setup::cu(&["--timeout=2", "--no-compress", "--pipe", "cat"]).piped_input();
    let mut cu = setup.output_to(output).start();
    let _wire = Wire::clean(&cu.line, &shell.console.master);
    let (data, mut taken) = (Random(1).bytes(2_000_000), 0);
    // Longer than `timeout`, so the stall is also seen to be no failure.
    while let count @ 1.. = cu.keyboard.offer(&data[taken..], Duration::from_secs(4)) {
        taken += count;
        assert!(taken < data.len() && bytes_in(&shell.home) < 256 * 1024);
    }
    cu.keyboard.close();
    assert!(End::new(unread).take(taken) == data[..taken]);
    cu.exits(0);
}

#[test]
fn the_output_flows_while_the_command_reads_nothing() {
    let command = "head -c 300000 /dev/zero; wc -c >&2";
    let pipeline = r#"head -c 400000 /dev/zero | "$@" | wc -c"#;
    let outcome = within(pipeline, &["--quiet", "--pipe", command]).run_against(&Shell::sh());
    assert_eq!((outcome.succeeded(), outcome.errors.as_str()), ("300000\n", "400000\n"));
}

#[test]
fn a_reader_that_has_gone_does_not_stop_a_command_that_prints_nothing() {
    let (shell, (_, output)) = (Shell::sh(), pipe());
    let mut cu = Setup::cu(&["--pipe", "cat >file; exit 5"]).piped_input().output_to(output).start();
    let _wire = Wire::clean(&cu.line, &shell.console.master);
    cu.keyboard.send("data");
    cu.keyboard.close();
    cu.exits(5);
    assert_eq!(shell.home.read("file"), b"data");
}

#[test]
fn an_interrupted_input_does_not_pass_for_a_whole_one_and_last_words_are_shown() {
    for (more, signal) in [(&["stty"][..], "INT"), (&[], "HUP")] {
        let mut shell = router(&["sh"], more);
        let command = format!("trap 'echo last words; exit' {signal}; cat && touch whole");
        let (mut cu, wire) = start(&shell, &["--pipe", &command]);
        cu.keyboard.send("part\n");
        cu.screen.see("part");
        cu.signal(rustix::process::Signal::TERM);
        cu.screen.see("last words");
        cu.wait();
        drop(wire);
        shell.is_as_it_was();
        assert_eq!(shell.home.names(), [""; 0]);
    }
}

#[test]
fn a_command_that_was_left_behind_is_stopped_by_the_next_run() {
    for more in [&["stty"][..], &[]] {
        let shell = router(&["sh"], more);
        let (mut cu, wire) = start(&shell, &["--pipe", "cat && touch whole; sleep 600"]);
        cu.keyboard.send("part\n");
        cu.screen.see("part");
        drop((cu, wire));
        assert_eq!(Setup::cu(&["--run", "ls -A"]).run_against(&shell).succeeded(), "");
    }
}

#[test]
fn other_actions_leave_the_input_to_it() {
    let words = ["--capture", "echo first", "--pipe", "cat >file", "--take", "file", "--as", "/dev/stdout"];
    let outcome = within(r#"echo data | "$@""#, &words).run_against(&Shell::sh());
    assert!(outcome.succeeded() == "first\ndata\n" && !outcome.errors.contains("not sent"), "{outcome:?}");
}

#[test]
fn a_far_end_without_fifos_is_refused_before_the_command_runs() {
    let mut shell = Shell::start(&["sh"], Some(Shell::ROUTER_TOOLS));
    Setup::cu(&["--pipe", ": >ran"]).run_against(&shell).failed("needs dd and mkfifo");
    shell.is_as_it_was();
    assert_eq!(shell.home.names(), [""; 0]);
}

#[test]
fn only_one_action_can_have_the_input() {
    Setup::cu(&["--pipe", "cat", "--pipe", "cat"]).run().refused(2, &["--pipe", "one standard input"]);
    Setup::cu(&["--uboot", "--pipe", "md"]).run().refused(2, &["--pipe", "U-Boot"]);
}
